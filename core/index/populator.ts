import { setImmediate as nextTurn } from 'node:timers/promises';
import type { DetachedPages, Graph, WritableGraph } from '../store/index.js';
import { addTouched, type GraphChange, nothingTouched, type Touched } from './watch.js';

export interface PinnedTip {
  readonly graph: Graph;
  release(): void;
}

/** What background work needs from the database. */
export interface IndexHost {
  /** The newest version, durable or not. */
  pinTip(): PinnedTip;
  /** Runs `work` in the commit queue on a fork of the tip, which becomes the tip without a log record. */
  amend(work: (tip: Graph, fork: WritableGraph) => Generator<void, void>): Promise<void>;
}

/** A structure that is built outside any version, while commits go on. */
export interface BackgroundBuild {
  readonly indexId: number;
  build(graph: Graph, pages: DetachedPages): Generator<void, void>;
  catchUp(change: GraphChange, pages: DetachedPages): Generator<void, void>;
  /**
   * Called once the fork has adopted the pages, if the index still exists. Returns false if it freed the pages instead
   * and the build must run again.
   */
  install(fork: WritableGraph): boolean;
  /** Called if the build threw. Its pages have been freed. */
  fail(fork: WritableGraph, error: Error): void;
}

const sliceMs = 3;
/** Commits wait for the last round of catching up, so earlier rounds go on until this few entities are left. */
const lastRoundEntitiesMax = 256;
const roundsMax = 16;

class Abandoned extends Error {}

/** Runs background builds, one after another. */
export class Populator {
  readonly #host: IndexHost;
  /** By index id, a promise that resolves when its queued or running build ends. */
  readonly #builds = new Map<number, Promise<void>>();
  #lastBuild: Promise<void> = Promise.resolve();
  /** What commits have touched since the version that the running build reflects. */
  #backlog: Touched | null = null;
  #hasIndex: (indexId: number) => boolean = () => true;

  constructor(host: IndexHost) {
    this.#host = host;
  }

  /** Must be called in the same turn in which the version became the tip. */
  noteCommit(touched: Touched | null, hasIndex: (indexId: number) => boolean): void {
    if (this.#backlog !== null && touched !== null) addTouched(this.#backlog, touched);
    this.#hasIndex = hasIndex;
  }

  isBuilding(indexId: number): boolean {
    return this.#builds.has(indexId);
  }

  /** Resolves when the index's build has ended, or all builds so far. */
  finished(indexId?: number): Promise<void> {
    return indexId === undefined ? this.#lastBuild : (this.#builds.get(indexId) ?? Promise.resolve());
  }

  start(build: BackgroundBuild): void {
    this.#lastBuild = this.#lastBuild
      .then(() => this.#runOrFail(build))
      .then(() => void this.#builds.delete(build.indexId));
    this.#builds.set(build.indexId, this.#lastBuild);
  }

  /** Abandons all builds, and resolves once they hold no version. */
  close(): Promise<void> {
    this.#hasIndex = () => false;
    return this.#lastBuild;
  }

  async #runOrFail(build: BackgroundBuild): Promise<void> {
    try {
      while (!(await this.#run(build)));
    } catch (error) {
      if (error instanceof Abandoned || !this.#hasIndex(build.indexId)) return;
      const hasIndex = (): boolean => this.#hasIndex(build.indexId);
      const recordFailure = function* (_tip: Graph, fork: WritableGraph): Generator<void, void> {
        if (hasIndex()) build.fail(fork, error as Error);
        yield;
      };
      // If even this is refused, the database takes no more writes, and has reported why.
      await this.#host.amend(recordFailure).catch(() => undefined);
    }
  }

  async #run(build: BackgroundBuild): Promise<boolean> {
    await nextTurn();
    const ensureWanted = (): void => {
      if (!this.#hasIndex(build.indexId)) throw new Abandoned();
    };
    ensureWanted();
    let reflected = this.#host.pinTip();
    let pages: DetachedPages | null = reflected.graph.detachedPages();
    let backlog = (this.#backlog = nothingTouched());
    try {
      await drive(build.build(reflected.graph, pages), ensureWanted);
      for (let round = 0; round < roundsMax; round++) {
        if (backlog.nodes.size + backlog.relationships.size <= lastRoundEntitiesMax) break;
        const [before, touched] = [reflected, backlog];
        reflected = this.#host.pinTip();
        backlog = this.#backlog = nothingTouched();
        const change = { before: before.graph, after: reflected.graph, touched };
        await drive(build.catchUp(change, pages), ensureWanted).finally(() => before.release());
      }
      let isInstalled = false;
      await this.#host.amend(function* (tip, fork) {
        ensureWanted();
        yield* build.catchUp({ before: reflected.graph, after: tip, touched: backlog }, pages!);
        fork.pages.adopt(pages!);
        pages = null;
        isInstalled = build.install(fork);
      });
      return isInstalled;
    } finally {
      this.#backlog = null;
      pages?.release();
      reflected.release();
    }
  }
}

async function drive(work: Generator<void, void>, ensureWanted: () => void): Promise<void> {
  for (let deadline = performance.now() + sliceMs; !work.next().done;) {
    if (performance.now() < deadline) continue;
    await nextTurn();
    ensureWanted();
    deadline = performance.now() + sliceMs;
  }
}
