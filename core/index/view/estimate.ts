/**
 * Estimates a view by building it from a sample of its matches. Groups grow more slowly than matches do, so it looks at
 * how each table grew while the sample doubled, and supposes that it goes on so.
 */

import type { Graph } from '../../store/index.js';
import { rowCountOf, type StoredTree } from './cell-tree.js';
import { emptyView, ViewEditor } from './editor.js';
import type { RowConsumer, ViewProgram } from './program.js';
import { type TableStatistics, tableStatistics } from './statistics.js';

export interface ViewEstimate {
  readonly matches: number;
  /** The rows that the planner's searches give, which is fewer where they only count a part of the pattern. */
  readonly searchedRows: number;
  /** In all its trees. */
  readonly storedRows: number;
  readonly bytes: number;
  readonly tables: readonly TableStatistics[];
  /** In the sample. See `ViewContents`. */
  readonly failedRows: number;
}

interface Trial {
  readonly share: number;
  readonly failedRows: number;
  readonly matches: number;
  readonly searchedRows: number;
  readonly tables: readonly (TableStatistics & { readonly trees: readonly TreeSize[] })[];
}

interface TreeSize {
  readonly rows: number;
  readonly bytes: number;
}

const sizeOf = ({ root, bytes }: StoredTree): TreeSize => ({ rows: rowCountOf(root), bytes });

/** A trial ends after this many steps of the search or rows, whichever comes first. The two take about as long. */
const [stepsMax, rowsMax] = [500, 16_000];

/** Builds the view from as much of the sample as the effort allows, but from no more than `shareMax`. */
function* runTrial(program: ViewProgram, graph: Graph, shareMax: number): Generator<void, Trial> {
  const pages = graph.detachedPages();
  try {
    const editor = new ViewEditor(program, emptyView(program), graph, pages);
    let share = 1;
    yield* editor.build(function* (consumer) {
      let [steps, isFull] = [0, false];
      // The trial ends in place of a flush, since a flush that was cut short would lose rows.
      const unflushed: RowConsumer = {
        add: (row, count) => !(isFull = !consumer.add(row, count) || editor.rowCount >= rowsMax),
        *flush() {
          yield;
        },
      };
      for (const done of program.sample(graph, unflushed)) {
        if (isFull || ++steps >= stepsMax || (done >= shareMax && done < 1)) return void (share = done);
        yield;
      }
    });
    const tables = editor.contents.tables.map((table, at) => ({
      ...tableStatistics(program.tables[at], table),
      trees: [table, ...table.valueTables].flatMap((one) => (one === null ? [] : sizeOf(one.tree))),
    }));
    return {
      share,
      failedRows: editor.contents.failedRows,
      matches: editor.matchCount,
      searchedRows: editor.rowCount,
      tables,
    };
  } finally {
    pages.release();
  }
}

export function* estimateView(program: ViewProgram, graph: Graph): Generator<void, ViewEstimate> {
  const large = yield* runTrial(program, graph, 1);
  const small = large.share === 1 ? large : yield* runTrial(program, graph, large.share / 4);
  const scale = 1 / large.share;
  const grown = (before: number, now: number): number => {
    if (scale === 1) return now;
    const exponent = Math.log(Math.max(1, now) / Math.max(1, before)) / Math.log(large.share / small.share);
    return (
      now * scale ** (now < 8 || !Number.isFinite(exponent) ? Number(now > 1) : Math.max(0, Math.min(1, exponent)))
    );
  };
  let [bytes, storedRows, rowsBefore] = [0, 0, Infinity];
  const tables = large.tables.map((table, at): TableStatistics => {
    const early = small.tables[at];
    const rows = (rowsBefore = Math.min(rowsBefore, grown(early.rows, table.rows)));
    for (const [place, tree] of table.trees.entries()) {
      const own = place === 0 ? rows : grown(early.trees[place].rows, tree.rows);
      storedRows += own;
      bytes += tree.rows === 0 ? 0 : (tree.bytes * own) / tree.rows;
    }
    const grownAll = (field: 'distinct' | 'weightedDistinct'): number[] =>
      table[field].map((now, key) => Math.max(1, Math.min(rows, grown(early[field][key], now))));
    const meanCount = at === 0 && rows > 0 ? (large.matches * scale) / rows : table.meanCount;
    return {
      rows,
      distinct: grownAll('distinct'),
      weightedDistinct: grownAll('weightedDistinct'),
      meanCount,
      sample: table.sample,
    };
  });
  const [matches, searchedRows] = [large.matches * scale, large.searchedRows * scale];
  return { matches, searchedRows, storedRows, bytes, tables, failedRows: large.failedRows };
}
