import { LockModeType, lockRequest, type Entry, type LockRequest, type Session } from '../context';
import { LockTimeoutException, PersistenceException } from '../errors';
import { differs, keyOfHeld, staleEntity, type Layouts } from '../flush';
import { groupBy } from '../support';
import { keyOf, sameStored } from '../values';
import type { Stored } from '../values/types';
import { rowGone } from './errors';

const strength = [
  LockModeType.NONE,
  LockModeType.OPTIMISTIC,
  LockModeType.OPTIMISTIC_FORCE_INCREMENT,
  LockModeType.PESSIMISTIC_READ,
  LockModeType.PESSIMISTIC_WRITE,
  LockModeType.PESSIMISTIC_FORCE_INCREMENT,
];

/** The entry's snapshot. A read-only entry has none, so its instance must tell the version and the keys. */
export function knownRow({ entity, instance, snapshot }: Entry, layouts: Layouts): Stored[] {
  if (snapshot.length >= entity.columns.length) return snapshot;
  const { version, allToOnes } = layouts.of(entity);
  const row = snapshot.slice();
  version?.write(instance, row);
  for (const field of allToOnes) {
    const { target, label } = field.attribute;
    const key = field.link.referencesId && !field.identifying && keyOfHeld(field.get(instance), target, label);
    if (key) field.positions.forEach((position, i) => (row[position] = key[i]));
  }
  return row;
}

function rowKey({ entity, key }: Entry): string {
  return `${entity.root.name} ${keyOf(key)}`;
}

/** The locks of one transaction. */
export class Locks {
  readonly #modes = new Map<Entry, LockModeType>();
  /** Rows whose version must still be the same at commit. */
  readonly #checks = new Map<string, Entry>();
  #increments = new Set<Entry>();
  readonly #incremented = new Set<Entry>();
  /** The entities whose row is certain to be locked. */
  readonly #held = new Set<Entry>();

  constructor(
    private readonly session: Session,
    private readonly layouts: Layouts,
  ) {}

  get hasIncrements(): boolean {
    return this.#increments.size > 0;
  }

  get hasChecks(): boolean {
    return this.#checks.size > 0;
  }

  modeOf(entry: Entry): LockModeType {
    return this.#modes.get(entry) ?? LockModeType.NONE;
  }

  /** Records a lock whose row lock, if it has one, is held. */
  note(entry: Entry, { mode, row }: LockRequest): void {
    const increments = mode.endsWith('FORCE_INCREMENT');
    this.requireVersion(entry, mode);
    if (strength.indexOf(mode) > strength.indexOf(this.modeOf(entry))) this.#modes.set(entry, mode);
    if (entry.status === 'new') return;
    if (increments && !this.#incremented.has(entry)) this.#increments.add(entry);
    if (row) this.#held.add(entry);
    else this.#checks.set(rowKey(entry), entry);
  }

  requireVersion({ entity }: Entry, mode: LockModeType): void {
    if (entity.version || mode === LockModeType.PESSIMISTIC_READ || mode === LockModeType.PESSIMISTIC_WRITE) return;
    throw new PersistenceException('LOCK_NEEDS_VERSION', {
      problem: `The lock mode ${mode} works through a version, which ${entity.name} does not have.`,
      cure: 'Give the entity a @Version attribute, or use PESSIMISTIC_READ or PESSIMISTIC_WRITE.',
    });
  }

  async acquire(entry: Entry, lock: LockRequest): Promise<void> {
    this.requireVersion(entry, lock.mode);
    // Nobody else sees a row that this transaction has yet to insert.
    if (lock.row && entry.status !== 'new') {
      const wasHeld = this.#held.has(entry);
      const [row] = await this.session.loader.readRows([entry], lock);
      if (!row) throw missingRow(entry, lock, 'lock');
      if (!wasHeld) await this.#catchUp(entry, row, lock);
    }
    this.note(entry, lock);
  }

  /** A rollback to a savepoint undoes the increments since, and may have released the row locks. */
  rolledBackInPart(): void {
    for (const entries of [this.#increments, this.#incremented, this.#held]) entries.clear();
  }

  /** The entities whose version the flush must raise. */
  takeIncrements(): Set<Entry> {
    const due = new Set([...this.#increments].filter(({ status }) => status === 'managed'));
    this.#increments = new Set();
    for (const entry of due) this.#incremented.add(entry);
    return due;
  }

  /** A write has tested the version, and holds the row until the transaction ends. */
  written(updated: readonly Entry[], removed: readonly Entry[]): void {
    if (this.#checks.size > 0) for (const entry of [...updated, ...removed]) this.#checks.delete(rowKey(entry));
  }

  /** The read takes a shared lock: a plain one might see an old snapshot, or be overtaken before the commit. */
  async verify(): Promise<void> {
    const shared = lockRequest(LockModeType.PESSIMISTIC_READ);
    for (const [entity, entries] of groupBy(this.#checks.values(), (entry) => entry.entity)) {
      const rows = await this.session.loader.readRows(entries, shared);
      const stale = entries.find((entry, i) => !rows[i] || !this.#sameVersion(entry, rows[i]));
      if (stale) throw staleEntity(entity.name, stale.instance);
    }
  }

  #sameVersion(entry: Entry, row: readonly Stored[]): boolean {
    const { position } = this.layouts.of(entry.entity).version!;
    return sameStored(knownRow(entry, this.layouts)[position], row[position]);
  }

  /** The lock promises the current state. An entity that is behind is read again, unless that would lose something. */
  async #catchUp(entry: Entry, row: readonly Stored[], lock: LockRequest): Promise<void> {
    const { entity, instance, snapshot, readOnly } = entry;
    const layout = this.layouts.of(entity);
    if (layout.version) {
      if (this.#sameVersion(entry, row)) return;
      throw staleEntity(entity.name, instance);
    }
    const current =
      !readOnly &&
      layout.basics.every(({ type, position }) => type.matches(type.fromStored(row[position]), snapshot[position])) &&
      layout.toOnes.every(({ positions }) =>
        positions.every((position) => sameStored(row[position], snapshot[position])),
      );
    if (current) return;
    if (!readOnly && differs(entry, layout)) throw staleEntity(entity.name, instance);
    await this.session.loader.reload([entry], lock);
  }
}

export function missingRow({ entity }: Entry, lock: LockRequest | undefined, method: string): PersistenceException {
  if (lock?.row?.wait !== 'skipLocked') return rowGone(entity, method);
  return new LockTimeoutException('LOCK_SKIPPED', {
    problem: `The row of this ${entity.name} is locked by another transaction, or has been deleted.`,
    cure: 'Try again later, or leave out skipLocked to wait for it.',
  });
}
