/**
 * One table of a view: a tree with a row for each group.
 *
 * Row: [keys][form][count], then a cell for each count, min or max, and the three of `SumCells` for each sum.
 *
 * 1. Keys such as 1 and 1.0 are one group to Cypher, but which of them it shows depends on the rows that the group has.
 *    So they are kept as separate rows, *twins*, which differ in `form`. A query does not read a view that has twins.
 * 2. For `min`, `max` and DISTINCT, a *value table* counts the rows of each group and value. Taking a value away then
 *    needs no search of the graph.
 */

import type { Pages } from '../../store/index.js';
import {
  equivalent,
  estimateBytes,
  hashValue,
  isList,
  isMap,
  isNumber,
  mixHash,
  type NumberValue,
  type Value,
  WholeFloat,
} from '../../values/index.js';
import { CellTreeEditor, emptyTree, type StoredTree, type TreeShape } from './cell-tree.js';
import { readViewCell } from './cells.js';
import { ExactSum } from './exact-sum.js';
import { type AggregateLayout, failedValue, type TableLayout } from './program.js';

export interface TableContents {
  readonly tree: StoredTree;
  /** Rows whose form is not null. Without any there can be no twins. */
  readonly formedRows: number;
  readonly twins: number;
  /** By aggregate. */
  readonly valueTables: readonly (TableContents | null)[];
}

/** Takes a row that a table gives, with a signed count. `isTwin` says that the table has an equivalent row. */
export type RowListener = (row: Value[], count: number, isTwin: boolean) => void;

/** The change of one group that has not reached the tree yet. */
interface PendingGroup {
  /** The keys and the form. */
  readonly key: Value[];
  count: number;
  /** By aggregate. */
  readonly changes: (number | ExactSum)[];
  /** Another group with the same hash. */
  readonly next: PendingGroup | undefined;
}

const groupsPerStep = 128;
const bytesPerGroup = 160;

const needsValueTable = ({ name, distinct }: AggregateLayout): boolean => distinct || name === 'min' || name === 'max';

/** A value table's keys are those of its owner, their form, and the value. */
function valueLayoutOf({ descending }: TableLayout): TableLayout {
  return { descending: [...descending, false, false], aggregates: [], isGrouping: true };
}

export function emptyContents({ aggregates }: TableLayout): TableContents {
  const empty = { tree: emptyTree, formedRows: 0, twins: 0, valueTables: [] };
  return { ...empty, valueTables: aggregates.map((aggregate) => (needsValueTable(aggregate) ? empty : null)) };
}

export function bytesOfTable({ tree, valueTables }: TableContents): number {
  return valueTables.reduce((bytes, table) => bytes + (table?.tree.bytes ?? 0), tree.bytes);
}

export interface RowShape extends TreeShape {
  /** For each value of a row that the table gives, its cell. A sum's correction is in the next one. */
  readonly cells: readonly number[];
}

const shapes = new WeakMap<TableLayout, RowShape>();

export function shapeOf(layout: TableLayout): RowShape {
  let shape = shapes.get(layout);
  if (shape !== undefined) return shape;
  const keyCount = layout.descending.length;
  const cells = [...layout.descending.keys(), keyCount + 1];
  let width = keyCount + 2;
  for (const { name } of layout.aggregates) {
    cells.push(width);
    width += name === 'sum' ? 3 : 1;
  }
  shapes.set(layout, (shape = { width, descending: [...layout.descending, false], cells }));
  return shape;
}

export function readRow({ cells }: RowShape, address: number): Value[] {
  const row = new Array<Value>(cells.length);
  for (let at = 0; at < cells.length; at++) row[at] = readViewCell(address + 2 * cells[at]);
  return row;
}

/** What tells a value from the others that are equivalent to it. It is empty for nearly all. */
function formOf(value: Value): string {
  if (typeof value === 'number') return Math.abs(value) > Number.MAX_SAFE_INTEGER ? 'f' : '';
  if (typeof value !== 'object' || value === null) return '';
  if (value instanceof WholeFloat) return Object.is(value.value, -0) ? 'z' : 'f';
  if (value instanceof Uint8Array) return 'b';
  if (isList(value)) return formOfItems(value, value.length);
  return isMap(value) ? formOf([...value.keys()].sort().map((key) => value.get(key)!)) : '';
}

function formOfItems(items: readonly Value[], length: number): string {
  let form = '';
  for (let at = 0; at < length; at++) {
    const own = formOf(items[at]);
    if (own !== '') form += `${at}${own};`;
  }
  return form;
}

