import { valueOf, type Entry, type Session } from '../context';
import { AssociationWriter, ChangeSet, ColumnCodecs, type Journal } from '../flush';
import { unlinked } from '../lazy';
import { groupBy } from '../support';
import type { DatabaseTransaction } from '../transport/types';
import { keyOf } from '../values';
import type { Callbacks } from './callbacks';
import { entityExists } from './errors';
import { knownRow, type Locks } from './locks';
import { stillWanted } from './removed-references';
import { Survey } from './survey';
import { PendingWork, type Transitions } from './transitions';
import { changedEntries } from './watches';
import type { Writer } from './writer';

/** The parts of one unit of work. */
export interface Parts {
  readonly session: Session;
  readonly writer: Writer;
  readonly transitions: Transitions;
  readonly callbacks: Callbacks;
  readonly journal: Journal;
  readonly locks: Locks;
}

/**
 * Writes what is pending: cascade, diff, order, batches. Loads, callbacks and the application's other tasks may all
 * change entities while it prepares, so it surveys them anew until one pass has had nothing to wait for.
 */
export class FlushRound {
  readonly #sought = new Set<string>();
  readonly #orphaned = new Set<object>();
  readonly #announced = new Set<Entry>();
  readonly #validated = new Set<Entry>();

  constructor(
    private readonly parts: Parts,
    private readonly transaction: DatabaseTransaction,
    /** Leaves stored entities unexamined, unless the new ones turn out to depend on them. */
    private onlyInserts: boolean,
  ) {}

  /** Says whether callbacks ran after the writes, so that there may be more to do. */
  async run(): Promise<boolean> {
    const { session, transitions, callbacks } = this.parts;
    for (;;) {
      if (callbacks.busy) await callbacks.finish();
      if (transitions.pending.hasRemovals) {
        this.onlyInserts = false;
        await transitions.finishRemovals();
      }
      // A field whose eager target is still on its way would look emptied.
      while (session.loader.completing) await session.loader.completing;
      const calls = callbacks.count;
      const survey = this.#survey();
      if (callbacks.count !== calls || callbacks.busy || transitions.pending.hasUnfinishedRemovals) continue;
      if (this.onlyInserts && survey.reachesFurther) {
        this.onlyInserts = false;
        continue;
      }
      const loading = survey.load();
      if (loading) await loading;
      if (loading || this.#settleRemovals(survey)) continue;
      const inserted = transitions.pending.inserted.filter(({ status }) => status === 'new');
      survey.checkReferences();
      const waiting =
        survey.load() ?? this.#announce(survey) ?? this.#validate(survey, inserted) ?? this.#identify(inserted);
      if (!waiting) return this.#write(survey, inserted);
      await waiting;
    }
  }

  #survey(): Survey {
    const { session, writer, transitions } = this.parts;
    const survey = new Survey(session, writer.layouts, transitions, this.#sought);
    if (!this.onlyInserts) {
      for (const entry of changedEntries(session.context, writer.watches.everything)) survey.visitChanged(entry);
    }
    // Cascades add to the list while it is walked.
    for (const entry of transitions.pending.inserted) if (entry.status === 'new') survey.visitNew(entry);
    for (const entry of transitions.pending.removed) if (!entry.readOnly) survey.visitRemoved(entry);
    return survey;
  }

  /** Says whether any entity changed its state. */
  #settleRemovals(survey: Survey): boolean {
    const { session, writer, transitions } = this.parts;
    if (survey.removeOrphans(this.#orphaned)) return true;
    const { removed } = transitions.pending;
    const wanted = removed.size > 0 ? stillWanted(session.context, writer.layouts, removed) : [];
    for (const instance of wanted) transitions.persist(instance);
    return wanted.length > 0;
  }

  #announce({ updated }: Survey): Promise<void> | undefined {
    const { callbacks } = this.parts;
    const due = updated.filter((entry) => entry.entity.callbacks.preUpdate.length > 0 && !this.#announced.has(entry));
    for (const entry of due) {
      this.#announced.add(entry);
      callbacks.fire('preUpdate', entry);
    }
    return due.length > 0 ? callbacks.finish() : undefined;
  }

  #validate({ updated }: Survey, inserted: readonly Entry[]): Promise<void> | undefined {
    const { writer, callbacks, transitions } = this.parts;
    const events = { persist: inserted, update: updated, remove: [...transitions.pending.removed] };
    for (const event of ['persist', 'update', 'remove'] as const) {
      const due = writer.toValidate(events[event], event).filter((entry) => !this.#validated.has(entry));
      if (due.length === 0) continue;
      callbacks.run(() => writer.validate(due, event));
      if (!callbacks.busy) continue;
      for (const entry of due) this.#validated.add(entry);
      return callbacks.finish();
    }
    return undefined;
  }

  /** Numbers the new entities that need an id, and makes sure that those which came with one are new. */
  #identify(inserted: readonly Entry[]): Promise<void> | undefined {
    const { writer, journal, transitions } = this.parts;
    const { preset } = transitions.pending;
    if (preset.length > 0) return this.#refuseStored(preset.splice(0).filter(({ status }) => status === 'new'));
    const unnumbered = writer.unnumbered(inserted);
    return unnumbered.length > 0 ? writer.number(unnumbered, this.transaction, journal) : undefined;
  }

  async #refuseStored(entries: readonly Entry[]): Promise<void> {
    const { writer, transitions } = this.parts;
    const leaving = new Set(
      [...transitions.pending.removed].map(({ entity, key }) => `${entity.root.name} ${keyOf(key)}`),
    );
    const suspects = entries.filter(({ entity, key }) => !leaving.has(`${entity.root.name} ${keyOf(key)}`));
    for (const [entity, group] of groupBy(suspects, (entry) => entry.entity)) {
      const codecs = new ColumnCodecs(entity.tables[0].table, writer.layouts.forms.dialect, writer.transport.codecs);
      const rows = await codecs.readByKey(
        this.transaction,
        group.map(({ key }) => key),
        [],
      );
      if (rows.some(Boolean)) throw entityExists(entity, 'it is detached: a row with its id is stored already');
    }
  }

