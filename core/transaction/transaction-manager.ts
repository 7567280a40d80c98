import type { CommitOrigin } from '../durability/index.js';
import { type CaptureMode, IndexManager, type StoredSchema, storedSchema } from '../index/index.js';
import { type Graph, IdAllocator, type WritableGraph } from '../store/index.js';
import { drive, type Task } from '../tasks/index.js';
import { replay } from './apply.js';
import { ChangeList } from './change-list.js';
import { type Commit, type CommitLog, History } from './history.js';
import { IdRecycler } from './id-recycler.js';
import { IdRuns } from './id-runs.js';
import { LockManager } from './lock-manager.js';

export interface ManagerOptions {
  /** Null for a database that is not stored. */
  readonly log: CommitLog | null;
  readonly indexOptions: Omit<ConstructorParameters<typeof IndexManager>[0], 'host'>;
}

/** What all writers of one database share. */
export class TransactionManager {
  readonly locks = new LockManager();
  readonly indexes: IndexManager;
  ids: IdRecycler;
  history!: History;

  private constructor(graph: Graph, options: ManagerOptions) {
    this.ids = this.#idsOf(graph);
    const host = { pinTip: () => this.#pinTip(), amend: this.#amend.bind(this) };
    this.indexes = new IndexManager({ ...options.indexOptions, host });
  }

  /** Builds the indexes of `graph`, whose pin it takes over. */
  static async open(graph: Graph, options: ManagerOptions): Promise<TransactionManager> {
    const manager = new TransactionManager(graph, options);
    const draft = graph.fork();
    graph.release();
    try {
      await drive(manager.indexes.open(draft, graph.schema as StoredSchema | null));
    } catch (error) {
      draft.release();
      throw error;
    }
    manager.history = new History(draft.seal(), options.log);
    manager.indexes.committed(draft);
    return manager;
  }

  /** Switches the change feed on, off or to another mode, in a commit of its own. */
  async setCapture(mode: CaptureMode | null, origin: CommitOrigin): Promise<void> {
    const list = new ChangeList();
    await this.history.commit({
      get changes() {
        return list.bytes;
      },
      origin,
      replayCost: 0,
      build: (tip) => {
        const since = storedSchema(tip.graph).capture?.since ?? tip.number + 1;
        list.changeSchema({ kind: 'setCapture', capture: mode && { mode, since } });
        return changeFork(tip.graph, (draft) => replay(draft, list.bytes, this.indexes));
      },
      applied: (commit: Commit) => this.indexes.committed(commit.graph),
      published: (commit: Commit) => this.indexes.published(commit.graph, commit.number),
    });
  }

  /** After the commits of another member, which gave out ids itself. No commit may be under way. */
  renewIds(): void {
    const { graph } = this.history.head;
    this.ids = this.#idsOf(graph);
    // Older versions that are still being read may have entities with the ids that are free now.
    const free = [new IdRuns(), new IdRuns()];
    for (const [kind, limit] of [graph.nodeIdLimit, graph.relationshipIdLimit].entries()) {
      const allocator = this.ids.allocators[kind];
      let id = allocator.allocate();
      for (; id < limit; id = allocator.allocate()) free[kind].add(id);
      allocator.release(id);
    }
    this.ids.releaseOnceUnseen(free);
  }

  async close(): Promise<void> {
    await this.indexes.close();
    await this.history.close();
  }

  #idsOf(graph: Graph): IdRecycler {
    const allocators = [IdAllocator.forNodes(graph), IdAllocator.forRelationships(graph)];
    return new IdRecycler(allocators, () => this.history.head.graph);
  }

  #pinTip(): { graph: Graph; release(): void } {
    const graph = this.history.tip.graph.pin();
    return { graph, release: () => graph.release() };
  }

  /** Changes derived data in the commit queue, as when an index has been populated. */
  async #amend(work: (tip: Graph, draft: WritableGraph) => Task<void>): Promise<void> {
    await this.history.commit({
      changes: null,
      replayCost: 0,
      build: (tip) => changeFork(tip.graph, (draft) => work(tip.graph, draft)),
      applied: (commit: Commit) => this.indexes.committed(commit.graph),
      published: (commit: Commit) => this.indexes.published(commit.graph, commit.number),
    });
  }
}

/** Forks `graph`, changes the fork and seals it. It is released if that fails. */
export function* changeFork(graph: Graph, change: (draft: WritableGraph) => Task<void>): Task<Graph> {
  const draft = graph.fork();
  try {
    yield* change(draft);
  } catch (error) {
    draft.release();
    throw error;
  }
  return draft.seal();
}