/** A row's first `keyCount` values, followed by their form. */
export function keyOf(row: readonly Value[], keyCount: number): Value[] {
  const key = row.slice(0, keyCount);
  key.push(formOfItems(row, keyCount) || null);
  return key;
}

export function areIdentical(a: readonly Value[], b: readonly Value[]): boolean {
  return equivalent(a, b) && formOf(a) === formOf(b);
}

/** A removal met no row. Only a definition whose values depend on the order of evaluation can cause that. */
export class InexactView extends Error {
  constructor() {
    super(
      'A row that the graph no longer has was not in the index, so its definition does not give repeatable values.',
    );
  }
}

/** Gathers changes by group, and merges them into the tree. */
export class TableEditor {
  readonly #layout: TableLayout;
  readonly #shape: RowShape;
  readonly #keyCount: number;
  readonly #tree: CellTreeEditor;
  readonly #valueTables: (TableEditor | null)[];
  readonly #byHash = new Map<number, PendingGroup>();
  #pending: PendingGroup[] = [];
  #pendingBytes = 0;
  #formedRows: number;
  #twins: number;

  constructor(layout: TableLayout, contents: TableContents, pages: Pages) {
    this.#layout = layout;
    this.#shape = shapeOf(layout);
    this.#keyCount = layout.descending.length;
    this.#tree = new CellTreeEditor(this.#shape, contents.tree, pages);
    this.#valueTables = contents.valueTables.map(
      (table) => table && new TableEditor(valueLayoutOf(layout), table, pages),
    );
    this.#formedRows = contents.formedRows;
    this.#twins = contents.twins;
    // An aggregate without keys has its one row even if there is nothing to aggregate.
    if (this.#isSingleGroup && contents.tree.root === 0) this.#groupOf([]);
  }

