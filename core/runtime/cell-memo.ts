import { codeInCell, encodedBlobOfCell } from '../store/index.js';
import type { Value } from '../values/index.js';
import type { Frame } from './frame.js';
import { Holder } from './holder.js';
import { PairNumbering } from './integer-numbering.js';

/** A statement with fewer rows than this gains nothing, and pays for no table. */
const evaluationsUnkept = 16;
/** Past this many results, more are kept only while enough are found again. */
const resultsOnTrial = 1024;
/** For all the memos of an execution together. */
const keptBytesMax = 1 << 20;
const bytesPerKey = 64;

/** A dictionary code, or the complement of an encoded value's blob. -1 for a cell whose value is unlikely to come again. */
function keyOf(cell: number): number {
  const code = codeInCell(cell);
  return code >= 0 ? code : ~encodedBlobOfCell(cell);
}

/** The results of an expression that reads nothing but one property, in a graph that does not change. */
export class CellMemo {
  readonly #frame: Frame;
  readonly #holder: Holder;
  readonly #keys: PairNumbering;
  readonly #results: Value[] = [];
  #evaluations = 0;
  #hits = 0;

  constructor(frame: Frame) {
    this.#frame = frame;
    this.#holder = new Holder(frame.context.environment.memory);
    this.#keys = new PairNumbering(this.#holder);
  }

  get(cell: number): Value | undefined {
    const key = keyOf(cell);
    const number = key === -1 ? -1 : this.#keys.find(key, 0);
    if (number < 0) return undefined;
    this.#hits++;
    return this.#results[number];
  }

  /** Call it only after `get` has given nothing. */
  set(cell: number, result: Value): void {
    const key = keyOf(cell);
    if (key === -1 || ++this.#evaluations <= evaluationsUnkept || this.#frame.memoizedBytes >= keptBytesMax) return;
    if (this.#results.length >= resultsOnTrial + 8 * this.#hits) return;
    const bytes = 8 + this.#holder.bytesOf(result);
    if ((this.#frame.memoizedBytes += bytesPerKey + bytes) >= keptBytesMax) return;
    this.#holder.hold(bytes);
    this.#results[this.#keys.numberOf(key, 0)] = result;
  }
}
