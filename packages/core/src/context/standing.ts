import type { Attribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import { entryIn } from '../support';

/** `new` is persisted but not yet inserted; `removed` is not yet deleted; `detached` has left the context. */
export type Status = 'new' | 'managed' | 'removed' | 'detached';

/** By status and flags. */
type Shared = Record<Status, Standing[]>;

const sharedByEntity = new WeakMap<EntityModel, Shared>();

/** What an entry knows of one association. An entity has few, so they form a chain. */
class Note {
  constructor(
    readonly attribute: Attribute,
    public value: unknown,
    readonly next: Note | undefined,
  ) {}
}

/**
 * All of an entry but its instance and its row. Most entries are alike in this and share one, so that they stay small.
 * One with notes belongs to one entry. A method that changes it gives the one to use from then on.
 */
export class Standing {
  private constructor(
    readonly entity: EntityModel,
    public status: Status,
    public flags: number,
    private readonly shared: Shared,
    private notes: Note | undefined,
  ) {}

  static of(entity: EntityModel, status: Status): Standing {
    const shared = entryIn(sharedByEntity, entity, noneShared);
    return (shared[status][0] ??= new Standing(entity, status, 0, shared, undefined));
  }

  with(status: Status, flags: number): Standing {
    const { entity, shared, notes } = this;
    if (!notes) return (shared[status][flags] ??= new Standing(entity, status, flags, shared, undefined));
    this.status = status;
    this.flags = flags;
    return this;
  }

  noteOn(attribute: Attribute): unknown {
    return this.find(attribute)?.value;
  }

  withNote(attribute: Attribute, value: unknown): Standing {
    const note = this.find(attribute);
    if (note) note.value = value;
    if (note || value === undefined) return this;
    return new Standing(this.entity, this.status, this.flags, this.shared, new Note(attribute, value, this.notes));
  }

  private find(attribute: Attribute): Note | undefined {
    let note = this.notes;
    while (note && note.attribute !== attribute) note = note.next;
    return note;
  }
}

function noneShared(): Shared {
  return { new: [], managed: [], removed: [], detached: [] };
}
