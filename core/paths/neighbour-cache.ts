import { type Graph, words } from '../store/index.js';
import { type CachedLists, type Hop, HopCursor } from './hop.js';

const memory = words;

const KEPT_CACHES_MAX = 4;
const NODE_IDS_MAX = 1 << 22;
const LIST_WORDS_MAX = 1 << 21;
/** A longer list is read as quickly from the store. */
const DEGREE_MAX = 64;
const READS_MIN = 4096;
const NOT_KEPT = -1;

/**
 * Contiguous copies of the short adjacency lists that one hop has read in one graph version. In the store, each type
 * and direction costs up to three cache misses, and the searches of a batch visit the same nodes repeatedly. Each
 * thread keeps its most recently used caches.
 */
export class NeighbourCache implements CachedLists {
  static readonly #kept: NeighbourCache[] = [];

  /** For each node met, [its degree] and then (neighbour, relationship) pairs, in the order of a `HopCursor`. */
  lists = new Int32Array(1024);
  #end = 1;
  /** By node: where its list starts, 0 if it has not been met, or `NOT_KEPT`. */
  readonly #starts: Int32Array;
  readonly #graph: Graph;
  readonly #key: string;
  readonly #cursor = new HopCursor();

  private constructor(graph: Graph, key: string) {
    this.#graph = graph;
    this.#key = key;
    this.#starts = new Int32Array(graph.nodeIdLimit);
  }

  /** Null until a search has read enough to pay for one. */
  static for(graph: Graph, hop: Hop, reads: number): NeighbourCache | null {
    const { nodeIdLimit } = graph;
    if (reads < READS_MIN || reads < nodeIdLimit >> 4 || nodeIdLimit > NODE_IDS_MAX || !graph.isSealed) return null;
    const [kept, { key }] = [NeighbourCache.#kept, hop];
    const at = kept.findIndex((cache) => cache.#graph === graph && cache.#key === key);
    const cache = at < 0 ? new NeighbourCache(graph, key) : kept.splice(at, 1)[0];
    if (kept.push(cache) > KEPT_CACHES_MAX) kept.shift();
    return cache;
  }

  startOf(node: number, hop: Hop): number {
    return this.#starts[node] || (this.#starts[node] = this.#copy(node, hop));
  }

  #copy(node: number, hop: Hop): number {
    const start = this.#end;
    const limit = start + 1 + 2 * DEGREE_MAX;
    if (limit > this.lists.length) {
      if (limit > LIST_WORDS_MAX) return NOT_KEPT;
      const larger = new Int32Array(2 * this.lists.length);
      larger.set(this.lists);
      this.lists = larger;
    }
    const { lists } = this;
    const cursor = this.#cursor;
    let at = start + 1;
    for (cursor.open(this.#graph, hop, node, -1); cursor.advance();) {
      if (at + cursor.end - cursor.pair > limit) return NOT_KEPT;
      for (let pair = cursor.pair; pair < cursor.end; pair += 2) {
        if (memory[pair] === cursor.skipped) continue;
        lists[at++] = memory[pair];
        lists[at++] = memory[pair + 1];
      }
    }
    lists[start] = (at - start) >> 1;
    this.#end = at;
    return start;
  }
}
