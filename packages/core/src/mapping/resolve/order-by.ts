import type { Attribute, OrderByItem, PluralAttribute } from '../../metamodel/attributes';
import { fault } from '../fault';
import { attributeAtPath, leavesOf } from './paths';

/** Reads the text of an `@OrderBy`. Every item of the result is a basic attribute, or the element itself. */
export function orderByOf(collection: PluralAttribute, text: string): OrderByItem[] {
  return text.split(',').flatMap((item) => {
    const words = item.trim().split(/\s+/).filter(Boolean);
    const [placement] = /^nulls (first|last)$/i.test(words.slice(-2).join(' ')) ? words.splice(-2).slice(1) : [];
    const direction = /^(asc|desc)$/i.test(words.at(-1) ?? '') ? words.pop() : undefined;
    if (words.length > 1 || (item.trim() === '' && text.includes(','))) {
      const cure = "Write attribute names, as in 'lastName, hiredOn DESC NULLS LAST'.";
      throw fault('INVALID_OPTION', `@OrderBy on ${collection.label} cannot be read: "${text}".`, cure);
    }
    const descending = direction?.toLowerCase() === 'desc';
    const nulls = placement?.toLowerCase() as OrderByItem['nulls'];
    return pathsOf(collection, words[0]).map((path) => ({ path, descending, nulls }));
  });
}

function pathsOf(collection: PluralAttribute, name: string | undefined): (readonly string[])[] {
  const place = `@OrderBy on ${collection.label}`;
  const element = collection.kind === 'toMany' ? undefined : collection.element;
  if (element?.kind === 'basic') {
    if (name === undefined) return [[]];
    throw fault('UNKNOWN_ATTRIBUTE', `${place} names "${name}", but its elements are basic values.`, 'Leave it out.');
  }
  const holder = collection.kind === 'toMany' ? collection.target : element!.embeddable;
  const whole: Iterable<Attribute> =
    collection.kind === 'toMany' ? collection.target.id.attributes : holder.attributes.values();
  const leaves = leavesOf(name === undefined ? whole : [attributeAtPath(holder, name, place)]);
  if (leaves.every(({ kind }) => kind === 'basic')) return leaves.map(({ path }) => path);
  if (name === undefined && collection.kind === 'toMany') return [[]];
  throw fault('INVALID_OPTION', `${place} would sort by an association or a collection.`, 'Name basic attributes.');
}
