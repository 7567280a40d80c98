import { DatabaseError } from '../errors/index.js';
import { NumberList } from '../tasks/index.js';
import { type LockGroup, LockTable } from './lock-table.js';

type Group = LockGroup<LockOwner>;

interface Wait {
  readonly key: number;
  readonly shared: boolean;
  readonly resolve: () => void;
  readonly reject: (error: Error) => void;
  blocker: Group | null;
}

/** One transaction's side of locking. Only the lock manager changes it. */
export class LockOwner {
  /** The locks of earlier statements. The client has seen what those did, so they stay until the end. */
  readonly earlier: Group[] = [];
  /** The locks of the current statement, over all its attempts. */
  current: Group | null = null;
  /** The commit that the running attempt reads. */
  snapshot = 0;
  /** Whether the running attempt has met a conflict, and so must be undone. */
  conflicted = false;
  /** The keys that the attempt asked for since its first refused lock, in order. A shared lock's key is negated. */
  wanted: NumberList | null = null;
  wait: Wait | null = null;
  /** The transaction that a procedure of this one began last. This one cannot end while that waits. */
  delegate: LockOwner | null = null;

  /** Transactions are numbered as they begin. */
  constructor(readonly number: number) {}

  /** The one that waits for a lock on its behalf: itself, or a delegate. */
  get waiter(): LockOwner | null {
    return this.wait !== null ? this : (this.delegate?.waiter ?? null);
  }

  get blockedBy(): number | null {
    return this.wait?.blocker?.owner.number ?? null;
  }
}

/**
 * Locks without blocking. An attempt of a statement asks for locks as it runs, and is marked `conflicted` if one is
 * held by another transaction or was released by a commit that it cannot see. It is then undone, awaits what it
 * wanted, and runs again on a newer snapshot. It keeps the locks that it won, so the attempts converge.
 */
export class LockManager {
  readonly #table = new LockTable<LockOwner>();
  readonly #attempting: LockOwner[] = [];
  readonly #waiters = new Map<Group, LockOwner[]>();
  /**
   * Released groups whose commit is newer than the snapshot of some running attempt, which must still conflict on them.
   */
  #remembered: Group[] = [];
  readonly #woken: LockOwner[] = [];
  #waking = false;

  beginAttempt(owner: LockOwner, snapshot: number): void {
    owner.snapshot = snapshot;
    owner.conflicted = false;
    owner.wanted = null;
    this.#attempting.push(owner);
  }

  /** Keys are positive safe integers. */
  lock(owner: LockOwner, key: number, shared: boolean): void {
    if (owner.wanted === null) {
      const table = this.#table;
      const blocker = table.acquire(key, shared, (owner.current ??= table.newGroup(owner)), false);
      if (table.changedAt > owner.snapshot) owner.conflicted = true;
      if (blocker === null) return;
      owner.conflicted = true;
      // Taking later locks now would break the order by which applications avoid deadlocks.
      owner.wanted = new NumberList();
    }
    const entry = shared ? -key : key;
    const { wanted } = owner;
    if (wanted.length === 0 || wanted.get(wanted.length - 1) !== entry) wanted.push(entry);
  }

