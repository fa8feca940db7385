import type { QualifiedName } from '../database';
import type { CheckShape, ColumnShape, ForeignKeyShape, IndexShape, PrimaryKeyShape, TableShape } from './shapes';
import { readSql, type Lexicon, type TokenReader } from './tokens';

/*
 * MySQL and SQLite tell the whole truth about a table only as a CREATE TABLE statement, and a mapping's
 * `columnDefinition` is a piece of one. What this parser does not understand, it keeps as text.
 */

export interface ParserOptions extends Lexicon {
  /** Whether `KEY name (...)` can stand among the columns. */
  readonly indexesInTable: boolean;
  /** Whether a CHECK written after a column belongs to that column for good. */
  readonly checksStayInline: boolean;
}

/** The constraints met so far. */
export interface Constraints {
  primaryKey?: PrimaryKeyShape | undefined;
  readonly foreignKeys: ForeignKeyShape[];
  readonly indexes: IndexShape[];
  readonly checks: CheckShape[];
}

const CONSTRAINT_WORDS = ['constraint', 'primary', 'unique', 'check', 'foreign'];
const INDEX_WORDS = ['key', 'index', 'fulltext', 'spatial', 'vector'];
// prettier-ignore
const CLAUSE_WORDS = [
  'constraint', 'primary', 'not', 'null', 'unique', 'check', 'default', 'collate', 'charset', 'references',
  'generated', 'as', 'auto_increment', 'autoincrement', 'comment', 'on', 'invisible',
];

const startsClause = (reader: TokenReader): boolean =>
  CLAUSE_WORDS.some((word) => reader.sees(word)) || reader.sees('character', 'set');

function skipToClause(reader: TokenReader): void {
  while (!reader.done && !startsClause(reader)) reader.skip();
}

export function parseCreateTable(table: QualifiedName, sql: string, options: ParserOptions): TableShape {
  const reader = readSql(sql, options);
  while (!reader.done && !reader.sees('(')) reader.skip();
  const columns: ColumnShape[] = [];
  const found: Constraints = { foreignKeys: [], indexes: [], checks: [] };
  const keywords = options.indexesInTable ? [...CONSTRAINT_WORDS, ...INDEX_WORDS] : CONSTRAINT_WORDS;
  for (const item of reader.group().split()) {
    if (!keywords.some((word) => item.sees(word))) columns.push(parseColumn(item.take(), item, found, options));
    // SQLite lets constraints follow each other without a comma.
    else while (!item.done) parseConstraint(item, found);
  }
  return { name: table.name, schema: table.schema, columns, ...found, options: reader.rest() || undefined };
}

/** Reads what follows a column's name. The constraints written there go to `found`. */
export function parseColumn(
  name: string,
  reader: TokenReader,
  found: Constraints,
  options: ParserOptions,
): ColumnShape {
  const start = reader.position;
  skipToClause(reader);
  const column = { name, type: reader.textFrom(start), nullable: true, identity: false };
  const clauses: Record<'collation' | 'default' | 'computed' | 'extra', string[]> = {
    collation: [],
    default: [],
    computed: [],
    extra: [],
  };
  while (!reader.done) {
    const constraintName = reader.accept('constraint') ? reader.take() : undefined;
    const from = reader.position;
    if (reader.accept('not', 'null')) {
      column.nullable = false;
      const conflict = readConflictClause(reader);
      if (conflict) clauses.extra.push(`not null ${conflict}`);
    } else if (reader.accept('null')) {
      column.nullable = true;
    } else if (reader.accept('default')) {
      if (!reader.sees('null')) reader.skip();
      skipToClause(reader);
      clauses.default = [reader.textFrom(from + 1)];
    } else if (reader.accept('collate') || reader.accept('charset') || reader.accept('character', 'set')) {
      reader.skip();
      clauses.collation.push(reader.textFrom(from));
    } else if (reader.accept('auto_increment') || reader.accept('autoincrement')) {
      column.identity = true;
    } else if (
      reader.accept('generated', 'by', 'default', 'as') ||
      reader.accept('generated', 'always', 'as') ||
      reader.accept('as')
    ) {
      if (reader.sees('identity')) column.identity = true;
      skipToClause(reader);
      if (!column.identity) clauses.computed.push(reader.textFrom(from));
    } else if (reader.accept('primary', 'key')) {
      reader.accept('asc');
      reader.accept('desc');
      readConflictClause(reader);
      found.primaryKey = { name: constraintName, columns: [name] };
    } else if (reader.accept('unique')) {
      reader.accept('key');
      const conflict = readConflictClause(reader);
      const definition = conflict && `unique ("${name.replaceAll('"', '""')}") ${conflict}`;
      const columns = [{ name, descending: false }];
      found.indexes.push({ unique: true, constraint: true, plain: true, columns, definition });
    } else if (reader.accept('references')) {
      found.foreignKeys.push({ name: constraintName, columns: [name], ...parseReference(reader) });
    } else if (reader.accept('check')) {
      const inline = options.checksStayInline;
      found.checks.push({ name: inline ? name : constraintName, sql: reader.group().rest(), inline });
      if (inline) clauses.extra.push(reader.textFrom(from));
    } else {
      reader.skip();
      skipToClause(reader);
      clauses.extra.push(reader.textFrom(from));
    }
  }
  const text = (clause: keyof typeof clauses): string | undefined => clauses[clause].join(' ') || undefined;
  return {
    ...column,
    collation: text('collation'),
    default: text('default'),
    computed: text('computed'),
    extra: text('extra'),
  };
}

