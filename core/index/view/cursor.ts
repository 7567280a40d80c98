import { assert } from '../../errors/index.js';
import { viewRowsPerSeek } from '../../planner/cost/units.js';
import type { Graph } from '../../store/index.js';
import { isList, type Value } from '../../values/index.js';
import { noteRead } from '../usage.js';
import { CellTree } from './cell-tree.js';
import { viewById } from './state.js';
import { shapeOf } from './table.js';

/** Reads a table of a view for a query: select a range of rows, then call `next` until it gives 0. */
export class ViewCursor {
  readonly #tree: CellTree;
  readonly #descending: readonly boolean[];
  /** The keys that bound the range. */
  #first: Value[] = [];
  #last: Value[] = [];
  /** The ranks of the rows that are known to be in the range, and have not been read. */
  #from = 0;
  #to = 0;
  /** How many ends of the range have been searched for. A top-k often wants only the first row, so the other end waits. */
  #endsFound = 0;

  constructor(graph: Graph, indexId: number, table: number) {
    const { tables, contents, usage } = viewById(graph, indexId);
    assert(contents !== null, 'a plan runs on a version that has its indexes');
    this.#tree = new CellTree(shapeOf(tables[table]), contents.tables[table].tree.root);
    this.#descending = tables[table].descending;
    noteRead(usage);
  }

  /**
   * Selects the rows whose first keys are equivalent to `leading`, and whose next key lies between two values in the
   * order of ORDER BY, both included. A bound is undefined if there is none. From an undefined key on, any row will do.
   */
  select(keys: (Value | undefined)[], lower: Value | undefined, upper: Value | undefined): void {
    const open = keys.indexOf(undefined);
    if (open >= 0) return this.select(keys.slice(0, open), undefined, undefined);
    const leading = keys as Value[];
    const [first, last] = this.#descending[leading.length] ? [upper, lower] : [lower, upper];
    this.#first = first === undefined ? leading : [...leading, first];
    this.#last = last === undefined ? leading : [...leading, last];
    this.#from = this.#to = this.#endsFound = 0;
  }

  /** Whether reading all rows with these first keys is quicker than a seek for each item of a list, as the next key. */
  isScanQuicker(keys: (Value | undefined)[], list: Value): boolean {
    if (keys.includes(undefined)) return true;
    if (!isList(list) || list.length < 2) return false;
    const first = this.#tree.rankOf(keys as Value[], keys.length, false);
    return this.#tree.rankOf(keys as Value[], keys.length, true) - first < viewRowsPerSeek * list.length;
  }

  /** The address of the next row. */
  next(): number {
    return this.#from < this.#to || this.#findEnd(false) ? this.#tree.rowAt(this.#from++) : 0;
  }

  /** The same from the end of the range. One range is read in one direction only. */
  previous(): number {
    return this.#from < this.#to || this.#findEnd(true) ? this.#tree.rowAt(--this.#to) : 0;
  }

  /** Returns whether that has shown more rows to be in the range. */
  #findEnd(backward: boolean): boolean {
    const tree = this.#tree;
    const near = backward ? this.#last : this.#first;
    const far = backward ? this.#first : this.#last;
    if (this.#endsFound === 0) {
      const rank = tree.rankOf(near, near.length, backward) - (backward ? 1 : 0);
      const isInRange =
        rank >= 0 && rank < tree.size && tree.compare(tree.rowAt(rank), far, far.length) !== (backward ? -1 : 1);
      this.#from = rank;
      this.#to = isInRange ? rank + 1 : rank;
      this.#endsFound = isInRange ? 1 : 2;
    } else if (this.#endsFound++ === 1) {
      const rank = tree.rankOf(far, far.length, !backward);
      if (backward) this.#from = rank;
      else this.#to = rank;
    }
    return this.#from < this.#to;
  }
}
