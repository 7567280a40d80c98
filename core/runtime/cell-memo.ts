import { codeInCell, encodedBlobOfCell } from '../store/index.js';
import type { MemoryAccount, Value } from '../values/index.js';
import { Holder } from './holder.js';
import { IntegerNumbering } from './integer-numbering.js';

/** A statement with fewer rows than this gains nothing, and pays for no table. */
const evaluationsUnkept = 16;
/** Past this many results, more are kept only while enough are found again. */
const resultsOnTrial = 1024;
const keptBytesMax = 1 << 20;

/** A dictionary code, or the complement of an encoded value's blob. -1 for a cell whose value is unlikely to come again. */
function keyOf(cell: number): number {
  const code = codeInCell(cell);
  return code >= 0 ? code : ~encodedBlobOfCell(cell);
}

/** The results of an expression that reads nothing but one property, in a graph that does not change. */
export class CellMemo {
  readonly #holder: Holder;
  readonly #keys: IntegerNumbering;
  readonly #results: Value[] = [];
  #evaluations = 0;
  #hits = 0;
  #bytes = 0;

  constructor(memory: MemoryAccount) {
    this.#holder = new Holder(memory);
    this.#keys = new IntegerNumbering(this.#holder);
  }

  get(cell: number): Value | undefined {
    const key = keyOf(cell);
    const number = key === -1 ? -1 : this.#keys.find(key);
    if (number < 0) return undefined;
    this.#hits++;
    return this.#results[number];
  }

  /** Call it only after `get` has given nothing. */
  set(cell: number, result: Value): void {
    const key = keyOf(cell);
    if (key === -1 || ++this.#evaluations <= evaluationsUnkept || this.#bytes >= keptBytesMax) return;
    if (this.#results.length >= resultsOnTrial + 8 * this.#hits) return;
    const bytes = 8 + this.#holder.bytesOf(result);
    if ((this.#bytes += bytes) >= keptBytesMax) return;
    this.#holder.hold(bytes);
    this.#results[this.#keys.numberOf(key)] = result;
  }
}
