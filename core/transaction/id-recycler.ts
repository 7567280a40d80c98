import { type Graph, type IdAllocator, NODE, RELATIONSHIP } from '../store/index.js';
import { drive } from '../tasks/index.js';
import type { IdRuns } from './id-runs.js';

/** Gives ids back to their allocators. Each `ids` is indexed by `EntityKind`, and the caller must not use it again. */
export class IdRecycler {
  /** By `EntityKind`. */
  readonly allocators: readonly IdAllocator[];
  readonly #head: () => Graph;
  #isWaiting = false;
  /**
   * Ids deleted while an earlier batch waits for old readers. All commits share this one list, so that a long reader
   * does not cost heap for each commit.
   */
  #later: readonly IdRuns[] | null = null;

  constructor(allocators: readonly IdAllocator[], head: () => Graph) {
    this.allocators = allocators;
    this.#head = head;
  }

  /** For ids that no version has. */
  release(ids: readonly IdRuns[]): void {
    for (const kind of [NODE, RELATIONSHIP]) {
      if (ids[kind].size > 0) void drive(ids[kind].truncate(0, this.allocators[kind]));
    }
  }

  /** For ids that the head no longer has, but older versions may. */
  releaseOnceUnseen(ids: readonly IdRuns[]): void {
    if (ids[NODE].size + ids[RELATIONSHIP].size === 0) return;
    if (!this.#isWaiting) this.#wait(ids);
    else if (this.#later === null) this.#later = ids;
    else for (const kind of [NODE, RELATIONSHIP]) this.#later[kind].addAll(ids[kind]);
  }

  #wait(ids: readonly IdRuns[]): void {
    this.#isWaiting = true;
    this.#head().afterOlderVersions(() => {
      const later = this.#later;
      this.#later = null;
      this.#isWaiting = false;
      this.release(ids);
      if (later !== null) this.#wait(later);
    });
  }
}
