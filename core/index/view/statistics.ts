import type { Value } from '../../values/index.js';
import { CellTree } from './cell-tree.js';
import type { TableLayout } from './program.js';
import { readRow, shapeOf, type TableContents } from './table.js';

/** What the planner knows of one table of a view. It is plain data, and may also describe a view that is only planned. */
export interface TableStatistics {
  readonly rows: number;
  /** For each number of leading keys from 1, about how many different values they have. */
  readonly distinct: readonly number[];
  /** The same, if each value counts by its rows: a value that a query asks for is more often a popular one. */
  readonly weightedDistinct: readonly number[];
  /** How often a row that it gives occurs, on average. */
  readonly meanCount: number;
  /** The keys of a few rows, spread evenly. */
  readonly sample: readonly (readonly Value[])[];
}

const samplesMax = 32;
const goldenRatio = (Math.sqrt(5) - 1) / 2;

export function tableStatistics(layout: TableLayout, contents: TableContents): TableStatistics {
  const shape = shapeOf(layout);
  const tree = new CellTree(shape, contents.tree.root);
  const { size } = tree;
  const count = Math.min(size, samplesMax);
  const keyCount = layout.descending.length;
  const sample = Array.from({ length: count }, (_, at) =>
    readRow(shape, tree.rowAt(Math.floor(((at + ((at * goldenRatio) % 1)) * size) / count))),
  );
  const meanOf = (figures: readonly number[]): number => figures.reduce((sum, figure) => sum + figure, 0) / count || 1;
  const groupSizes = layout.descending.map((_, last) =>
    sample.map((row) => tree.rankOf(row, last + 1, true) - tree.rankOf(row, last + 1, false)),
  );
  return {
    rows: size,
    distinct: groupSizes.map((sizes) => Math.max(1, size * meanOf(sizes.map((rows) => 1 / rows)))),
    weightedDistinct: groupSizes.map((sizes) => Math.max(1, size / meanOf(sizes))),
    meanCount: meanOf(sample.map((row) => row[keyCount] as number)),
    sample: sample.map((row) => row.slice(0, keyCount)),
  };
}
