import type { ColumnShape, SchemaDialect, TableShape } from '../dialect/schema';
import type { ValueType } from '../values/types';
import { needsValue } from './compare-columns';

const PLACEHOLDERS: Readonly<Record<ValueType, string>> = {
  string: "''",
  text: "''",
  uuid: "'00000000-0000-0000-0000-000000000000'",
  integer: '0',
  smallint: '0',
  bigint: '0',
  double: '0',
  decimal: '0',
  boolean: 'false',
  bytes: "''",
  json: "'null'",
  date: "'1970-01-01'",
  time: "'00:00:00'",
  timestamp: "'1970-01-02 00:00:00.000'",
};

/** A required column that comes back cannot bring its data, but must hold something. */
export function withPlaceholders(original: TableShape, changed: TableShape, { types }: SchemaDialect): TableShape {
  const keyColumns = original.foreignKeys.flatMap((key) => key.columns);
  const filled = (column: ColumnShape): ColumnShape => {
    const type = types.recognise(column.type);
    const returns = !changed.columns.some(({ name }) => name === column.name);
    if (!returns || !type || !needsValue(column) || keyColumns.includes(column.name)) return column;
    return { ...column, fill: types.asDefault(PLACEHOLDERS[type.name], column.type) };
  };
  return { ...original, columns: original.columns.map(filled) };
}
