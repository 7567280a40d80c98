import { assert } from '../../errors/index.js';
import type { Graph } from '../../store/index.js';
import type { Value } from '../../values/index.js';
import { noteRead } from '../usage.js';
import { CellTree } from './cell-tree.js';
import { viewById } from './state.js';
import { shapeOf } from './table.js';

/** Reads a table of a view for a query: select a range of rows, then call `next` until it gives 0. */
export class ViewCursor {
  readonly #tree: CellTree;
  readonly #descending: readonly boolean[];
  #from = 0;
  #to = 0;

  constructor(graph: Graph, indexId: number, table: number) {
    const { tables, contents, usage } = viewById(graph, indexId);
    assert(contents !== null, 'a plan runs on a version that has its indexes');
    this.#tree = new CellTree(shapeOf(tables[table]), contents.tables[table].tree.root);
    this.#descending = tables[table].descending;
    noteRead(usage);
  }

  /**
   * Selects the rows whose first keys are equivalent to `leading`, and whose next key lies between two values in the
   * order of ORDER BY, both included. A bound is undefined if there is none.
   */
  select(leading: Value[], lower: Value | undefined, upper: Value | undefined): void {
    const { length } = leading;
    const [first, last] = this.#descending[length] ? [upper, lower] : [lower, upper];
    this.#from = this.#rankOf(leading, first, false);
    this.#to = this.#rankOf(leading, last, true);
  }

  /** The address of the next row. */
  next(): number {
    return this.#from < this.#to ? this.#tree.rowAt(this.#from++) : 0;
  }

  /** The same from the end of the range. */
  previous(): number {
    return this.#from < this.#to ? this.#tree.rowAt(--this.#to) : 0;
  }

  #rankOf(leading: Value[], bound: Value | undefined, after: boolean): number {
    const key = bound === undefined ? leading : [...leading, bound];
    return this.#tree.rankOf(key, key.length, after);
  }
}