  get contents(): TableContents {
    const valueTables = this.#valueTables.map((table) => table?.contents ?? null);
    return { tree: this.#tree.stored, formedRows: this.#formedRows, twins: this.#twins, valueTables };
  }

  /** About what the changes that have not been flushed take on the heap. */
  get pendingBytes(): number {
    let bytes = this.#pendingBytes;
    for (const table of this.#valueTables) if (table !== null) bytes += table.#pendingBytes;
    return bytes;
  }

  get #isSingleGroup(): boolean {
    return this.#keyCount === 0 && this.#layout.isGrouping;
  }

  /** Whether all of the row's values could be computed, and those to be summed are numbers. */
  accepts(row: readonly Value[]): boolean {
    const { aggregates } = this.#layout;
    for (let at = 0; at < aggregates.length; at++) {
      const argument = row[this.#keyCount + at];
      if (aggregates[at].name === 'sum' && argument !== null && !isNumber(argument)) return false;
    }
    return !row.includes(failedValue);
  }

  add(row: readonly Value[], count: number): void {
    const group = this.#groupOf(row);
    group.count += count;
    for (let at = 0; at < group.changes.length; at++) {
      const argument = row[this.#keyCount + at];
      if (argument === null) continue;
      const valueTable = this.#valueTables[at];
      if (valueTable === null) accumulate(group, at, argument, count);
      else valueTable.add([...group.key, argument], count);
    }
  }

  /** Tells the listener of the rows that go and come. */
  *flush(listener: RowListener | null): Generator<void, void> {
    for (let at = 0; at < this.#valueTables.length; at++) {
      const valueTable = this.#valueTables[at];
      if (valueTable === null) continue;
      const twinsBefore = valueTable.#twins;
      yield* valueTable.flush(this.#distinctListener(at));
      // Whether the sum of distinct 1 and 1.0 is an integer is as open as which of them a group shows.
      if (this.#layout.aggregates[at].name === 'sum') this.#twins += valueTable.#twins - twinsBefore;
    }
    const groups = this.#pending;
    this.#pending = [];
    this.#pendingBytes = 0;
    this.#byHash.clear();
    for (let at = 0; at < groups.length; at++) {
      this.#merge(groups[at], listener);
      if (at % groupsPerStep === groupsPerStep - 1) yield;
    }
  }

  clear(): void {
    this.#tree.clear();
    for (const table of this.#valueTables) table?.clear();
  }

  /** Passes each value that a group gains or loses on to its DISTINCT aggregate. */
  #distinctListener(at: number): RowListener | null {
    const { name } = this.#layout.aggregates[at];
    if (name === 'min' || name === 'max') return null;
    return (row, count, isTwin) => {
      if (name === 'sum' || !isTwin) accumulate(this.#groupOf(row), at, row[this.#keyCount + 1], count);
    };
  }

  #groupOf(row: readonly Value[]): PendingGroup {
    const keyCount = this.#keyCount;
    let hash = 0;
    for (let at = 0; at < keyCount; at++) hash = mixHash(hash, hashValue(row[at]));
    // Small integers are the cheapest keys of a Map.
    hash &= 0x3fffffff;
    const first = this.#byHash.get(hash);
    for (let group = first; group !== undefined; group = group.next) {
      let at = 0;
      while (at < keyCount && equivalent(group.key[at], row[at])) at++;
      if (at === keyCount && (group.key[at] ?? '') === formOfItems(row, keyCount)) return group;
    }
    const changes = this.#layout.aggregates.map(({ name }) => (name === 'sum' ? new ExactSum() : 0));
    const group = { key: keyOf(row, keyCount), count: 0, changes, next: first };
    this.#byHash.set(hash, group);
    this.#pending.push(group);
    this.#pendingBytes += bytesPerGroup + estimateBytes(group.key);
    return group;
  }

  #merge(group: PendingGroup, listener: RowListener | null): void {
    const { key, changes } = group;
    const tree = this.#tree;
    if (group.count === 0 && changes.length === 0 && !this.#isSingleGroup) return;
    const rank = tree.rankOf(key, key.length, false);
    const old = tree.startsWith(rank, key, key.length) ? readRow(this.#shape, tree.rowAt(rank)) : null;
    const count = group.count + (old === null ? 0 : (old[this.#keyCount] as number));
    if (count < 0) throw new InexactView();
    const stays = count > 0 || this.#isSingleGroup;
    if (old === null && !stays) return;

    let isTwin = false;
    if (!stays) tree.remove(rank);
    if (old === null || !stays) isTwin = this.#countTwin(key, rank, stays ? 1 : -1);
    const address = !stays ? 0 : old === null ? this.#insert(key, rank) : tree.edit(rank);
    if (stays) this.#update(address, group, count);

    if (listener === null) return;
    const row = stays ? readRow(this.#shape, address) : null;
    if (!this.#layout.isGrouping) return listener((row ?? old)!, group.count, isTwin);
    if (old !== null) listener(old, -1, isTwin);
    if (row !== null) listener(row, 1, isTwin);
  }

  /** For a row that is not in the tree, and comes or has gone at this rank. */
  #countTwin(key: readonly Value[], rank: number, change: 1 | -1): boolean {
    const keyCount = this.#keyCount;
    const isFormed = key[keyCount] !== null;
    if (isFormed) this.#formedRows += change;
    if (!isFormed && this.#formedRows === 0) return false;
    const isTwin = this.#tree.startsWith(rank - 1, key, keyCount) || this.#tree.startsWith(rank, key, keyCount);
    if (isTwin) this.#twins += change;
    return isTwin;
  }

  #insert(key: readonly Value[], rank: number): number {
    const address = this.#tree.insert(rank);
    for (let at = 0; at < key.length; at++) this.#tree.set(address, at, key[at]);
    return address;
  }

  #update(address: number, { key, changes }: PendingGroup, count: number): void {
    const tree = this.#tree;
    const read = (cell: number): Value => readViewCell(address + 2 * cell);
    tree.set(address, key.length, count);
    for (let at = 0; at < changes.length; at++) {
      const [change, cell] = [changes[at], this.#shape.cells[key.length + at]];
      const { name } = this.#layout.aggregates[at];
      if (change instanceof ExactSum) {
        if (read(cell) !== null) change.addCells([read(cell), read(cell + 1), read(cell + 2)]);
        change.cells().forEach((value, part) => tree.set(address, cell + part, value));
      } else if (name === 'count') {
        tree.set(address, cell, ((read(cell) as number | null) ?? 0) + change);
      } else {
        tree.set(address, cell, this.#valueTables[at]!.#extreme(key, name === 'max'));
      }
    }
  }

  /** Of a value table: a group's least or greatest value. */
  #extreme(key: readonly Value[], isGreatest: boolean): Value {
    const tree = this.#tree;
    const rank = tree.rankOf(key, key.length, isGreatest) - (isGreatest ? 1 : 0);
    return tree.startsWith(rank, key, key.length) ? readViewCell(tree.rowAt(rank) + 2 * key.length) : null;
  }
}

function accumulate({ changes }: PendingGroup, at: number, value: Value, count: number): void {
  const change = changes[at];
  if (change instanceof ExactSum) change.add(value as NumberValue, count);
  else changes[at] = change + count;
}
