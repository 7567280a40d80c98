import type { Graph } from '../../store/index.js';
import type { Verification } from '../plugin.js';
import { CellTree } from './cell-tree.js';
import { emptyView, entriesOf, rowsOf, type ViewContents, ViewEditor } from './editor.js';
import type { TableLayout, ViewProgram } from './program.js';
import { areIdentical, keyOf, readRow, shapeOf, type TableContents } from './table.js';

/** Builds a view afresh, and counts the rows in which its tables differ from those that the version has. */
export function* verifyView(program: ViewProgram, graph: Graph, stored: ViewContents): Generator<void, Verification> {
  const pages = graph.detachedPages();
  try {
    const editor = new ViewEditor(program, emptyView(program), graph, pages);
    yield* editor.build((consumer) => program.scan(graph, consumer));
    const fresh = editor.contents;
    let missing = Math.max(0, fresh.failedRows - stored.failedRows);
    let extra = Math.max(0, stored.failedRows - fresh.failedRows);
    for (const [at, layout] of program.tables.entries()) {
      missing += yield* countAbsent(layout, fresh.tables[at], stored.tables[at]);
      extra += yield* countAbsent(layout, stored.tables[at], fresh.tables[at]);
    }
    return { entries: entriesOf(stored), missing, extra };
  } finally {
    pages.release();
  }
}

/** How many rows of one table are not in the other, with the same count and aggregates. */
function* countAbsent(layout: TableLayout, table: TableContents, other: TableContents): Generator<void, number> {
  const shape = shapeOf(layout);
  const tree = new CellTree(shape, other.tree.root);
  let [absent, seen] = [0, 0];
  for (const [row] of rowsOf(layout, table)) {
    const key = keyOf(row, layout.descending.length);
    const rank = tree.rankOf(key, key.length, false);
    if (!tree.startsWith(rank, key, key.length) || !areIdentical(row, readRow(shape, tree.rowAt(rank)))) absent++;
    if (++seen % 256 === 0) yield;
  }
  return absent;
}