function readConflictClause(reader: TokenReader): string | undefined {
  return reader.accept('on', 'conflict') ? `on conflict ${reader.take()}` : undefined;
}

function parseConstraint(reader: TokenReader, found: Constraints): void {
  const from = reader.position;
  let name = reader.accept('constraint') ? reader.take() : undefined;
  const skipOptions = (): string => {
    const start = reader.position;
    while (!reader.done && !CONSTRAINT_WORDS.some((word) => reader.sees(word))) reader.skip();
    return reader.textFrom(start);
  };
  if (reader.accept('check')) {
    found.checks.push({ name, sql: reader.group().rest() });
    skipOptions();
  } else if (reader.accept('foreign', 'key')) {
    const columns = namesIn(reader);
    reader.accept('references');
    found.foreignKeys.push({ name, columns, ...parseReference(reader) });
  } else if (reader.accept('primary', 'key')) {
    const columns = namesIn(reader);
    const special = skipOptions() !== '' || /\bcollate\b/i.test(reader.textFrom(from));
    found.primaryKey = { name, columns, definition: special ? reader.textFrom(from) : undefined };
  } else {
    const unique = reader.accept('unique');
    const special = reader.accept('fulltext') || reader.accept('spatial') || reader.accept('vector');
    if ((reader.accept('key') || reader.accept('index')) && !reader.sees('(')) name = reader.take();
    const { columns, plain } = parseIndexedColumns(reader.group());
    skipOptions();
    const definition = reader.textFrom(from);
    found.indexes.push({ name, unique, constraint: true, columns, plain: plain && !special, definition });
  }
}

const namesIn = (reader: TokenReader): string[] =>
  reader
    .group()
    .split()
    .map((item) => item.take());

function parseReference(reader: TokenReader): Omit<ForeignKeyShape, 'name' | 'columns'> {
  const first = reader.take();
  const target = reader.accept('.') ? { schema: first, name: reader.take() } : { name: first };
  const targetColumns = reader.sees('(') ? namesIn(reader) : [];
  const readAction = (): string =>
    (reader.sees('set') || reader.sees('no') ? `${reader.take()} ${reader.take()}` : reader.take()).toLowerCase();
  let onDelete: string | undefined;
  const extra: string[] = [];
  for (;;) {
    const from = reader.position;
    if (reader.accept('on', 'delete')) onDelete = readAction();
    else if (reader.accept('on', 'update')) extra.push(`on update ${readAction()}`);
    else if (reader.accept('match') || reader.accept('initially'))
      extra.push(`${reader.textFrom(from)} ${reader.take()}`);
    else if (reader.accept('deferrable') || reader.accept('not', 'deferrable')) extra.push(reader.textFrom(from));
    else break;
  }
  return {
    target,
    targetColumns,
    onDelete: onDelete === 'no action' ? undefined : onDelete,
    extra: extra.join(' ') || undefined,
  };
}

function parseIndexedColumns(list: TokenReader): Pick<IndexShape, 'columns' | 'plain'> {
  let plain = true;
  const columns = list.split().map((item) => {
    const name = item.take();
    if (item.accept('collate')) item.skip();
    item.accept('asc');
    const descending = item.accept('desc');
    plain &&= item.done;
    return { name, descending };
  });
  return { plain, columns: plain ? columns : mentioned(list) };
}

const mentioned = (reader: TokenReader): IndexShape['columns'] =>
  reader.names().map((name) => ({ name, descending: false }));

/** `CREATE [UNIQUE] INDEX name ON table [USING method] (columns) [INCLUDE (...)] [WHERE condition]` */
export function parseCreateIndex(name: string, sql: string, lexicon: Lexicon): IndexShape {
  const reader = readSql(sql, lexicon);
  const unique = reader.sees('create', 'unique');
  let ordinary = true;
  while (!reader.done && !reader.sees('(')) {
    if (reader.accept('using')) ordinary = reader.sees('btree');
    reader.skip();
  }
  const list = reader.group();
  const { columns, plain } = parseIndexedColumns(list);
  while (!reader.done && !reader.sees('where')) reader.skip();
  const condition = mentioned(readSql(reader.rest(), lexicon));
  return {
    name,
    unique,
    constraint: false,
    columns: [...columns, ...condition],
    plain: plain && ordinary && condition.length === 0,
    definition: sql,
  };
}
