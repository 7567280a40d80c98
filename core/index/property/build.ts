import { type Graph, nextMember, readProperty } from '../../store/index.js';
import { equals, estimateBytes } from '../../values/index.js';
import type { PropertyIndex } from '../catalog.js';
import { memberCount, members, propertyColumn } from '../entities.js';
import { compareRows, type PageSource, RowBuffer, sortRows, TreeBuilder } from '../tree/index.js';
import { abbreviate, ABBREVIATION_WORDS, isExact } from './abbreviation.js';
import { covers, indexedValues, rowWidth } from './entries.js';
import { TieSort, valueBytesPerSlice } from './tie-sort.js';

const rowsPerSlice = 32_768;
/** Handling a row takes about as long as reading this much of a value. */
const bytesPerRow = 32;

/** Told of two entities with equal values. */
export type DuplicateHandler = (first: number, second: number) => void;

/** Builds a property index from the graph by one sort, and returns its root. */
export function* buildPropertyIndex(
  graph: Graph,
  pages: PageSource,
  index: PropertyIndex,
  onDuplicate: DuplicateHandler | null,
): Generator<void, number> {
  const rows = new RowBuffer(rowWidth(index), memberCount(graph, index.entity, index.token));
  for (let id = 0; (id = collectRows(graph, index, id, rows)) >= 0;) yield;
  yield* sortRows(rows);
  yield* orderTies(graph, index, rows);
  for (let row = 1; onDuplicate !== null && row < rows.count; yield) {
    row = findDuplicates(graph, index, rows, row, onDuplicate);
  }
  const builder = new TreeBuilder(pages);
  yield* builder.append(rows);
  return builder.finish();
}

/** Adds a slice of rows, and returns the id to go on from, or -1. */
function collectRows(graph: Graph, index: PropertyIndex, from: number, rows: RowBuffer): number {
  const root = members(graph, index.entity, index.token);
  const columns = index.keys.map((key) => propertyColumn(graph, index.entity, key));
  const { data, width } = rows;
  let id = nextMember(root, from);
  for (
    let bytes = 0;
    id >= 0 && bytes < rowsPerSlice * bytesPerRow;
    bytes += bytesPerRow, id = nextMember(root, id + 1)
  ) {
    const at = rows.count * width;
    let property = 0;
    for (; property < columns.length; property++) {
      const value = readProperty(columns[property], id);
      if (typeof value !== 'number') bytes += estimateBytes(value);
      if (!covers(index, value)) break;
      abbreviate(value, data, at + property * ABBREVIATION_WORDS);
    }
    if (property < columns.length) continue;
    data[at + width - 1] = id;
    rows.count++;
  }
  return id;
}

/** Puts the runs whose abbreviations tie into their true order. */
function* orderTies(graph: Graph, index: PropertyIndex, rows: RowBuffer): Generator<void, void> {
  const { data, width, count } = rows;
  const ties = new TieSort(graph, index, width);
  for (let from = 0, limit = rowsPerSlice; from < count;) {
    from = nextInexact(rows, from, Math.min(count, limit));
    if (from < Math.min(count, limit)) {
      const to = endOfTie(rows, from);
      if (to - from > 1) yield* ties.sort(data.subarray(from * width, to * width));
      from = to;
    }
    if (from < limit) continue;
    limit = from + rowsPerSlice;
    yield;
  }
}

/** The number of leading words of a row that are exact abbreviations. */
function exactLength({ data, width }: RowBuffer, row: number): number {
  let length = 0;
  while (length < width - 1 && isExact(data, row * width + length)) length += ABBREVIATION_WORDS;
  return length;
}

function nextInexact(rows: RowBuffer, from: number, limit: number): number {
  while (from < limit && exactLength(rows, from) === rows.width - 1) from++;
  return from;
}

function endOfTie(rows: RowBuffer, from: number): number {
  const { data, width, count } = rows;
  const length = exactLength(rows, from) + ABBREVIATION_WORDS;
  let to = from + 1;
  while (to < count && compareRows(data, from * width, data, to * width, length) === 0) to++;
  return to;
}

/** Compares a slice of rows with the one before each, and returns the row to go on from. */
function findDuplicates(
  graph: Graph,
  index: PropertyIndex,
  { data, width, count }: RowBuffer,
  from: number,
  onDuplicate: DuplicateHandler,
): number {
  const limit = Math.min(count, from + rowsPerSlice);
  let row = from;
  for (let bytes = 0; row < limit && bytes < valueBytesPerSlice; row++) {
    const at = row * width;
    if (compareRows(data, at - width, data, at, width - 1) !== 0) continue;
    const [first, second] = [data[at - 1], data[at + width - 1]];
    const values = indexedValues(graph, index, second);
    bytes += estimateBytes(values);
    if (equals(indexedValues(graph, index, first), values)) onDuplicate(first, second);
  }
  return row;
}
