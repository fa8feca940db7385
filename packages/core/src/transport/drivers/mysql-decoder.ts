import { nulls } from '../../support';
import { instantOf, type StorageType } from '../../values';
import type { ResultTypes, Row } from '../types';

/** A result column, as the server describes it. */
export interface Field {
  readonly name: string;
  readonly columnType: number;
  readonly flags: number;
  readonly decimals: number;
  readonly encoding: string;
  readonly extendedFormat?: string;
}

/** One row in the binary protocol, as mysql2 hands it to a parser. Each read moves `offset` on. */
interface Packet {
  readonly buffer: Buffer;
  readonly end: number;
  offset: number;
  readInt8(): number;
  readSInt8(): number;
  readInt16(): number;
  readSInt16(): number;
  readInt32(): number;
  readInt64(): number | string;
  readSInt64(): number | string;
  readFloat(): number;
  readDouble(): number;
  readDateTimeString(decimals: number, separator: string, columnType: number): string;
  readTimeString(asMillis: false, decimals: number): string;
  readLengthCodedString(encoding: string): string;
  readLengthCodedBuffer(): Buffer;
  parseGeometryValue(): unknown;
  parseVector(): number[];
}

type CellDecoder = (packet: Packet) => unknown;

const UNSIGNED = 32;
const [TIMESTAMP, DATE, TIME, DATETIME, VECTOR, JSON_TYPE, GEOMETRY] = [7, 10, 11, 12, 242, 245, 255];
/** A length below this is written in one byte. */
const SHORT_TEXT = 251;
const EXACT_DIGITS = 15;
const [MINUS, POINT, ZERO] = [45, 46, 48];

function int32(packet: Packet): number {
  const { buffer, offset } = packet;
  packet.offset += 4;
  return buffer[offset] | (buffer[offset + 1] << 8) | (buffer[offset + 2] << 16) | (buffer[offset + 3] << 24);
}

const uint16: CellDecoder = (packet) => packet.readInt16();
const uint32: CellDecoder = (packet) => packet.readInt32();
const decimal: CellDecoder = (packet) => packet.readLengthCodedString('ascii');
const bytes: CellDecoder = (packet) => packet.readLengthCodedBuffer();

/** By column type: signed, then unsigned where that differs. A 64-bit integer beyond 2^53 comes as text. */
const numberDecoders: Readonly<Record<number, readonly CellDecoder[] | undefined>> = {
  0: [decimal],
  1: [(packet) => packet.readSInt8(), (packet) => packet.readInt8()],
  2: [(packet) => packet.readSInt16(), uint16],
  3: [int32, uint32],
  4: [(packet) => packet.readFloat()],
  5: [(packet) => packet.readDouble()],
  8: [(packet) => packet.readSInt64(), (packet) => packet.readInt64()],
  9: [int32, uint32],
  13: [uint16],
  246: [decimal],
};

/** Epoch milliseconds. What has microseconds, or is no day of the calendar, is left to be read as text. */
function instant(packet: Packet): number | string {
  const { buffer, offset: at } = packet;
  // Parts that are zero are left off the end.
  const length = buffer[at];
  const seconds = length < 7 ? 0 : (buffer[at + 5] * 60 + buffer[at + 6]) * 60 + buffer[at + 7];
  const micros = length < 11 ? 0 : buffer[at + 8] | (buffer[at + 9] << 8) | (buffer[at + 10] << 16);
  const year = length < 4 ? 0 : buffer[at + 1] | (buffer[at + 2] << 8);
  const millis = instantOf(year, buffer[at + 3], buffer[at + 4], seconds * 1000 + micros / 1000);
  if (micros % 1000 !== 0 || Number.isNaN(millis)) return packet.readDateTimeString(6, ' ', DATETIME);
  packet.offset += 1 + length;
  return millis;
}

/** A double holds 15 digits exactly, and is less work than text. Longer decimals stay text. */
function shortDecimal(packet: Packet): unknown {
  const { buffer, offset } = packet;
  const length = buffer[offset];
  if (length > EXACT_DIGITS) return decimal(packet);
  const isNegative = buffer[offset + 1] === MINUS;
  let digits = 0;
  let divisor = 0;
  for (let at = offset + (isNegative ? 2 : 1); at <= offset + length; at++) {
    if (buffer[at] === POINT) divisor = 1;
    else {
      digits = digits * 10 + buffer[at] - ZERO;
      divisor *= 10;
    }
  }
  packet.offset += 1 + length;
  return (isNegative ? -digits : digits) / (divisor || 1);
}

/** A join repeats its owner's cells in row after row, and these rows then share one string. */
function utf8Text(): CellDecoder {
  let previous = '';
  return (packet) => {
    const { buffer, offset } = packet;
    let left = buffer[offset];
    if (left === previous.length && left < SHORT_TEXT) {
      while (left > 0 && buffer[offset + left] < 128 && buffer[offset + left] === previous.charCodeAt(left - 1)) left--;
      if (left === 0) {
        packet.offset += 1 + previous.length;
        return previous;
      }
    }
    return (previous = packet.readLengthCodedString('utf8'));
  };
}

function decoderOf(field: Field, wanted: StorageType | undefined): CellDecoder {
  const { columnType, encoding, decimals } = field;
  const wantsInstant = wanted?.name === 'timestamp';
  const numeric = numberDecoders[columnType];
  if (numeric) {
    const decode = (field.flags & UNSIGNED && numeric[1]) || numeric[0];
    if (decode === decimal && wanted?.name === 'decimal') return shortDecimal;
    // As a number, a year or a YYYYMMDD would pass for an instant.
    return wantsInstant ? (packet) => String(decode(packet)) : decode;
  }
  if (columnType === DATETIME || columnType === TIMESTAMP || columnType === DATE) {
    const takesMillis = wantsInstant && wanted.storedAs !== 'epoch-seconds';
    return takesMillis ? instant : (packet) => packet.readDateTimeString(decimals, ' ', columnType);
  }
  if (columnType === TIME) return (packet) => packet.readTimeString(false, decimals);
  if (columnType === GEOMETRY && wanted?.name !== 'bytes') return (packet) => packet.parseGeometryValue();
  if (columnType === VECTOR && wanted?.name !== 'bytes') return (packet) => packet.parseVector();
  // JSON is UTF-8 although it is called binary.
  const isJson = columnType === JSON_TYPE || (field.extendedFormat === 'json' && encoding === 'binary');
  if (isJson || encoding === 'utf8') return utf8Text();
  return encoding === 'binary' ? bytes : (packet) => packet.readLengthCodedString(encoding);
}

/**
 * Takes the place of mysql2's row parser where the types are known. It is out of reach of the connection's settings,
 * and a timestamp does not have to become text on its way.
 */
export class RowDecoder {
  readonly #cells: readonly CellDecoder[];

  constructor(types: ResultTypes, fields: readonly Field[]) {
    this.#cells = fields.map((field, position) => decoderOf(field, types[position]));
  }

  next(packet: Packet): Row {
    const cells = this.#cells;
    const { buffer } = packet;
    // A marker byte, then a bit for each cell that is null, from the third bit on.
    const bits = packet.offset + 1;
    packet.offset = bits + ((cells.length + 9) >> 3);
    const row: Row = nulls(cells.length);
    for (let i = 0; i < cells.length; i++) {
      if ((buffer[bits + ((i + 2) >> 3)] & (1 << ((i + 2) & 7))) === 0) row[i] = cells[i](packet);
    }
    if (packet.offset !== packet.end) throw new Error('a row does not have the columns that the server announced');
    return row;
  }
}
