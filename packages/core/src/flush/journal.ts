import { holderOf } from '../context';
import type { BasicAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { Fields } from '../support';
import { IdLease, type IdGenerators } from './ids';

/** A place in the journal to roll back to. */
export type Mark = number;

/** Past this many records, the journal stops keeping alive what the application has let go of. */
const MOST_HELD = 500_000;

/** What one transaction's writes did in memory, so that a rollback can take it back. */
export class Journal {
  /** In threes: the object, or a `WeakRef` to it; its field; the value before. */
  #records: unknown[] = [];
  #weakened = 0;
  #lease: IdLease | undefined;

  constructor(private readonly ids: IdGenerators) {}

  get lease(): IdLease {
    return (this.#lease ??= new IdLease());
  }

  /** Assigns an attribute, making any embeddable on the way to it. */
  assign(entity: EntityModel, instance: object, attribute: BasicAttribute, value: unknown): void {
    const holder =
      holderOf(instance, attribute) ?? (value === null ? undefined : this.#make(entity, instance, attribute));
    if (holder) this.#set(holder, attribute.name, value);
  }

  mark(): Mark {
    return this.#records.length;
  }

  /** Lets go of the objects, which are still restored if the application keeps them. */
  weaken(): void {
    const records = this.#records;
    for (let i = this.#weakened; i < records.length; i += 3) records[i] = new WeakRef(records[i] as object);
    this.#weakened = records.length;
  }

  commit(): void {
    if (this.#lease) this.ids.committed(this.#lease);
    this.#lease = undefined;
    this.#records = [];
    this.#weakened = 0;
  }

  /** Without a mark, the whole transaction has ended. */
  rollback(mark?: Mark): void {
    const records = this.#records;
    for (let i = records.length - 3; i >= (mark ?? 0); i -= 3) {
      const holder = (i < this.#weakened ? (records[i] as WeakRef<Fields>).deref() : records[i]) as Fields | undefined;
      if (holder) holder[records[i + 1] as string] = records[i + 2];
    }
    records.length = Math.min(records.length, mark ?? 0);
    this.#weakened = Math.min(this.#weakened, records.length);
    if (mark === undefined) this.#lease = undefined;
    else this.#lease?.discard();
  }

  #set(holder: Fields, field: string, value: unknown): void {
    if (this.#records.push(holder, field, holder[field]) - this.#weakened > MOST_HELD * 3) this.weaken();
    holder[field] = value;
  }

  #make(entity: EntityModel, instance: object, { path }: BasicAttribute): Fields {
    let holder = instance as Fields;
    let { attributes } = entity;
    for (const name of path.slice(0, -1)) {
      const embedded = attributes.get(name);
      if (embedded?.kind !== 'embedded') break;
      if (holder[name] == null) this.#set(holder, name, embedded.embeddable.instantiate());
      holder = holder[name] as Fields;
      attributes = embedded.embeddable.attributes;
    }
    return holder;
  }
}
