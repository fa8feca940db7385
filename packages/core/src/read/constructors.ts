import { IllegalArgumentException } from '../errors';
import type { AnyClass } from '../metamodel/model';

/** JavaScript would drop surplus values and leave missing ones undefined, so the mismatch is found here. */
export function requireConstructor(Class: AnyClass, count: number): void {
  const { least, most } = arityOf(Class);
  if (count >= least && count <= most) return;
  const takes = least === most ? least : count < least ? `at least ${least}` : `at most ${most}`;
  throw new IllegalArgumentException('CONSTRUCTOR_MISMATCH', {
    problem: `The constructor of ${Class.name} takes ${takes} values, but the query selects ${count}.`,
    cure: 'Give it one parameter for each select item, in order. Any further parameter needs a default value.',
  });
}

function arityOf(Class: AnyClass): { least: number; most: number } {
  for (let each = Class; each !== Function.prototype; each = Object.getPrototypeOf(each)) {
    const source = Function.prototype.toString.call(each);
    if (source.includes('[native code]')) return { least: 0, most: Infinity };
    const code = source.replace(/\/\*[^]*?\*\/|\/\/.*|(["'`])(?:\\[^]|(?!\1)[^\\])*\1/g, '');
    const opening = (source.startsWith('class') ? /(?<![.\w$])constructor\s*\(/ : /\(/).exec(code);
    if (!opening) continue;
    const start = opening.index + opening[0].length;
    const parameters = outermost(code, start);
    // Compilers write such a constructor for a subclass that has none of its own.
    if (/^\s*(\.\.\.[\w$]+\s*)?\)\s*\{\s*super\(\.\.\.[\w$]+\)/.test(code.slice(start))) continue;
    const open = parameters.includes('...') || /\barguments\b/.test(code);
    const declared = parameters.split(',').filter((parameter) => parameter.trim()).length;
    return { least: each.length, most: open ? Infinity : Math.max(declared, each.length) };
  }
  return { least: 0, most: 0 };
}

/** The text up to the closing parenthesis, with everything in brackets blanked out. */
function outermost(code: string, start: number): string {
  let text = '';
  for (let at = start, depth = 0; at < code.length; at++) {
    if ('([{'.includes(code[at])) depth++;
    else if (')]}'.includes(code[at]) && --depth < 0) break;
    text += depth > 0 ? '_' : code[at];
  }
  return text;
}
