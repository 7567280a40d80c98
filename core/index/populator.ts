import type { DetachedPages, Graph, WritableGraph } from '../store/index.js';
import { Cancellation, drive, nextTurn } from '../tasks/index.js';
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
  #running: { readonly indexId: number; readonly cancellation: Cancellation } | null = null;

  constructor(host: IndexHost) {
    this.#host = host;
  }

  /** Must be called in the same turn in which the version became the tip. */
  noteCommit(touched: Touched | null, hasIndex: (indexId: number) => boolean): void {
    if (this.#backlog !== null && touched !== null) addTouched(this.#backlog, touched);
    this.#want(hasIndex);
  }

  get isIdle(): boolean {
    return this.#builds.size === 0;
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
    this.#want(() => false);
    return this.#lastBuild;
  }

  /** Cancels the running build if its index is no longer wanted. */
  #want(hasIndex: (indexId: number) => boolean): void {
    this.#hasIndex = hasIndex;
    if (this.#running !== null && !hasIndex(this.#running.indexId)) this.#running.cancellation.cancel(new Abandoned());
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
    await nextTurn('background');
    const ensureWanted = (): void => {
      if (!this.#hasIndex(build.indexId)) throw new Abandoned();
    };
    ensureWanted();
    const cancellation = new Cancellation();
    const inBackground = async (work: Generator<void, void>): Promise<void> => drive(work, cancellation, 'background');
    this.#running = { indexId: build.indexId, cancellation };
    let reflected = this.#host.pinTip();
    let pages: DetachedPages | null = reflected.graph.detachedPages();
    let backlog = (this.#backlog = nothingTouched());
    try {
      await inBackground(build.build(reflected.graph, pages));
      for (let round = 0; round < roundsMax; round++) {
        if (backlog.nodes.size + backlog.relationships.size <= lastRoundEntitiesMax) break;
        const [before, touched] = [reflected, backlog];
        reflected = this.#host.pinTip();
        backlog = this.#backlog = nothingTouched();
        const change = { before: before.graph, after: reflected.graph, touched };
        await inBackground(build.catchUp(change, pages)).finally(() => before.release());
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
      this.#backlog = this.#running = null;
      pages?.release();
      reflected.release();
    }
  }
}
