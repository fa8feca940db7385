import type { Entry } from '../context';
import { Collection, CollectionMap, NoSource, PluralHolder, Ref } from '../lazy';
import type {
  Attribute,
  BasicAttribute,
  EmbeddedAttribute,
  PluralAttribute,
  ToOneAttribute,
} from '../metamodel/attributes';
import type { EmbeddableModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import type { Fields } from '../support';
import type { Row } from '../transport/types';
import type { Stored } from '../values/types';
import { describeCell, unreadable, type CellsReader } from './cells';
import { AwaitedTarget, type Reading } from './reading';

/** Sets fields from the stored values that start `at` an offset. `entry` is the entity that `holder` is, or is embedded in. */
export type Filler = (
  holder: Fields,
  stored: Stored[],
  at: number,
  entry: Entry | undefined,
  reading: Reading,
  row: Row,
) => void;

export interface Layout {
  /** The order of the stored values. */
  readonly columns: readonly Column[];
  /** Reads the target's id for a to-one whose columns refer to something else. */
  targetId(attribute: ToOneAttribute): CellsReader;
}

const NOT_MANAGED = 'its embeddable was selected apart from its entity';

/** Looks at the mapping once, so that a row costs only the assignments. */
export function fillerOf(attributes: Iterable<Attribute>, layout: Layout): Filler {
  const plainNames: string[] = [];
  const plainIndexes: number[] = [];
  const others: Filler[] = [];
  for (const attribute of attributes) {
    if (attribute.kind === 'basic' && attribute.type.plain) {
      plainNames.push(attribute.name);
      plainIndexes.push(layout.columns.indexOf(attribute.column));
    } else others.push(attributeFiller(attribute, layout));
  }
  return (holder, stored, at, entry, reading, row) => {
    for (let i = 0; i < plainNames.length; i++) holder[plainNames[i]] = stored[at + plainIndexes[i]];
    for (let i = 0; i < others.length; i++) others[i](holder, stored, at, entry, reading, row);
  };
}

function attributeFiller(attribute: Attribute, layout: Layout): Filler {
  switch (attribute.kind) {
    case 'basic':
      return basicFiller(attribute, layout);
    case 'embedded':
      return embeddedFiller(attribute, layout);
    case 'toOne':
      return attribute.link.kind === 'ownColumns'
        ? foreignKeyFiller(attribute, attribute.link.columns, attribute.link.referencesId, layout)
        : distantToOneFiller(attribute);
    default:
      return pluralFiller(attribute);
  }
}

function basicFiller({ name, type, column, label }: BasicAttribute, { columns }: Layout): Filler {
  const index = columns.indexOf(column);
  return (holder, stored, at, entry) => {
    try {
      holder[name] = stored[at + index] === null ? null : type.fromStored(stored[at + index]);
    } catch (error) {
      throw unreadable(error, entry ? describeCell(entry.entity, column, entry.key) : label);
    }
  };
}

function embeddedFiller({ name, embeddable }: EmbeddedAttribute, layout: Layout): Filler {
  const fill = fillerOf(embeddable.attributes.values(), layout);
  const indexes = embeddable.columns.map((column) => layout.columns.indexOf(column));
  const neverNull = hasDistantParts(embeddable);
  return (holder, stored, at, entry, reading, row) => {
    const embedded =
      neverNull || indexes.some((index) => stored[at + index] !== null) ? embeddable.instantiate() : null;
    if (embedded) fill(embedded as Fields, stored, at, entry, reading, row);
    holder[name] = embedded;
  };
}

/** Whether it holds something outside its own columns, so that their being null does not make it empty. */
function hasDistantParts(embeddable: EmbeddableModel): boolean {
  return [...embeddable.attributes.values()].some((attribute) =>
    attribute.kind === 'embedded'
      ? hasDistantParts(attribute.embeddable)
      : attribute.kind !== 'basic' && attribute.link.kind !== 'ownColumns',
  );
}

function foreignKeyFiller(
  attribute: ToOneAttribute,
  columns: readonly Column[],
  referencesId: boolean,
  layout: Layout,
): Filler {
  const { name, lazy } = attribute;
  const indexes = columns.map((column) => layout.columns.indexOf(column));
  const readTargetId = referencesId ? undefined : layout.targetId(attribute);
  const ownKey = indexes.map((): Stored => null);
  return (holder, stored, at, entry, reading, row) => {
    for (let i = 0; i < indexes.length; i++) ownKey[i] = stored[at + indexes[i]];
    const key = readTargetId?.(row) ?? ownKey;
    const empty = key.length === 1 ? key[0] === null : key.includes(null);
    const held = empty || !lazy ? null : reading.siblings.refTo(attribute, key);
    holder[name] = held;
    if (!empty && !lazy) reading.awaitTarget(attribute, new AwaitedTarget(holder, key.slice(), entry));
    // A composite key that is partly null is no link, and must not look like one that was cut.
    if (readTargetId || (empty && indexes.length > 1)) entry?.setStoredLink(attribute, held);
  };
}

/** A to-one whose key is in the target's row or in a join table. */
function distantToOneFiller(attribute: ToOneAttribute): Filler {
  const { name, lazy, label, target } = attribute;
  return (holder, _stored, _at, entry, reading) => {
    if (!entry) {
      holder[name] = lazy ? new Ref(undefined, new NoSource(label, NOT_MANAGED, target), noOwner) : undefined;
    } else if (lazy) {
      entry.setStoredLink(attribute, (holder[name] = reading.siblings.refOf(attribute, entry)));
    } else {
      holder[name] = null;
      reading.awaitByOwner(attribute, entry);
    }
  };
}

const noOwner = { kind: 'owner', ownerKey: [] } as const;

function pluralFiller(attribute: PluralAttribute): Filler {
  const { name, lazy, label } = attribute;
  const Holder: new (owner: object) => PluralHolder = attribute.mapKey ? CollectionMap : Collection;
  return (holder, _stored, _at, entry, reading) => {
    if (!lazy) {
      if (entry) reading.awaitByOwner(attribute, entry);
      else holder[name] = undefined;
      return;
    }
    // The constructor has usually made the holder already.
    const made = holder[name];
    const plural = made instanceof PluralHolder && made.owner === holder ? made : (holder[name] = new Holder(holder));
    if (entry) reading.siblings.unload(plural, attribute, entry);
    else plural.unload(new NoSource(label, NOT_MANAGED));
  };
}
