import type { AnyClass } from '@dormouse/criteria';
import { IllegalArgumentException } from '../errors';
import { byKey, noFetches, type ResultOptions } from '../loader';
import type { EntityModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import type { EntityShape, SelectPlan } from '../plan/types';
import { columnsReader, noFilters, ResultReader } from '../read';
import type { NamedRows, Row } from '../transport/types';
import { basicType, keyOf } from '../values';
import type { BasicType, Stored } from '../values/types';
import type { QueryHost } from './host';
import { resultMapper } from './result-class';

export type Columns = Pick<NamedRows, 'names' | 'types'>;

type NativeReader = (rows: Row[], options: ResultOptions) => Promise<unknown[]>;

/** The servers report `count(*)` as 64 bits wide, and SQLite reports nothing, so the value decides on all of them. */
const wideInteger: BasicType = Object.assign(Object.create(basicType({ name: 'bigint' })), {
  plain: false,
  fromStored: (stored: Stored) => (Number.isSafeInteger(Number(stored)) ? Number(stored) : stored),
});

export function valueReaderOf(
  host: QueryHost,
  { names, types }: Columns,
  resultClass: AnyClass | undefined,
): NativeReader {
  const items: SelectPlan['items'] = names.map((alias, position) => {
    const type = types[position]?.name === 'bigint' ? wideInteger : types[position] && basicType(types[position]);
    return { shape: { kind: 'value', position, type }, alias };
  });
  const reader = new ResultReader({ items }, host.transport.codecs);
  const mapper = resultMapper(items, resultClass, host.model);
  return async (rows, options) => {
    const results = await host.loader.results(reader, rows, options);
    return mapper ? results.map(mapper) : results;
  };
}

/** Finds the entity's columns by their names. */
export function entityReaderOf(host: QueryHost, entity: EntityModel, names: readonly string[]): NativeReader {
  const concrete = entity.family.filter((member) => !member.abstract);
  const refersToIds = concrete.every(({ toOnes }) =>
    toOnes.every(({ link }) => link.kind !== 'ownColumns' || link.referencesId),
  );
  const { discriminatorColumn } = entity.root;
  if (!refersToIds || (concrete.length > 1 && !discriminatorColumn)) return readerByIds(host, entity, names);

  const columns = concrete.flatMap((member) => member.columns);
  const positions = new Map(columns.map((column) => [column, positionOf(column, entity, names)]));
  const discriminator = concrete.length > 1 ? positionOf(discriminatorColumn!, entity, names) : undefined;
  const shape: EntityShape = {
    kind: 'entity',
    entity,
    positions,
    targetIds: new Map(),
    discriminator,
    joined: [],
    deferred: noFetches,
  };
  const reader = new ResultReader({ items: [{ shape, alias: undefined }] }, host.transport.codecs);
  return async (rows, options) => host.loader.results(reader, rows, options);
}

/** For where the columns cannot tell a row's class or the id of a target: one more statement reads the entities. */
function readerByIds({ loader, transport }: QueryHost, entity: EntityModel, names: readonly string[]): NativeReader {
  const { columns } = entity.id;
  const readId = columnsReader(
    columns,
    columns.map((column) => positionOf(column, entity, names)),
    transport.codecs,
  );
  const { plan, reader } = loader.fetcher.queries.byIds(entity).select(noFilters);
  return async (rows, options) => {
    const ids = rows.map(readId);
    const whole = await loader.fetcher.rowsByKeys(
      plan,
      ids.filter((id) => !id.includes(null)),
    );
    const found = byKey(entity, (await loader.results(reader, whole, options)) as object[]);
    return ids.map((id) => found.get(keyOf(id)) ?? null);
  };
}

function positionOf(column: Column, entity: EntityModel, names: readonly string[]): number {
  const isWanted = (name: string): boolean => name.toLowerCase() === column.name.toLowerCase();
  const position = names.findIndex(isWanted);
  if (position >= 0 && position === names.findLastIndex(isWanted)) return position;
  throw new IllegalArgumentException('NATIVE_COLUMNS_MISMATCH', {
    problem: `The SQL gives ${position < 0 ? 'no' : 'more than one'} column ${column.name}, which ${entity.name} needs.`,
    cure: 'Select each column of the entity and its subclasses once, or ask for one concrete subclass.',
  });
}
