import { describeParameter, type Input, isNullConstant, layoutOf, plain, storageOf, typeOfValue } from '../analyse';
import type { Operand, Placement, ValueList } from '../dialect/query';
import { IllegalArgumentException, IllegalStateException } from '../errors';
import { choice, type Getter, NULL, slot, type Sql } from '../sql';
import type { Binding } from '../transport/types';
import { type StorageType, type Stored, StoredTuple, ValueError, type ValueType } from '../values';
import { converterFor } from './arguments';
import type { Target } from './context';

type Tuple = readonly Stored[];
type Writer = (stored: Stored) => Binding;

/** Turns literals, parameters and criteria values into placeholders that know how to get their values. */
export class Inputs {
  /** By source, then by type: where a run keeps the converted value. */
  readonly #memos = new Map<string, Map<unknown, number>>();
  #memoCount = 0;

  constructor(private readonly target: Target) {}

  /** One operand per column. `placementOf` tells what each stands beside. */
  operands(input: Input, placementOf: (index: number) => Placement = () => 'alone'): Operand[] {
    const layout = layoutOf(input.type);
    const { dialect } = this.target;
    if (isNullConstant(input)) {
      return layout.map((type) => ({ sql: type ? dialect.typedNull(type) : NULL, type, value: () => null }));
    }
    const tuple = this.tuple(input);
    return layout.map((type, index) => {
      const value: Getter<Stored> = (run) => tuple(run)[index];
      const placement = placementOf(index);
      if (type) return { sql: this.bound(value, type, placement, labelOf(input)), type, value };
      const given = givenValue(input);
      const build = (name: ValueType): Sql => this.bound(value, plain[name].basic.storage, placement, labelOf(input));
      return { sql: choice((run) => typeOfValue(given(run)).basic.storage.name, build, 'string'), type, value };
    });
  }

  bound(value: Getter<Stored>, type: StorageType, placement: Placement, label = 'A value'): Sql {
    const write = this.#writer(this.target.codecs.writer(type), label);
    return this.target.dialect.value(
      slot((run) => write(value(run))),
      type,
      placement,
    );
  }

  /** A value on its way into a column, which may round it. */
  assigned(value: Getter<Stored>, type: StorageType, placement: Placement, label = 'A value'): Sql {
    const write = this.#writer(this.target.codecs.columnWriter(type), label);
    return this.target.dialect.value(
      slot((run) => write(value(run))),
      type,
      placement,
    );
  }

  tuple(input: Input): Getter<Tuple> {
    const { source, type } = input;
    if (source.kind === 'constant') {
      const stored = layoutOf(type).map(() => source.stored);
      return () => stored;
    }
    const given = givenValue(input);
    const convert = converterFor(type, layoutOf(type).length);
    return this.#once(input, '', (run) => convert(given(run)));
  }

