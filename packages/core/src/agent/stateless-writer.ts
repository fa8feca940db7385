import { setImmediate } from 'node:timers/promises';
import { Entry, Standing } from '../context';
import { IllegalArgumentException } from '../errors';
import { AssociationWriter, ChangeSet, ColumnCodecs, givenValue, idMissing, Journal, keyOfHeld } from '../flush';
import { lacksId, uniqueKeysOf, type BasicField, type Cell, type Layout, type ToOneField } from '../flush';
import { restoreDefaults } from '../json/defaults';
import { abstractEntity, Callbacks, generatedIdOf, knownRow, type Writer } from '../lifecycle';
import type { BasicAttribute } from '../metamodel/attributes';
import type { EntityModel, LifecycleEvent } from '../metamodel/model';
import { groupBy } from '../support';
import type { DatabaseTransaction } from '../transport/types';
import { keyOf } from '../values';
import type { Stored } from '../values/types';

const NO_ID: Stored[] = [];

/** What is made for so few rows dies young, which costs the garbage collector next to nothing. */
const ROWS_PER_PIECE = 2000;

/**
 * The writes of an `EntityAgent`. They take the same batched road as a flush, but at once, with no snapshots to
 * compare and no cascades.
 */
export class StatelessWriter {
  readonly #journal: Journal;

  /** In a manager's transaction it shares that manager's journal, and so follows its savepoints. */
  constructor(
    private readonly writer: Writer,
    journal = new Journal(writer.ids),
  ) {
    this.#journal = journal;
  }

  afterCommit(): void {
    this.#journal.commit();
  }

  afterRollback(): void {
    this.#journal.rollback();
  }

