/**
 * A breadth-first search from 32 sources at once, for a single repeated step (the multi-source BFS of Then et al.).
 * Each source has a lane: one bit in a mask for each node. Rows arrive one at a time, so the next sources are guessed,
 * from a `Forecast` or else in the order of a label scan. Whenever a batch costs more than separate searches would
 * have, it backs off exponentially.
 */
import { labelSetOf, words } from '../store/index.js';
import { giveBack, takeWords } from '../tasks/index.js';
import { type Hop, HopCursor } from './hop.js';
import type { SearchContext } from './search-context.js';
import type { Forecast } from './spec.js';

const memory = words;

const LANES = 32;
const SIFTED_MAX = 512;
const GUESSED_IDS_MAX = 2048;
/** Sources without neighbours get no lane, so the forecast is asked for more sources than there are lanes. */
const FORECAST_SOURCES = 4 * LANES;
/** Below this a search is too cheap to be worth sharing. */
const SEARCH_WORK_MIN = 512;

export class MultiSourceSearch {
  /** The distance of the node that `nextNode` last gave. */
  depth = 0;
  readonly #context: SearchContext;
  readonly #hop: Hop;
  readonly #forecast: Forecast | null;
  readonly #cursor = new HopCursor();
  #sources: number[] = [];
  #epoch = -1;
  /** By node: [lanes that have reached it][lanes that reach it in the level being built]. */
  #bits: Int32Array = new Int32Array(0);
  /** [node][lanes that first reached it at that level], level after level. */
  #log = new Int32Array(16);
  #logEnd = 0;
  #levelEnds: number[] = [];
  #expanded = 0;
  #isComplete = false;
  #lane = 0;
  /** The next log entry to filter for the open lane. The matches found last, all of one level, are in `#sifted`. */
  #read = 0;
  #sifted = new Int32Array(0);
  #siftedNext = 0;
  #siftedEnd = 0;

  #lastSource = -1;
  /** A running mean of what a separate search costs. */
  #searchWork = 0;
  #batchWork = 0;
  /** How many lanes were read to their end. Only those count as a saving: a separate search could stop early too. */
  #batchUses = 0;
  #rowsToWait = 2;
  #backOff = 8;

  constructor(context: SearchContext, hop: Hop, forecast: Forecast | null) {
    this.#context = context;
    this.#forecast = forecast;
    this.#hop = hop;
  }

  noteSeparateSearch(work: number): void {
    this.#searchWork += (work - this.#searchWork) / 4;
  }

