import type { Graph, Pages } from '../../store/index.js';
import type { Value } from '../../values/index.js';
import { CellTree, rowCountOf } from './cell-tree.js';
import type { RowConsumer, TableLayout, ViewProgram } from './program.js';
import {
  bytesOfTable,
  emptyContents,
  readRow,
  type RowListener,
  shapeOf,
  type TableContents,
  TableEditor,
} from './table.js';

/** A view's rows in one version. */
export interface ViewContents {
  readonly tables: readonly TableContents[];
  /** Rows that are left out because an expression fails for them. While there are any, queries do not read the view. */
  readonly failedRows: number;
}

/** Bounds what an editor holds on the heap, whatever the size of the change. */
const pendingBytesMax = 4 << 20;

export function emptyView({ tables }: ViewProgram): ViewContents {
  return { tables: tables.map(emptyContents), failedRows: 0 };
}

export function bytesOfView({ tables }: ViewContents): number {
  return tables.reduce((bytes, table) => bytes + bytesOfTable(table), 0);
}

export interface EditorOptions {
  /** Called after each batch of changes with the view's new size. It may throw. */
  readonly checkBytes?: (bytes: number) => void;
  /** Hears of the changes of the last table. */
  readonly listener?: RowListener | null;
}

/** Changes a view's tables, each of which passes its own changes on to the next. */
export class ViewEditor implements RowConsumer {
  /** How many rows the first table has taken, and how many matches they stand for. */
  rowCount = 0;
  matchCount = 0;
  readonly #program: ViewProgram;
  readonly #graph: Graph;
  readonly #tables: readonly TableEditor[];
  readonly #options: EditorOptions;
  #failedRows: number;

  constructor(program: ViewProgram, contents: ViewContents, graph: Graph, pages: Pages, options: EditorOptions = {}) {
    this.#program = program;
    this.#graph = graph;
    this.#tables = program.tables.map((layout, at) => new TableEditor(layout, contents.tables[at], pages));
    this.#options = options;
    this.#failedRows = contents.failedRows;
  }

  get contents(): ViewContents {
    return { tables: this.#tables.map((table) => table.contents), failedRows: this.#failedRows };
  }

  add(row: Value[], count: number): boolean {
    this.rowCount++;
    this.matchCount += count;
    return this.#addTo(0, row, count);
  }

  /** Brings the first table up to date, and with it all the others. */
  *flush(): Generator<void, void> {
    for (let at = 0; at < this.#tables.length; at++) yield* this.#flushTable(at);
    this.#options.checkBytes?.(bytesOfView(this.contents));
  }

  /**
   * Gives the tables all their rows. `fill` feeds the first. Each later one is filled from the finished table before it,
   * which spares it the many states that a group goes through meanwhile.
   */
  *build(fill: (consumer: RowConsumer) => Generator<void, void>): Generator<void, void> {
    for (const [at, table] of this.#tables.entries()) {
      const consumer: RowConsumer = {
        add: (row, count) => (at === 0 ? this.add(row, count) : this.#addTo(at, row, count)),
        flush: () => this.#flushAlone(table),
      };
      if (at === 0) yield* fill(consumer);
      else yield* this.#deriveAll(at, consumer);
      yield* consumer.flush();
    }
  }

  clear(): void {
    for (const table of this.#tables) table.clear();
  }

  #addTo(at: number, row: Value[], count: number): boolean {
    const table = this.#tables[at];
    if (table.accepts(row)) table.add(row, count);
    else this.#failedRows += count;
    return table.pendingBytes < pendingBytesMax;
  }

  *#flushAlone(table: TableEditor): Generator<void, void> {
    yield* table.flush(null);
    this.#options.checkBytes?.(bytesOfView(this.contents));
  }

  *#flushTable(at: number): Generator<void, void> {
    if (at === this.#tables.length - 1) return yield* this.#tables[at].flush(this.#options.listener ?? null);
    const rows: Value[][] = [];
    yield* this.#tables[at].flush((row, count) => rows.push([...row, count]));
    if (rows.length === 0) return;
    // These are at most two rows for each group that was pending, so the next table can wait for all of them.
    const add = (row: Value[], count: number): boolean => (this.#addTo(at + 1, row, count), true);
    yield* this.#program.derive(this.#graph, at + 1, rows, { add, *flush() {} });
  }

  *#deriveAll(at: number, consumer: RowConsumer): Generator<void, void> {
    let rows: Value[][] = [];
    for (const [row, count] of rowsOf(this.#program.tables[at - 1], this.#tables[at - 1].contents)) {
      if (rows.push([...row, count]) < 1024) continue;
      yield* this.#program.derive(this.#graph, at, rows, consumer);
      rows = [];
      yield;
    }
    yield* this.#program.derive(this.#graph, at, rows, consumer);
  }
}

/** The rows that a table gives, each with how often. */
export function* rowsOf(layout: TableLayout, { tree: { root } }: TableContents): Iterable<[Value[], number]> {
  const shape = shapeOf(layout);
  const tree = new CellTree(shape, root);
  for (let rank = 0; rank < tree.size; rank++) {
    const row = readRow(shape, tree.rowAt(rank));
    yield [row, layout.isGrouping ? 1 : (row[layout.descending.length] as number)];
  }
}

/** The number of different rows that a view has. */
export function entriesOf({ tables }: ViewContents): number {
  return rowCountOf(tables.at(-1)!.tree.root);
}