  async insert(instances: readonly object[], transaction: DatabaseTransaction): Promise<void> {
    const size = this.#mayReferToEachOther(instances) ? instances.length : ROWS_PER_PIECE;
    let writing: Promise<void> | undefined;
    let previous: readonly Entry[] = [];
    try {
      for (let start = 0; start < instances.length; start += size) {
        // Once the piece before is on the wire, this one is prepared while the server works.
        if (writing) await setImmediate();
        const entries = instances.slice(start, start + size).map((instance) => this.#newEntry(instance, 'insert'));
        const changeSet = await this.#plan(transaction, entries, []);
        await writing;
        writing = this.#insertPiece(changeSet, entries, previous, transaction);
        previous = entries;
        writing.catch(() => undefined);
      }
    } finally {
      await writing;
    }
  }

  async update(instances: readonly object[], transaction: DatabaseTransaction): Promise<void> {
    for (const run of this.#distinctRuns(instances, 'update')) {
      await this.#write(
        transaction,
        [],
        run.map((entry) => this.#withVersion(entry, 'update')),
      );
    }
  }

  async delete(instances: readonly object[], transaction: DatabaseTransaction): Promise<void> {
    for (const run of this.#distinctRuns(instances, 'delete')) {
      const entries = run.map((entry) => this.#withVersion(entry, 'delete'));
      await this.#fire('preRemove', entries);
      await this.writer.validate(entries, 'remove');
      const changeSet = new ChangeSet(this.writer.layouts, this.#journal);
      const associations = new AssociationWriter(changeSet);
      for (const entry of entries) changeSet.delete(entry);
      for (const entry of entries) if (!entry.entity.softDelete) associations.release(entry);
      associations.finish();
      await changeSet.run(transaction);
      await this.#fire('postRemove', entries);
    }
  }

  async upsert(instances: readonly object[], transaction: DatabaseTransaction): Promise<void> {
    for (const run of this.#distinctRuns(instances, 'upsert')) {
      if (run.every((entry) => this.#takesOneStatement(entry))) await this.#upsertAtOnce(run, transaction);
      else await this.#upsertAfterLooking(run, transaction);
    }
  }

  async #insertPiece(
    changeSet: ChangeSet,
    entries: readonly Entry[],
    previous: readonly Entry[],
    transaction: DatabaseTransaction,
  ): Promise<void> {
    await changeSet.run(transaction);
    if (entries.some(wasNumberedTwice) || previous.some(wasNumberedTwice)) throw insertedTwice();
    await this.#fire('postPersist', entries);
  }

  async #write(transaction: DatabaseTransaction, inserted: readonly Entry[], updated: readonly Entry[]): Promise<void> {
    await (await this.#plan(transaction, inserted, updated)).run(transaction);
    await this.#fire('postPersist', inserted);
    await this.#fire('postUpdate', updated);
  }

  async #plan(
    transaction: DatabaseTransaction,
    inserted: readonly Entry[],
    updated: readonly Entry[],
  ): Promise<ChangeSet> {
    const { writer } = this;
    for (const { instance } of inserted) restoreDefaults(instance);
    await this.#fire('prePersist', inserted);
    await this.#fire('preUpdate', updated);
    await writer.validate(inserted, 'persist');
    await writer.validate(updated, 'update');
    await writer.number(writer.unnumbered(inserted), transaction, this.#journal);

    const changeSet = new ChangeSet(writer.layouts, this.#journal);
    const associations = new AssociationWriter(changeSet);
    changeSet.insert(inserted);
    for (const entry of updated) {
      const row: Cell[] = entry.snapshot.slice();
      const fields = this.#given(entry);
      for (const field of fields) field.write(entry.instance, row, changeSet);
      changeSet.write(entry, row, positionsOf(fields));
    }
    for (const entries of [inserted, updated])
      for (const entry of entries) this.#writeAssociations(entry, associations);
    associations.finish();
    return changeSet;
  }

  /** With nothing to compare them with, the collections of a stored entity are written anew. */
  #writeAssociations(entry: Entry, associations: AssociationWriter): void {
    const { instance, status } = entry;
    const { links, plurals } = this.writer.layouts.of(entry.entity);
    for (const attribute of links) {
      const held = givenValue(instance, attribute) as { knowsId?(): boolean } | null | undefined;
      if (attribute.owning && held !== undefined && held?.knowsId?.() !== false) associations.toOne(entry, attribute);
    }
    for (const field of plurals) {
      if ((!field.owning && field.indexColumns.length === 0) || givenValue(instance, field.attribute) === undefined)
        continue;
      const unloaded = field.unloaded(instance);
      if (unloaded && !unloaded.hasPending()) continue;
      if (unloaded && status !== 'new' && field.needsLoad(entry)) throw needsContents(field.attribute.label);
      if (!unloaded && status !== 'new' && field.owning) associations.clear(entry, field);
      associations.collection(
        entry,
        field.changeOf(entry, () => false),
      );
    }
  }

  async #upsertAtOnce(entries: readonly Entry[], transaction: DatabaseTransaction): Promise<void> {
    await this.writer.validate(entries, 'persist');
    const changeSet = new ChangeSet(this.writer.layouts, this.#journal);
    const associations = new AssociationWriter(changeSet);
    changeSet.insert(entries, (entry) => positionsOf(this.#given(entry)));
    for (const entry of entries) this.#writeAssociations(entry, associations);
    associations.finish();
    await changeSet.run(transaction);
  }

  async #upsertAfterLooking(entries: readonly Entry[], transaction: DatabaseTransaction): Promise<void> {
    const { layouts, transport } = this.writer;
    const { dialect } = layouts.forms;
    const stored = new Set<Entry>();
    for (const [entity, group] of groupBy(entries, (entry) => entry.entity)) {
      const { version } = layouts.of(entity);
      const column = version?.attribute.column;
      const { table } = entity.tables.find(({ columns }) => !column || columns.includes(column))!;
      const codecs = new ColumnCodecs(table, dialect, transport.codecs);
      const keys = group.map(({ snapshot }) => snapshot);
      const rows = await codecs.readByKey(transaction, keys, column ? [column] : [], dialect.forUpdate);
      group.forEach((entry, i) => {
        if (!rows[i]) return;
        stored.add(entry);
        entry.snapshot = knownRow(entry, layouts);
        // An instance that was never read has no version to be stale by.
        if (version && version.get(entry.instance) == null) entry.snapshot[version.position] = rows[i][0];
      });
    }
    const fresh = entries.filter((entry) => !stored.has(entry));
    for (const entry of fresh) entry.status = 'new';
    await this.#write(transaction, fresh, [...stored]);
  }

  /** Whether the database's own upsert does all that an insert or an update would. */
  #takesOneStatement({ entity, instance }: Entry): boolean {
    const { layouts } = this.writer;
    const { tables, version, callbacks } = entity;
    if (version || tables.length > 1) return false;
    if (
      callbacks.prePersist.length +
        callbacks.postPersist.length +
        callbacks.preUpdate.length +
        callbacks.postUpdate.length >
      0
    )
      return false;
    if (layouts.forms.dialect.upsertMatchesAnyKey && uniqueKeysOf(tables[0].table).length > 0) return false;
    // The proposed row must be valid, and true of the instance, even if it is not the one that is kept.
    const { basics, toOnes } = layouts.of(entity);
    return (
      basics.every(
        ({ attribute }) =>
          (attribute.column.nullable && !attribute.column.default) || givenValue(instance, attribute) !== undefined,
      ) && toOnes.every(({ attribute }) => attribute.optional || givenValue(instance, attribute) !== undefined)
    );
  }

  /** The fields that an update writes. As for `merge`, an attribute that is `undefined` is absent. */
  #given({ entity, instance }: Entry): (BasicField | ToOneField)[] {
    const { basics, toOnes, idWidth, version }: Layout = this.writer.layouts.of(entity);
    return [
      ...basics.filter((field) => field.position >= idWidth && field !== version),
      ...toOnes.filter((field) => !field.identifying),
    ].filter(({ attribute }) => givenValue(instance, attribute) !== undefined);
  }

  /** If so, the whole list must be ordered at once. */
  #mayReferToEachOther(instances: readonly object[]): boolean {
    const entities = new Set<EntityModel>();
    let latest: unknown;
    for (const instance of instances) {
      if (latest === undefined || instance?.constructor !== latest)
        entities.add(this.writer.entityOf(instance, 'insert'));
      latest = instance.constructor;
    }
    const roots = new Set([...entities].map(({ root }) => root));
    return [...entities].some((entity) => this.writer.layouts.targetsOf(entity).some(({ root }) => roots.has(root)));
  }

  #newEntry(instance: object, method: string): Entry {
    const entity = this.writer.entityOf(instance, method);
    if (entity.abstract) throw abstractEntity(entity);
    return new Entry(Standing.of(entity, 'new'), instance, NO_ID);
  }

  #withVersion(entry: Entry, method: string): Entry {
    const { layouts } = this.writer;
    const { version } = layouts.of(entry.entity);
    if (version && version.get(entry.instance) === undefined) throw versionMissing(version.attribute.label, method);
    entry.snapshot = knownRow(entry, layouts);
    return entry;
  }