  /** All the values of some inputs of one type, as the right side of IN. */
  list(inputs: readonly Input[]): ValueList {
    const getters = inputs.map((input) => (input.list ? this.#tuples(input) : this.tuple(input)));
    const tuples: Getter<readonly Tuple[]> =
      inputs.length === 1 && inputs[0].list
        ? (getters[0] as Getter<Tuple[]>)
        : (run) => getters.flatMap((get, index) => (inputs[index].list ? (get(run) as Tuple[]) : [get(run) as Tuple]));
    return this.listOf(tuples, layoutOf(inputs[0].type), labelOf(inputs[0]));
  }

  listOf(tuples: Getter<readonly Tuple[]>, types: readonly (StorageType | undefined)[], label = 'A value'): ValueList {
    const { codecs } = this.target;
    const byValue = (stored: NonNullable<Stored>): Binding => codecs.writer(typeOfValue(stored).basic.storage)(stored);
    const writers = types.map((type) => this.#writer(type ? codecs.writer(type) : byValue, label));
    // A bulk change runs one statement for several sets of rows, so the bindings are kept by the list they came from.
    const memo = this.#memoCount++;
    const rows: Getter<Binding[][]> = (run) => {
      const given = run.staged;
      const kept = run.converted[memo] as [unknown, Binding[][]] | undefined;
      if (kept?.[0] === given) return kept[1];
      const written = tuples(run).map((tuple) => writers.map((write, index) => write(tuple[index])));
      run.converted[memo] = [given, written];
      return written;
    };
    return { types, rows };
  }

  /** Whether an input is null, which needs no type. A list is not, even an empty one. */
  isNull(input: Input): Getter<boolean> {
    const given = givenValue(input);
    return (run) => {
      const value = given(run);
      if (value === undefined) throw invalid(labelOf(input), new ValueError('is undefined', 'Give a value, or null.'));
      return value === null || (value instanceof StoredTuple && value.parts.every((part) => part === null));
    };
  }

  /** A number of rows, or a distance in a window. */
  count(input: Input): Getter<number> {
    const tuple = this.tuple(input);
    return (run) => {
      const [count] = tuple(run);
      if (typeof count === 'number' && count >= 0 && count <= Number.MAX_SAFE_INTEGER) return count;
      throw invalid(labelOf(input), new ValueError('must be a number of 0 or more'));
    };
  }

  #tuples(input: Input): Getter<Tuple[]> {
    const given = givenValue(input);
    const convert = converterFor(input.type, layoutOf(input.type).length);
    const isBytes = storageOf(input.type)?.name === 'bytes';
    return this.#once(input, 'list', (run) => {
      const value = given(run);
      const many = typeof value === 'object' && value !== null && Symbol.iterator in value;
      if (!many || value instanceof Map || (isBytes && value instanceof Uint8Array)) return [convert(value)];
      try {
        return Array.from(value as Iterable<unknown>, (element) => convert(element));
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
        throw new ValueError(`has an element that ${error.complaint}`, error.cure, error.cause);
      }
    });
  }

  #once<T>(input: Input, form: string, compute: Getter<T>): Getter<T> {
    const { source, type } = input;
    const label = labelOf(input);
    const key = `${form} ${source.kind === 'slot' ? source.slot : label}`;
    const memos = this.#memos.get(key) ?? new Map<unknown, number>();
    const identity = type.kind === 'basic' ? type.basic : type.kind === 'entity' ? type.entity : type;
    const memo = memos.get(identity) ?? this.#memoCount++;
    this.#memos.set(key, memos.set(identity, memo));
    return (run) => {
      try {
        return (run.converted[memo] ??= compute(run)) as T;
      } catch (error) {
        throw error instanceof ValueError ? invalid(label, error) : error;
      }
    };
  }

  #writer(write: (stored: NonNullable<Stored>) => Binding, label: string): Writer {
    return (stored) => {
      try {
        return stored === null ? null : write(stored);
      } catch (error) {
        throw error instanceof ValueError ? invalid(label, error) : error;
      }
    };
  }
}

export function labelOf({ source }: Input): string {
  if (source.kind !== 'parameter') return source.kind === 'slot' ? 'A value of the criteria query' : 'A literal';
  const parameter = `The parameter ${describeParameter(source.name)}`;
  return source.filter ? `${parameter} of the filter "${source.filter.name}"` : parameter;
}

/** The value as the application gave it. */
function givenValue(input: Input): Getter<unknown> {
  const { source } = input;
  if (source.kind === 'constant') return () => source.value;
  if (source.kind === 'slot') return (run) => run.values.slots[source.slot];
  const { name, filter } = source;
  if (filter) {
    return (run) => {
      const values = run.values.filters.get(filter.name);
      const value = values && Object.hasOwn(values, name) ? values[name] : undefined;
      if (value !== undefined) return value;
      throw new IllegalStateException('FILTER_PARAMETER_MISSING', {
        problem: `${labelOf(input)} has no value, so ${filter.entity.name} cannot be read or changed.`,
        cure: 'Give it one when you enable the filter, or disable the filter.',
      });
    };
  }
  return ({ values: { parameters } }) => {
    const value = parameters.get(name);
    if (value !== undefined || parameters.has(name)) return value;
    throw new IllegalStateException('PARAMETER_NOT_SET', {
      problem: `${labelOf(input)} has no value.`,
      cure: 'Call setParameter before running the query.',
    });
  };
}

function invalid(label: string, { complaint, cure, cause }: ValueError): Error {
  return new IllegalArgumentException('INVALID_PARAMETER', { problem: `${label} ${complaint}.`, cure, cause });
}
