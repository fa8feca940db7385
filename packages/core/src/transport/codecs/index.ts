import type { Codecs } from '../types';
import { readerOf } from './readers';
import { columnWriterOf, writerOf, type Writers } from './writers';

export { mysqlWriters, postgresqlWriters, sqliteWriters } from './writers';

export function codecsOf(writers: Writers): Codecs {
  return {
    reader: readerOf,
    writer: (type) => writerOf(writers, type),
    columnWriter: (type) => columnWriterOf(writers, type),
  };
}