  /** One statement cannot write a row twice, so the list is cut wherever an id comes again. */
  #distinctRuns(instances: readonly object[], method: string): Entry[][] {
    const runs: Entry[][] = [[]];
    let seen = new Map<unknown, Set<unknown>>();
    for (const instance of instances) {
      const entry = this.#newEntry(instance, method);
      const { entity } = entry;
      const key = keyOfHeld(instance, entity, entity.name);
      if (!key || (method === 'upsert' && entity.id.generator && lacksId(generatedIdOf(entity, instance))))
        throw idMissing(entity.name);
      entry.status = 'managed';
      entry.snapshot = key as Stored[];
      if (seen.get(entity.root)?.has(keyOf(key))) {
        runs.push([]);
        seen = new Map();
      }
      if (!seen.get(entity.root)?.add(keyOf(key))) seen.set(entity.root, new Set([keyOf(key)]));
      runs[runs.length - 1].push(entry);
    }
    return runs;
  }

  #fire(event: LifecycleEvent, entries: readonly Entry[]): Promise<void> {
    const callbacks = new Callbacks();
    for (const entry of entries) callbacks.fire(event, entry);
    return callbacks.finish();
  }
}

function positionsOf(fields: readonly (BasicField | ToOneField)[]): number[] {
  return fields.flatMap((field) => ('position' in field ? field.position : field.writtenPositions));
}

/** Any other id that comes twice is refused by the primary key. */
function wasNumberedTwice({ entity, instance, snapshot }: Entry): boolean {
  const { attributes, columns } = entity.id;
  return (
    columns[0].identity && !(attributes[0] as BasicAttribute).type.matches(generatedIdOf(entity, instance), snapshot[0])
  );
}

function insertedTwice(): IllegalArgumentException {
  return new IllegalArgumentException('DUPLICATE_ENTITY', {
    problem: 'The list to insert holds the same instance twice.',
    cure: 'Give each entity once.',
  });
}

function versionMissing(label: string, method: string): IllegalArgumentException {
  return new IllegalArgumentException('VERSION_MISSING', {
    problem: `${method}() must check ${label}, which is undefined.`,
    cure: 'Pass an entity that was read from the database, or set the version that it was read with.',
  });
}

function needsContents(label: string): IllegalArgumentException {
  return new IllegalArgumentException('COLLECTION_NOT_LOADED', {
    problem: `${label} was changed while it was not loaded, in a way that depends on its stored elements.`,
    cure: 'Fetch the collection before changing it.',
  });
}
