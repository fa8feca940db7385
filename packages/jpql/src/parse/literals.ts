import { QuerySyntaxException, type ast } from '@dormouse/criteria';
import type { Token } from './lexer';
import type { Tokens } from './tokens';

type Temporal = 'date' | 'time' | 'timestamp';

const NUMBER = /^(\d*)(\.\d*)?(?:E([+-]?\d+))?(L|BI|BD|F|D)?$/;
const HEXADECIMAL = /^0X([\dA-F]{1,64})(L)?$/;
const MAX_DIGITS = 1000;
const TEMPORAL_WORDS = { DATE: 'date', TIME: 'time', TIMESTAMP: 'timestamp', DATETIME: 'timestamp' } as const;
const JDBC_ESCAPES = { D: 'date', T: 'time', TS: 'timestamp' } as const;
const TEMPORAL_FORMS = { date: '2024-02-29', time: '23:59:59', timestamp: '2024-02-29 23:59:59.999' };

/**
 * literal ::= string | number | X'hex' | NULL | TRUE | FALSE
 *           | "{" [d | t | ts] string "}" | (DATE | TIME | TIMESTAMP | DATETIME) string
 */
export function literal(tokens: Tokens): ast.Literal | undefined {
  const first = tokens.peek();
  if (first.kind === 'number') return numberLiteral(tokens, first, '');
  if (first.kind === 'string')
    return tokens.node(tokens.take(), { kind: 'literal', type: 'string', value: first.text });
  if (first.kind === 'bytes') {
    if (first.text.length % 2 !== 0 || /[^\da-f]/i.test(first.text)) {
      throw invalid(first, 'A binary literal needs pairs of hexadecimal digits.', "Write it as X'CAFE'.");
    }
    return tokens.node(tokens.take(), { kind: 'literal', type: 'bytes', value: first.text.toLowerCase() });
  }
  if (tokens.accept('NULL')) return tokens.node(first, { kind: 'literal', type: 'null', value: null });
  if (tokens.accept('TRUE') || tokens.accept('FALSE')) {
    return tokens.node(first, { kind: 'literal', type: 'boolean', value: first.key === 'TRUE' });
  }
  if (tokens.accept('{')) {
    const type = tokens.choose(JDBC_ESCAPES) ?? temporalTypeOf(tokens.peek());
    if (!type) throw tokens.unexpected('d, t or ts', "Write a date as {d '2024-02-29'}.");
    const value = temporalText(tokens, type);
    tokens.expect('}');
    return tokens.node(first, { kind: 'literal', type, value });
  }
  const type = tokens.peek(1).kind === 'string' ? tokens.choose(TEMPORAL_WORDS) : undefined;
  return type && tokens.node(first, { kind: 'literal', type, value: temporalText(tokens, type) });
}

/** A number as Java or SQL writes it. `first` is its sign, if it has one. */
export function numberLiteral(tokens: Tokens, first: Token, sign: '' | '-'): ast.TextLiteral {
  const token = tokens.take();
  const text = token.text
    .toUpperCase()
    .replaceAll('_', '')
    .replace(HEXADECIMAL, (_, digits: string, suffix = '') => `${BigInt(`0x${digits}`)}${suffix}`);
  if (text.length > MAX_DIGITS) throw invalid(token, `A number may have at most ${MAX_DIGITS} digits.`);
  const [matched, digits, fraction, exponent, suffix] = NUMBER.exec(text) ?? [];
  const whole = fraction === undefined && exponent === undefined;
  if (!matched || (!whole && (suffix === 'L' || suffix === 'BI'))) {
    throw invalid(token, `"${token.text.slice(0, 40)}" is not a number.`, 'Write 1, 1L, 1BI, 1.5, 1.5e3 or 1.5BD.');
  }
  const value = `${sign}${BigInt(digits)}${fraction === '.' ? '.0' : (fraction ?? '')}${exponent ? `e${exponent}` : ''}`;
  const type = suffix === 'BD' ? 'decimal' : !whole || suffix === 'F' || suffix === 'D' ? 'double' : undefined;
  if (Math.abs(Number(exponent)) > MAX_DIGITS || (type === 'double' && !Number.isFinite(Number(value)))) {
    throw invalid(token, 'This number is out of range.');
  }
  return tokens.node(first, { kind: 'literal', type: type ?? integerType(BigInt(value), suffix), value });
}

/** The type that the suffix asks for, or a wider one if the value needs it. */
function integerType(value: bigint, suffix: string | undefined): 'integer' | 'long' | 'bigint' {
  if (suffix === 'BI' || BigInt.asIntN(64, value) !== value) return 'bigint';
  return suffix === 'L' || BigInt.asIntN(32, value) !== value ? 'long' : 'integer';
}

function temporalTypeOf({ kind, text }: Token): Temporal | undefined {
  if (kind !== 'string') return undefined;
  return !text.includes(':') ? 'date' : text.includes('-') ? 'timestamp' : 'time';
}

function temporalText(tokens: Tokens, type: Temporal): string {
  const token = tokens.peek();
  if (token.kind !== 'string') throw tokens.unexpected(`a ${type} in quotes`);
  const text = token.text.trim();
  const value = type === 'date' ? readDate(text) : type === 'time' ? readTime(text) : readTimestamp(text);
  if (!value) throw invalid(token, `This is not a valid ${type}.`, `Write it as '${TEMPORAL_FORMS[type]}'.`);
  tokens.take();
  return value;
}

function readDate(text: string): string | undefined {
  const [, year, month, day] = /^(?!0000)(\d{4})-(\d\d?)-(\d\d?)$/.exec(text) ?? [];
  if (!year) return undefined;
  const date = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  // Date rolls 30 February over into March, which comparing the result finds out.
  return new Date(date).toJSON()?.startsWith(date) ? date : undefined;
}

function readTime(text: string): string | undefined {
  const [, hour, minute, second = '00', fraction = ''] =
    /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(\.\d{1,9})?)?$/.exec(text) ?? [];
  return hour && `${hour.padStart(2, '0')}:${minute}:${second}${fraction}`;
}

function readTimestamp(text: string): string | undefined {
  const [, day = '', clock = '00:00', zone = 'Z'] = /^([\d-]+)(?:[ T]([\d:.]+) ?(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const [date, time] = [readDate(day), readTime(clock)];
  if (!date || !time) return undefined;
  const utc: string | null = new Date(`${date}T${time.slice(0, 8)}${zone}`).toJSON();
  return utc && readDate(utc.slice(0, 10)) ? `${utc.slice(0, 10)} ${utc.slice(11, 19)}${time.slice(8)}` : undefined;
}

function invalid(span: ast.Span, problem: string, cure?: string): QuerySyntaxException {
  return new QuerySyntaxException('INVALID_LITERAL', { problem, cure, span });
}
