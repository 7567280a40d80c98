import { assert } from '../../errors/index.js';
import { readProperty, type Graph, type WritableGraph } from '../../store/index.js';
import { compareForOrder, PointValue, type Value } from '../../values/index.js';
import type { PropertyIndex } from '../catalog.js';
import { propertyColumn } from '../entities.js';
import { TreeCursor, insertAt, removeAt } from '../tree/index.js';
import { ABBREVIATION_WORDS, abbreviate, isExact } from './abbreviation.js';

/*
 * A property index's rows are the abbreviation of each property and then the entity's id. They stand in the true order
 * of the values, and then of the ids. Where abbreviations cannot tell, a search reads the values from the graph, which
 * is why an index must follow each change to the graph at once.
 */

export function rowWidth(index: PropertyIndex): number {
  return index.keys.length * ABBREVIATION_WORDS + 1;
}

/** Whether the index holds an entity that has this value for one of its properties. */
export function covers(index: PropertyIndex, value: Value): boolean {
  if (index.kind === 'range') return value !== null;
  return index.kind === 'text' ? typeof value === 'string' : value instanceof PointValue;
}

export function indexedValue(graph: Graph, index: PropertyIndex, id: number, property: number): Value {
  return readProperty(propertyColumn(graph, index.entity, index.keys[property]), id);
}

export function indexedValues(graph: Graph, index: PropertyIndex, id: number): Value[] {
  return index.keys.map((_, property) => indexedValue(graph, index, id, property));
}

/** Searches never pause, so they all share one probe. It is wide enough for any index's row. */
export let probe = new Int32Array(4 * ABBREVIATION_WORDS + 1);

/** Abbreviates the values into `probe`, and returns the position of the first inexact one, or their number. */
function setProbe(values: readonly Value[]): number {
  if (probe.length <= values.length * ABBREVIATION_WORDS)
    probe = new Int32Array(values.length * ABBREVIATION_WORDS + 1);
  let exactCount = values.length;
  for (let property = values.length - 1; property >= 0; property--) {
    abbreviate(values[property], probe, property * ABBREVIATION_WORDS);
    if (!isExact(probe, property * ABBREVIATION_WORDS)) exactCount = property;
  }
  return exactCount;
}

/** Ids that stand before and after all others. */
export const BEFORE_ALL = -1;
export const AFTER_ALL = 2 ** 31 - 1;

/** The rank that the entity with these values has or would have. With fewer values than properties, `id` is a bound. */
export function rankOfEntry(
  tree: TreeCursor,
  graph: Graph,
  index: PropertyIndex,
  values: readonly Value[],
  id: number,
): number {
  const exactCount = setProbe(values);
  const length = values.length * ABBREVIATION_WORDS;
  probe[length] = id;
  if (exactCount === values.length) {
    return tree.rankOf(probe, values.length === index.keys.length ? length + 1 : length, id === AFTER_ALL);
  }
  tree.selectPrefix(probe, (exactCount + 1) * ABBREVIATION_WORDS);
  let { from: low, to: high } = tree;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const other = tree.column(middle, rowWidth(index) - 1);
    // The graph may already hold this entity's new values.
    if (other === id) return middle;
    let order = 0;
    for (let property = exactCount; order === 0 && property < values.length; property++) {
      order = compareForOrder(indexedValue(graph, index, other, property), values[property]);
    }
    if (order === 0 ? other < id : order < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Sets the cursor's `from` and `to` around the entries whose first properties are equivalent to these values. */
export function selectEquivalent(tree: TreeCursor, graph: Graph, index: PropertyIndex, values: readonly Value[]): void {
  if (setProbe(values) === values.length) return tree.selectPrefix(probe, values.length * ABBREVIATION_WORDS);
  const from = rankOfEntry(tree, graph, index, values, BEFORE_ALL);
  tree.to = rankOfEntry(tree, graph, index, values, AFTER_ALL);
  tree.from = from;
}

const editing = new TreeCursor();

function coversAll(index: PropertyIndex, values: readonly Value[]): boolean {
  for (const value of values) if (!covers(index, value)) return false;
  return true;
}

export function addEntry(graph: WritableGraph, index: PropertyIndex, values: readonly Value[], id: number): void {
  if (!coversAll(index, values)) return;
  const root = graph.slot(index.slot);
  const rank = rankOfEntry(editing.open(root), graph, index, values, id);
  setRoot(graph, index, insertAt(graph.pages, root, rank, probe, rowWidth(index)));
}

export function removeEntry(graph: WritableGraph, index: PropertyIndex, values: readonly Value[], id: number): void {
  if (!coversAll(index, values)) return;
  const root = graph.slot(index.slot);
  const rank = rankOfEntry(editing.open(root), graph, index, values, id);
  assert(
    rank < editing.size && editing.column(rank, rowWidth(index) - 1) === id,
    'an index has every entity it covers',
  );
  setRoot(graph, index, removeAt(graph.pages, root, rank));
}

/** An entity other than `id` whose values are equivalent to these, or -1. */
export function findOther(graph: Graph, index: PropertyIndex, values: readonly Value[], id: number): number {
  selectEquivalent(editing.open(graph.slot(index.slot)), graph, index, values);
  for (let rank = editing.from; rank < editing.to; rank++) {
    const other = editing.column(rank, rowWidth(index) - 1);
    if (other !== id) return other;
  }
  return -1;
}

let lastStamp = 0;

/** Also gives a text index a stamp that no other contents of any index in this process have. */
export function setRoot(graph: WritableGraph, { slot, kind }: PropertyIndex, root: number): void {
  graph.setSlot(slot, root);
  if (kind === 'text') graph.setSlot(slot + 1, (lastStamp = (lastStamp + 1) | 0));
}