  /** Whether this source gets a lane. Then call `grow` until it returns true, and after that `nextNode`. */
  open(source: number): boolean {
    const ascends = source > this.#lastSource;
    this.#lastSource = source;
    let lane = this.#epoch === this.#context.epoch ? this.#sources.indexOf(source) : -1;
    if (lane < 0) {
      if (this.#batchWork > this.#batchUses * this.#searchWork) this.#rowsToWait = this.#backOff *= 2;
      this.#batchWork = this.#batchUses = 0;
      if (this.#searchWork < SEARCH_WORK_MIN || this.#rowsToWait-- > 0 || !this.#hasNeighbours(source)) return false;
      const foreseen = this.#forecast?.from(source, FORECAST_SOURCES) ?? (ascends ? this.#likeNodesFrom(source) : []);
      const sources = this.#choose(foreseen);
      if (sources.length < 2) return false;
      this.#startBatch(sources);
      lane = 0;
    }
    this.#lane = lane;
    this.#siftedNext = this.#siftedEnd = 0;
    this.#read = this.#levelEnds[0];
    this.depth = 1;
    return true;
  }

  /** Does a little of the batch's search, and says whether it is complete. */
  grow(): boolean {
    if (this.#isComplete) return true;
    const context = this.#context;
    const before = context.work;
    const levelEnd = this.#levelEnds.at(-1)!;
    for (; this.#expanded < levelEnd && context.work < before + 4096; this.#expanded += 2) {
      this.#spread(this.#log[this.#expanded], this.#log[this.#expanded + 1]);
    }
    if (this.#expanded === levelEnd) {
      for (let at = levelEnd; at < this.#logEnd; at += 2) {
        const fresh = 2 * this.#log[at] + 1;
        this.#log[at + 1] = this.#bits[fresh];
        this.#bits[fresh] = 0;
      }
      this.#isComplete = this.#levelEnds.push(this.#logEnd) > context.lengthMax || this.#logEnd === levelEnd;
    }
    this.#batchWork += context.work - before;
    return this.#isComplete;
  }

  /** The next node of the open lane other than its source, nearest first, or -1. */
  nextNode(): number {
    while (this.#siftedNext === this.#siftedEnd) {
      if (this.#read === this.#logEnd) {
        this.#batchUses++;
        return -1;
      }
      this.#sift();
    }
    return this.#sifted[this.#siftedNext++];
  }

  /** Like `nextNode`, but -1 unless a node is ready, which is then as far away as the last. */
  nextOfLevel(): number {
    return this.#siftedNext < this.#siftedEnd ? this.#sifted[this.#siftedNext++] : -1;
  }

  close(): void {
    giveBack(this.#bits);
    this.#bits = new Int32Array(0);
    this.#epoch = -1;
  }

  /**
   * Copies the open lane's next nodes from the log to `#sifted`. It is branch-free, since the test is unpredictable.
   */
  #sift(): void {
    while (this.#read >= this.#levelEnds[this.depth]) this.depth++;
    const log = this.#log;
    const sifted = this.#sifted;
    const lane = this.#lane;
    const end = Math.min(this.#levelEnds[this.depth], this.#read + 2 * SIFTED_MAX);
    let count = 0;
    for (let at = this.#read; at < end; at += 2) {
      sifted[count] = log[at];
      count += (log[at + 1] >>> lane) & 1;
    }
    this.#batchWork += (end - this.#read) >> 4;
    this.#context.work += count;
    this.#read = end;
    this.#siftedNext = 0;
    this.#siftedEnd = count;
  }

  #hasNeighbours(node: number): boolean {
    this.#cursor.open(this.#context.graph, this.#hop, node, -1);
    return this.#cursor.advance();
  }

  *#likeNodesFrom(first: number): Iterable<number> {
    const { nodeTable } = this.#context.graph;
    for (let node = first; node < first + GUESSED_IDS_MAX; node++) {
      if (labelSetOf(nodeTable, node) === labelSetOf(nodeTable, first)) yield node;
    }
  }

  #choose(foreseen: Iterable<number>): number[] {
    const sources: number[] = [];
    for (const node of foreseen) {
      if (!sources.includes(node) && this.#hasNeighbours(node) && sources.push(node) === LANES) break;
    }
    return sources;
  }

  #startBatch(sources: number[]): void {
    const context = this.#context;
    const { nodeIdLimit } = context.graph;
    if (this.#bits.length < 2 * nodeIdLimit) {
      this.#bits = takeWords(2 * nodeIdLimit);
      this.#sifted = new Int32Array(SIFTED_MAX);
    } else {
      for (let at = 0; at < this.#logEnd; at += 2)
        this.#bits[2 * this.#log[at]] = this.#bits[2 * this.#log[at] + 1] = 0;
    }
    this.#sources = sources;
    this.#logEnd = this.#expanded = 0;
    for (const [lane, node] of sources.entries()) {
      this.#append(node);
      this.#log[this.#logEnd - 1] = this.#bits[2 * node] = 1 << lane;
    }
    this.#levelEnds = [this.#logEnd];
    this.#isComplete = false;
    this.#epoch = context.epoch;
  }

  #spread(node: number, laneMask: number): void {
    const bits = this.#bits;
    const hop = this.#hop;
    const cursor = this.#cursor;
    this.#context.work += 2;
    for (cursor.open(this.#context.graph, hop, node, -1); cursor.advance();) {
      this.#context.work += (cursor.end - cursor.pair) >> 1;
      this.#context.reads += (cursor.end - cursor.pair) >> 1;
      for (let pair = cursor.pair, end = cursor.end; pair < end; pair += 2) {
        const neighbour = memory[pair];
        const fresh = laneMask & ~bits[2 * neighbour];
        if (fresh === 0 || (hop.isFiltered && !hop.accepts(node, memory[pair + 1], neighbour))) continue;
        if (bits[2 * neighbour + 1] === 0) this.#append(neighbour);
        bits[2 * neighbour] |= fresh;
        bits[2 * neighbour + 1] |= fresh;
      }
    }
  }

  #append(node: number): void {
    if (this.#logEnd === this.#log.length) this.#log = this.#context.grown(this.#log);
    this.#log[this.#logEnd] = node;
    this.#logEnd += 2;
  }
}
