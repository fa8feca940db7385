import type { ValueType } from '../../values';
import type { Binding, Row } from '../types';

/** The messages of PostgreSQL's protocol, as pg hands them to a custom query. */
export interface Wire {
  readonly stream: { cork?(): void; uncork?(): void; destroy(): void };
  query(text: string): void;
  parse(message: { name: string; text: string }): void;
  bind(message: { statement: string; values: unknown[] }): void;
  describe(message: { type: 'P' }): void;
  execute(): void;
  close(message: { type: 'S'; name: string }): void;
  sync(): void;
  sendCopyFail(reason: string): void;
  on(event: 'readyForQuery', listener: (message: { status: string }) => void): void;
  off(event: 'readyForQuery', listener: (message: { status: string }) => void): void;
}

export interface Field {
  readonly name: string;
  readonly dataTypeID: number;
}

/** A statement on the server. The unnamed one lasts until the next. */
export class Prepared {
  /** Whether the server has run it, so that it needs neither parsing nor describing again. */
  isKnown = false;
  fields: readonly Field[] = [];
  /** The columns that are not left as text. */
  decoders: readonly { readonly position: number; readonly decode: (text: string) => unknown }[] = [];

  constructor(readonly name: string) {}
}

export const typesByOid: Readonly<Record<number, ValueType | undefined>> = {
  16: 'boolean',
  17: 'bytes',
  20: 'bigint',
  21: 'smallint',
  23: 'integer',
  25: 'text',
  114: 'json',
  700: 'double',
  701: 'double',
  1042: 'string',
  1043: 'string',
  1082: 'date',
  1083: 'time',
  1114: 'timestamp',
  1184: 'timestamp',
  1700: 'decimal',
  2950: 'uuid',
  3802: 'json',
};

const decodersByType: Partial<Record<ValueType, (text: string) => unknown>> = {
  boolean: (text) => text === 't',
  bytes: decodeBytes,
  smallint: Number,
  integer: Number,
  double: Number,
};

function decodeBytes(text: string): Buffer {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex');
  const unescape = (_: string, octal: string): string =>
    octal === '\\' ? octal : String.fromCharCode(parseInt(octal, 8));
  return Buffer.from(text.replace(/\\(\\|[0-7]{3})/g, unescape), 'latin1');
}

const SPECIAL = /["\\]/;

function encode(value: Binding): string | Buffer | null {
  if (typeof value === 'string') return value;
  if (typeof value !== 'object') return String(value);
  return value === null || Buffer.isBuffer(value) ? value : encodeElement(value);
}

function encodeElement(value: Binding): string {
  if (typeof value === 'string') return `"${SPECIAL.test(value) ? value.replace(/["\\]/g, '\\$&') : value}"`;
  if (typeof value !== 'object') return String(value);
  if (value === null) return 'NULL';
  return Buffer.isBuffer(value) ? `"\\\\x${value.toString('hex')}"` : encodeArray(value);
}

/** A column of a batch is mostly all numbers, or all text with nothing to escape. */
function encodeArray(values: readonly Binding[]): string {
  if (values.every((value) => typeof value === 'number')) return `{${values.join(',')}}`;
  const isPlainText = values.every((value) => typeof value === 'string' && !SPECIAL.test(value));
  return isPlainText ? `{"${values.join('","')}"}` : `{${values.map(encodeElement).join(',')}}`;
}

/**
 * One statement, through pg's interface for custom queries. Unlike pg's own, it asks for the columns of a prepared
 * statement only once, decodes rows in place, and is out of reach of the application's type parsers.
 */
export class PgRequest {
  rows: Row[] = [];
  /** As `INSERT 0 3` or `ROLLBACK`. */
  tag = '';
  /** pg replaces this to apply its `query_timeout`. */
  callback: (error: Error | null) => void;
  readonly #values: unknown[] | undefined;

  /** Without bindings, the text goes as a simple query and may hold several statements. */
  constructor(
    readonly text: string,
    bindings: readonly Binding[] | undefined,
    readonly prepared: Prepared,
    callback: (error: Error | null) => void,
  ) {
    this.#values = bindings?.map(encode);
    this.callback = callback;
  }

  get rowCount(): number {
    return Number(this.tag.slice(this.tag.lastIndexOf(' ') + 1)) || 0;
  }

  submit(wire: Wire): void {
    if (this.#values === undefined) return wire.query(this.text);
    const { name, isKnown } = this.prepared;
    wire.stream.cork?.();
    if (!isKnown) wire.parse({ name, text: this.text });
    wire.bind({ statement: name, values: this.#values });
    if (!isKnown) wire.describe({ type: 'P' });
    wire.execute();
    wire.sync();
    wire.stream.uncork?.();
  }

  handleRowDescription({ fields }: { fields: Field[] }): void {
    this.rows = [];
    this.prepared.fields = fields;
    this.prepared.decoders = fields.flatMap(({ dataTypeID }, position) => {
      const decode = decodersByType[typesByOid[dataTypeID] ?? 'text'];
      return decode ? [{ position, decode }] : [];
    });
  }

  handleDataRow({ fields: row }: { fields: unknown[] }): void {
    const { decoders } = this.prepared;
    for (let i = 0; i < decoders.length; i++) {
      const { position, decode } = decoders[i];
      const cell = row[position];
      if (cell !== null) row[position] = decode(cell as string);
    }
    this.rows.push(row);
  }

  handleCommandComplete({ text }: { text: string }): void {
    this.tag = text;
  }

  handleReadyForQuery(): void {
    this.prepared.isKnown = true;
    this.callback(null);
  }

  handleError(error: Error): void {
    this.callback(error);
  }

  handleCopyInResponse(wire: Wire): void {
    wire.sendCopyFail('COPY FROM STDIN needs a stream');
    // The server ignored the Sync that was sent while it waited for data.
    if (this.#values !== undefined) wire.sync();
  }

  handleCopyData(): void {}

  handleEmptyQuery(): void {}

  handlePortalSuspended(): void {}
}
