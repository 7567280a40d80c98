import { type CommitRecord, restoreTokens } from '../durability/index.js';
import { assert } from '../errors/index.js';
import { type EntityKind, type Graph, NODE, RELATIONSHIP } from '../store/index.js';
import { drive, IdSet, type Task } from '../tasks/index.js';
import { replay } from './apply.js';
import { ChangeReader, type ChangeTarget } from './change-list.js';
import type { Commit } from './history.js';
import { changeFork, type TransactionManager } from './transaction-manager.js';

const ignore = (): void => undefined;

/** Applies the commits that another member has made, each as a version of its own, with this member's own indexes. */
export class Follower {
  readonly #manager: TransactionManager;
  /** By `EntityKind`, the ids that were deleted while an index was being built. */
  #deleted: readonly IdSet[] | null = null;

  constructor(manager: TransactionManager) {
    this.#manager = manager;
  }

  /** One call at a time. */
  async apply(record: CommitRecord): Promise<void> {
    const { history, indexes } = this.#manager;
    // A background build compares two distant versions, and takes an id to mean the same entity in both. The leader
    // holds ids back for its own builds only, so a commit that uses one again has to wait for this member's.
    if (this.#deleted !== null && (await drive(this.#reusesId(record.changes), null, 'urgent'))) {
      await indexes.populator.finished();
      this.#deleted = null;
    }
    await history.commit({
      changes: record.changes,
      record,
      replayCost: record.changes.length,
      build: (tip) => this.#build(tip, record),
      applied: (commit) => indexes.committed(commit.graph),
      published: (commit) => indexes.published(commit.graph, commit.number),
    });
    if (indexes.populator.isIdle) this.#deleted = null;
    else await drive(this.#noteDeletions(record.changes), null, 'urgent');
  }

  *#build(tip: Commit, record: CommitRecord): Task<Graph> {
    const { indexes } = this.#manager;
    assert(record.number === tip.number + 1, 'commits are applied without a gap');
    try {
      if (record.names !== null) restoreTokens(tip.graph.tokens, record.names, `Commit ${record.number}`);
    } catch (cause) {
      throw new Error('a name from a transaction that it rolled back as leader has the id of a new one', { cause });
    }
    const changed = yield* changeFork(tip.graph, (draft) => {
      // What the leader had room for must not be refused here for the last few bytes.
      draft.useReserve(true);
      return replay(draft, record.changes, indexes);
    });
    try {
      return yield* indexes.commit(tip.graph, changed);
    } finally {
      changed.release();
    }
  }

  *#reusesId(changes: Uint8Array): Task<boolean> {
    const deleted = this.#deleted!;
    let reuses = false;
    yield* visit(changes, (kind, id) => void (reuses ||= deleted[kind].has(id)), ignore);
    return reuses;
  }

  #noteDeletions(changes: Uint8Array): Task<void> {
    return visit(changes, ignore, (kind, id) => (this.#deleted ??= [new IdSet(), new IdSet()])[kind].add(id));
  }
}

type Visitor = (kind: EntityKind, id: number) => void;

function* visit(changes: Uint8Array, created: Visitor, deleted: Visitor): Task<void> {
  const target: ChangeTarget = {
    createNode: (node) => created(NODE, node),
    createRelationship: (relationship) => created(RELATIONSHIP, relationship),
    setProperty: ignore,
    addLabel: ignore,
    removeLabel: ignore,
    delete: deleted,
  };
  for (const reader = new ChangeReader(changes); !reader.done; yield) reader.applyTo(target, 1024);
}
