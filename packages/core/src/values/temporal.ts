/** A timestamp in stored form: epoch milliseconds, or text in UTC if it has microseconds. */
export type StoredTimestamp = number | string;

const DAY = 86_400_000;
/** The years 1 to 9999, which every database can hold and which sort as text. */
export const FIRST_INSTANT = -62_135_596_800_000;
export const LAST_INSTANT = 253_402_300_799_999;

const TIME = /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,9})?)?$/;
const TIMESTAMP =
  /^(\d{4}-\d\d-\d\d)(?:[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d+))?)?(?: ?(?:Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d)(?::([0-5]\d))?)?))?)?$/i;
const MONTH_LENGTHS = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const PAIRS = Array.from({ length: 100 }, (_, n) => String(n).padStart(2, '0'));

/** The two digits at this position as a number, or a large negative number if they are not digits. */
function pairAt(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 48;
  const ones = text.charCodeAt(at + 1) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : -100_000;
}

/** Days since 1970 of the `YYYY-MM-DD` that starts the text, or NaN if the calendar has no such day. */
function epochDayOf(text: string): number {
  if (text.charCodeAt(4) !== 45 || text.charCodeAt(7) !== 45) return NaN;
  return epochDay(pairAt(text, 0) * 100 + pairAt(text, 2), pairAt(text, 5), pairAt(text, 8));
}

/** Epoch milliseconds, or NaN if the calendar has no such day. */
export function instantOf(year: number, month: number, day: number, millisOfDay: number): number {
  return epochDay(year, month, day) * DAY + millisOfDay;
}

function epochDay(year: number, month: number, day: number): number {
  if (year < 1 || month < 1 || month > 12 || day < 1) return NaN;
  const isLeapDay = month === 2 && day === 29 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (day > MONTH_LENGTHS[month] && !isLeapDay) return NaN;
  // Counting years from March puts the leap day last. Date.UTC is slower, and reads year 50 as 1950.
  const years = month > 2 ? year : year - 1;
  const dayOfYear = (((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0) + day - 1;
  return years * 365 + (years >> 2) - ((years / 100) | 0) + ((years / 400) | 0) + dayOfYear - 719_468;
}

/** Whether the text is `YYYY-MM-DD` and the calendar has that day. */
export function isDateText(text: string): boolean {
  return text.length === 10 && !Number.isNaN(epochDayOf(text));
}

/** `HH:MM:SS`, followed by the fraction only as far as it is not zero. `undefined` if the text is no time of day. */
export function parseTime(text: string): string | undefined {
  if (!TIME.test(text)) return undefined;
  if (text.length === 5) return `${text}:00`;
  return text.length === 8 ? text : text.replace(/\.?0*$/, '');
}

/** Reads ISO 8601 and its SQL spelling; without an offset the text is in UTC. `undefined` if it is no timestamp. */
export function parseTimestamp(text: string): StoredTimestamp | undefined {
  const millis = parseUsualTimestamp(text);
  return Number.isNaN(millis) ? parseAnyTimestamp(text) : millis;
}

/** `YYYY-MM-DD HH:MM:SS` with up to three fraction digits, which is nearly every cell. NaN for anything else. */
function parseUsualTimestamp(text: string): number {
  const { length } = text;
  if (length < 19 || length > 23 || length === 20) return NaN;
  if (text.charCodeAt(10) !== 32 || text.charCodeAt(13) !== 58 || text.charCodeAt(16) !== 58) return NaN;
  const hour = pairAt(text, 11);
  const minute = pairAt(text, 14);
  const second = pairAt(text, 17);
  if ((hour | minute | second) < 0 || hour > 23 || minute > 59 || second > 59) return NaN;
  let millis = ((hour * 60 + minute) * 60 + second) * 1000;
  if (length > 19 && text.charCodeAt(19) !== 46) return NaN;
  for (let at = 20, weight = 100; at < length; at++, weight /= 10) {
    const digit = text.charCodeAt(at) - 48;
    if (digit < 0 || digit > 9) return NaN;
    millis += digit * weight;
  }
  return epochDayOf(text) * DAY + millis;
}

function parseAnyTimestamp(text: string): StoredTimestamp | undefined {
  const match = TIMESTAMP.exec(text);
  if (!match) return undefined;
  const [, date, hour, minute, second, fraction = '', sign, ...offset] = match;
  const digits = fraction.padEnd(6, '0');
  const seconds = secondsOf(hour, minute, second) - (sign === '-' ? -1 : 1) * secondsOf(...offset);
  const millis = epochDayOf(date) * DAY + seconds * 1000 + Number(digits.slice(0, 3));
  if (!(millis >= FIRST_INSTANT && millis <= LAST_INSTANT)) return undefined;
  const micros = digits.slice(3, 6);
  return micros === '000' ? millis : formatTimestamp(millis) + micros;
}

function secondsOf(hours = '0', minutes = '0', seconds = '0'): number {
  return (Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds);
}

/** `YYYY-MM-DD HH:MM:SS.SSS` in UTC, with three more digits if the timestamp has microseconds. */
export function formatTimestamp(stored: StoredTimestamp): string {
  if (typeof stored === 'string') return stored;
  const days = Math.floor(stored / DAY);
  const millis = stored - days * DAY;
  const seconds = (millis / 1000) | 0;
  const fraction = millis - seconds * 1000;
  const time = `${PAIRS[(seconds / 3600) | 0]}:${PAIRS[((seconds / 60) | 0) % 60]}:${PAIRS[seconds % 60]}`;
  return `${formatEpochDay(days)} ${time}.${(fraction / 100) | 0}${PAIRS[fraction % 100]}`;
}

/** The inverse of `epochDayOf`. It takes a fifth of the time of `toISOString`. */
function formatEpochDay(since1970: number): string {
  const days = since1970 + 719_468;
  const era = (days / 146_097) | 0;
  const dayOfEra = days - era * 146_097;
  const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36_524) | 0) + ((dayOfEra / 146_096) | 0);
  const yearOfEra = ((dayOfEra - leapDays) / 365) | 0;
  const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
  const fromMarch = ((5 * dayOfYear + 2) / 153) | 0;
  const day = dayOfYear - (((153 * fromMarch + 2) / 5) | 0) + 1;
  const month = fromMarch < 10 ? fromMarch + 3 : fromMarch - 9;
  const year = era * 400 + yearOfEra + (month <= 2 ? 1 : 0);
  return `${PAIRS[(year / 100) | 0]}${PAIRS[year % 100]}-${PAIRS[month]}-${PAIRS[day]}`;
}

/** What a `Date` can hold of a stored timestamp. */
export function millisOf(stored: StoredTimestamp): number {
  return typeof stored === 'number' ? stored : parseUsualTimestamp(stored.slice(0, 23));
}

/** Drops the fraction digits after the first `precision`. Left to itself, one database would round and another cut. */
export function truncateTimestamp(stored: StoredTimestamp, precision: number): StoredTimestamp {
  if (precision > 3) return typeof stored === 'number' ? stored : parseTimestamp(stored.slice(0, 20 + precision))!;
  const unit = 10 ** (3 - precision);
  return Math.floor(millisOf(stored) / unit) * unit;
}