  endAttempt(owner: LockOwner): void {
    const at = this.#attempting.lastIndexOf(owner);
    if (at < 0) return;
    this.#attempting[at] = this.#attempting[this.#attempting.length - 1];
    this.#attempting.pop();
    if (this.#remembered.length === 0) return;
    const oldest = this.#oldestSnapshot();
    if (this.#remembered[0].changedAt > oldest) return;
    const remembered = this.#remembered;
    this.#remembered = [];
    for (const group of remembered) this.#retire(group, oldest);
  }

  /** Takes the locks that a conflicted attempt wanted. It yields a promise to await, or nothing to end a time slice. */
  *acquireWanted(owner: LockOwner): Generator<Promise<void> | void, void> {
    const wanted = owner.wanted ?? new NumberList();
    owner.wanted = null;
    for (let i = 0; i < wanted.length; i++) {
      const key = Math.abs(wanted.get(i));
      const shared = wanted.get(i) < 0;
      if (this.#table.acquire(key, shared, (owner.current ??= this.#table.newGroup(owner)), false) !== null) {
        yield new Promise((resolve, reject) => {
          owner.wait = { key, shared, resolve, reject, blocker: null };
          this.#wake([owner]);
        });
      } else if ((i & 4095) === 4095) {
        yield;
      }
    }
  }

  endStatement(owner: LockOwner): void {
    if (owner.current !== null) owner.earlier.push(owner.current);
    owner.current = null;
  }

  /** `commit` is the number of the owner's commit, which is already published, or 0 after a rollback. */
  releaseAll(owner: LockOwner, commit: number): void {
    this.endAttempt(owner);
    this.endStatement(owner);
    this.#stopWaiting(owner)?.resolve();
    if (owner.earlier.length === 0) return;
    const groups = owner.earlier.splice(0);
    const oldest = this.#oldestSnapshot();
    for (const group of groups) {
      group.held = false;
      group.changedAt = Math.max(group.changedAt, commit);
      this.#retire(group, oldest);
    }
    if (this.#waiters.size > 0) for (const group of groups) this.#wakeWaitersOf(group);
  }

  #oldestSnapshot(): number {
    let oldest = Infinity;
    for (const owner of this.#attempting) oldest = Math.min(oldest, owner.snapshot);
    return oldest;
  }

  #retire(group: Group, oldestSnapshot: number): void {
    if (group.changedAt <= oldestSnapshot) return this.#table.forget(group);
    const count = this.#remembered.push(group);
    // Merge the older half, so that one slow attempt does not cost heap for every commit made meanwhile. At worst,
    // merging causes a needless retry.
    if (count > 2 * this.#table.groupsWorthMerging) {
      this.#remembered.unshift(this.#table.merge(this.#remembered.splice(0, count >> 1)));
    }
  }

  #stopWaiting(owner: LockOwner): Wait | null {
    const wait = owner.wait;
    owner.wait = null;
    if (wait === null || wait.blocker === null) return wait;
    const others = this.#waiters.get(wait.blocker)?.filter((waiter) => waiter !== owner) ?? [];
    if (others.length > 0) this.#waiters.set(wait.blocker, others);
    else this.#waiters.delete(wait.blocker);
    return wait;
  }

  #wakeWaitersOf(group: Group): void {
    const waiters = this.#waiters.get(group);
    if (waiters === undefined) return;
    this.#waiters.delete(group);
    for (const waiter of waiters) if (waiter.wait !== null) waiter.wait.blocker = null;
    this.#wake(waiters);
  }

  /** Hands locks over at once and in order of arrival, so that a newcomer cannot overtake a waiter. */
  #wake(owners: readonly LockOwner[]): void {
    for (const owner of owners) this.#woken.push(owner);
    if (this.#waking) return;
    this.#waking = true;
    for (let i = 0; i < this.#woken.length; i++) this.#grantOrQueue(this.#woken[i]);
    this.#woken.length = 0;
    this.#waking = false;
  }

  #grantOrQueue(owner: LockOwner): void {
    const wait = owner.wait;
    if (wait === null) return;
    const blocker = this.#table.acquire(wait.key, wait.shared, (owner.current ??= this.#table.newGroup(owner)), true);
    if (blocker === null) {
      owner.wait = null;
      wait.resolve();
      return;
    }
    wait.blocker = blocker;
    const waiters = this.#waiters.get(blocker);
    if (waiters === undefined) this.#waiters.set(blocker, [owner]);
    else waiters.push(owner);
    this.#breakCycle(owner);
  }

  /**
   * Deadlock detection. Each waiter waits for one group, and there was no cycle before `owner` began to wait, so one
   * chain is all there is to follow. If a cycle passes through the locks of unfinished statements, the youngest gives
   * them up, since nobody has seen its work. Otherwise `owner` fails with a deadlock error.
   */
  #breakCycle(owner: LockOwner): void {
    let youngest: Group | null = null;
    let group = owner.wait?.blocker ?? null;
    for (; group !== null; group = group.owner.waiter?.wait?.blocker ?? null) {
      const isUndone = group === group.owner.current && group.owner.wait !== null;
      if (isUndone && group.owner.number > (youngest?.owner.number ?? 0)) youngest = group;
      if (group.owner.waiter === owner) break;
    }
    if (group === null) return;
    if (youngest === null) {
      const error = deadlockError(owner);
      this.#stopWaiting(owner)?.reject(error);
      return;
    }
    youngest.owner.current = null;
    youngest.held = false;
    this.#retire(youngest, this.#oldestSnapshot());
    this.#wakeWaitersOf(youngest);
  }
}

function deadlockError(owner: LockOwner): DatabaseError {
  return new DatabaseError(
    'Neo.TransientError.Transaction.DeadlockDetected',
    `Deadlock: transaction ${owner.number} needs a lock of transaction ${owner.blockedBy}, which is waiting for it in ` +
      'turn. It was rolled back and can be run again.',
    { gqlStatus: '50N05' },
  );
}