  async #write(survey: Survey, inserted: readonly Entry[]): Promise<boolean> {
    const { session, writer, transitions, callbacks, journal, locks } = this.parts;
    const { context, loader } = session;
    const removed = [...transitions.pending.removed];
    const changeSet = new ChangeSet(writer.layouts, journal);
    const updated = this.#plan(changeSet, survey, inserted, removed);
    // What is persisted or removed from here on belongs to the next flush.
    transitions.pending = new PendingWork();
    for (const entry of inserted) entry.status = 'managed';
    const filed = inserted.map(({ snapshot }) => snapshot);

    if (changeSet.changes.length > 0) writer.flushCount++;
    await changeSet.run(this.transaction);

    for (const entry of removed) {
      const revived = entry.status === 'managed' && !entry.entity.softDelete;
      context.detach(entry, 'its entity was removed');
      transitions.deleted.add(entry.instance);
      if (revived) transitions.persist(entry.instance);
    }
    inserted.forEach((entry, i) => {
      if (entry.status === 'detached') return;
      const { derivedFrom, columns } = entry.entity.id;
      // A derived id follows its association until the row is written.
      if (derivedFrom.length > 0 && filed[i].length > 0)
        context.hierarchy(entry.entity).delete(keyOf(filed[i], columns.length));
      context.add(entry);
    });
    loader.adopt(survey.holding);
    locks.written(updated, removed);

    const calls = callbacks.count;
    for (const entry of inserted) callbacks.fire('postPersist', entry);
    for (const entry of updated) callbacks.fire('postUpdate', entry);
    for (const entry of removed) callbacks.fire('postRemove', entry);
    return callbacks.count !== calls;
  }

  /** Gives the entities that are updated. */
  #plan(changeSet: ChangeSet, survey: Survey, inserted: readonly Entry[], removed: readonly Entry[]): Entry[] {
    const { locks, writer } = this.parts;
    const associations = new AssociationWriter(changeSet);
    changeSet.insert(inserted);
    for (const entry of removed) {
      entry.snapshot = knownRow(entry, writer.layouts);
      changeSet.delete(entry);
    }
    const touched = new Set<Entry>();
    const forced = this.onlyInserts ? new Set<Entry>() : locks.takeIncrements();
    for (const [entry, { collections, links }] of survey.findings) {
      const isStored = entry.status !== 'new';
      for (const change of collections) if (associations.collection(entry, change) && isStored) touched.add(entry);
      for (const attribute of links) {
        if (attribute.link.kind !== 'ownColumns' && associations.toOne(entry, attribute) && isStored)
          touched.add(entry);
      }
    }
    for (const entry of removed) if (!entry.entity.softDelete) associations.release(entry);
    associations.finish();

    const updated = survey.updated.filter((entry) => changeSet.update(entry, touched.has(entry) || forced.has(entry)));
    for (const entry of updated) forced.delete(entry);
    for (const entry of forced) {
      entry.snapshot = knownRow(entry, writer.layouts);
      changeSet.write(entry, entry.snapshot.slice(), []);
    }
    for (const entry of survey.updated) this.#rememberLinks(entry);
    for (const entries of [inserted, survey.updated, removed])
      for (const { instance } of entries) unlinked.delete(instance);
    for (const entry of survey.findings.keys()) this.#rememberLinks(entry);
    return updated;
  }

  /** Keeps what a to-one holds where the snapshot cannot tell, and forgets a hidden target that has been replaced. */
  #rememberLinks(entry: Entry): void {
    for (const { attribute, link } of this.parts.writer.layouts.of(entry.entity).allToOnes) {
      const held = (valueOf(entry.instance, attribute) ?? null) as object | null;
      if (!link.referencesId) entry.setStoredLink(attribute, held);
      else if (held) entry.setStoredLink(attribute, undefined);
    }
  }
}
