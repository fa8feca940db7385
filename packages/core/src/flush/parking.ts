import { randomInt, randomUUID } from 'node:crypto';
import type { Column, Table } from '../metamodel/tables';
import type { Stored } from '../values/types';

const SHORTEST_TEXT = 8;

/** Whether a unique column that takes no null can hold a made-up value, while another row takes its real one. */
export function canPark(column: Column, { primaryKey, foreignKeys, checks }: Table): boolean {
  const { name, length = SHORTEST_TEXT, columnDefinition } = column.type;
  return (
    ['string', 'text', 'uuid', 'integer', 'smallint', 'bigint'].includes(name) &&
    length >= SHORTEST_TEXT &&
    columnDefinition === undefined &&
    !primaryKey.includes(column) &&
    !foreignKeys.some((key) => key.columns.includes(column)) &&
    !checks.some(({ sql }) => sql.toLowerCase().includes(column.name.toLowerCase()))
  );
}

/** Gives values that differ from each other, and that neither real rows nor other transactions are likely to have. */
export class Parking {
  #count = randomInt(2 ** 29);

  next({ type }: Column): Stored {
    const count = this.#count++;
    if (type.name === 'uuid') return randomUUID();
    if (type.name === 'smallint') return -(2 ** 15) + (count % 2 ** 14);
    if (type.name === 'integer') return -(2 ** 31) + count;
    return type.name === 'bigint' ? BigInt(count) - 2n ** 62n : `~${count.toString(36)}`;
  }
}
