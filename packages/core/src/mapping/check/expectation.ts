import { suggestName } from '@dormouse/criteria';
import { isRecord } from '../../support';
import { kindOf } from '../../values';
import { fault, listOf } from '../fault';

/** Throws unless `value` is what an option takes. `place` is whose it is, and `path` which option. */
export type Expectation = (value: unknown, place: string, path: string) => void;

export function expecting(what: string, fits: (value: unknown) => boolean): Expectation {
  return (value, place, path) => {
    if (fits(value)) return;
    const given = typeof value === 'string' ? JSON.stringify(value) : kindOf(value);
    const cure = value === undefined ? 'If it is imported, look for a cycle of imports.' : undefined;
    throw fault('INVALID_OPTION', `${place}: ${path || 'the argument'} must be ${what}, but is ${given}.`, cure);
  };
}

export const anything: Expectation = () => {};
export const flag = expecting('true or false', (value) => typeof value === 'boolean');
export const text = expecting('a string that is not empty', (value) => typeof value === 'string' && value !== '');
export const anyText = expecting('a string', (value) => typeof value === 'string');
export const callable = expecting('a function', (value) => typeof value === 'function');
export const record = expecting('an object', (value) => isRecord(value));

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): Expectation {
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  return expecting(`a whole number ${range}`, (n) => Number.isInteger(n) && Number(n) >= least && Number(n) <= most);
}

export function oneOf(choices: object): Expectation {
  const values = Object.values(choices);
  return expecting(`one of ${values.join(', ')}`, (value) => values.includes(value));
}

export function each(item: Expectation): Expectation {
  return (value, place, path) => (value === undefined ? [value] : listOf(value)).forEach((v) => item(v, place, path));
}

/** An object with these options and no others. */
export function options(known: Readonly<Record<string, Expectation>>, ...required: string[]): Expectation {
  return (value, place, path) => {
    record(value, place, path);
    const given = value as Record<string, unknown>;
    for (const key of new Set([...Object.keys(given), ...required])) {
      const inner = path ? `${path}.${key}` : key;
      if (!Object.hasOwn(known, key)) {
        throw fault('UNKNOWN_OPTION', `${place} has no option "${inner}".`, suggestName(key, Object.keys(known)));
      }
      if (given[key] !== undefined) known[key](given[key], place, inner);
      else if (required.includes(key)) throw fault('INVALID_OPTION', `${place} lacks "${inner}".`, 'Add it.');
    }
  };
}
