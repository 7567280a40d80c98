import { Refusal } from '../../callables/index.js';
import type { Task } from '../../tasks/index.js';
import {
  asList,
  float,
  integer,
  isInteger,
  isNumber,
  toDouble,
  typeNameOf,
  type Value,
  VectorValue,
} from '../../values/index.js';
import { allocateLike, GrowingArray, type Holding, type SharedArray } from '../shared-arrays.js';
import { inSlices } from '../slices.js';

/** A number, or a list of numbers, for each node. */
export interface NodeColumn {
  readonly isInteger: boolean;
  /** By node, or the items of all lists. Each is the nearest double, or float for an embedding. */
  readonly values: Float64Array | Float32Array;
  /** What `values` lack of integers beyond 2^53, if there are any. */
  readonly remainders: Int32Array | null;
  /** Null unless it holds lists. A missing list has the length -1. */
  readonly lists: { readonly starts: Int32Array; readonly lengths: Int32Array } | null;
}

/** Stands for an absent integer, as NaN does for a float. It is the least 64-bit integer. */
export const missingInteger = -(2 ** 63);

export function numberColumn(values: Float64Array, isInteger: boolean): NodeColumn {
  return { isInteger, values, remainders: null, lists: null };
}

/** Lists of one length, which lie in `values` node by node. */
export function* evenListColumn(
  holding: Holding,
  values: NodeColumn['values'],
  nodeCount: number,
  length: number,
  isInteger: boolean,
): Task<NodeColumn> {
  const [starts, lengths] = [
    holding.allocate(Int32Array, nodeCount),
    yield* holding.filled(Int32Array, nodeCount, length),
  ];
  yield* inSlices(nodeCount, (from, to) => {
    for (let node = from; node < to; node++) starts[node] = node * length;
  });
  return { isInteger, values, remainders: null, lists: { starts, lengths } };
}

function itemAt({ isInteger, values, remainders }: NodeColumn, at: number): Value {
  const value = values[at];
  if (!isInteger) return float(value);
  return Number.isSafeInteger(value) ? value : BigInt(value) + BigInt(remainders?.[at] ?? 0);
}

export function columnValue(column: NodeColumn, node: number): Value {
  if (column.lists === null) return itemAt(column, node);
  const [start, length] = [column.lists.starts[node], column.lists.lengths[node]];
  if (length < 0) return null;
  const list = new Array<Value>(length);
  for (let at = 0; at < length; at++) list[at] = itemAt(column, start + at);
  return list;
}

export function isMissingAt({ isInteger, values, lists, remainders }: NodeColumn, node: number): boolean {
  if (lists !== null) return lists.lengths[node] < 0;
  return isInteger ? values[node] === missingInteger && (remainders?.[node] ?? 0) === 0 : Number.isNaN(values[node]);
}

/** `array[rows[i]]` for each i, and `filler` where the row is -1. */
export function* selectRows<Array extends SharedArray>(
  holding: Holding,
  array: Array,
  rows: Int32Array,
  filler: number,
): Task<Array> {
  const selected = allocateLike(holding, array, rows.length);
  yield* inSlices(rows.length, (from, to) => {
    for (let at = from; at < to; at++) selected[at] = rows[at] < 0 ? filler : array[rows[at]];
  });
  return selected;
}

/** The column for other nodes: node i has what node `rows[i]` had, or nothing for -1. Null keeps all nodes. */
export function* selectNodes(holding: Holding, column: NodeColumn, rows: Int32Array | null): Task<NodeColumn> {
  if (rows === null) return column;
  const { isInteger, lists, remainders } = column;
  if (lists !== null) {
    const starts = yield* selectRows(holding, lists.starts, rows, 0);
    return { ...column, lists: { starts, lengths: yield* selectRows(holding, lists.lengths, rows, -1) } };
  }
  const values = yield* selectRows(holding, column.values, rows, isInteger ? missingInteger : NaN);
  return { isInteger, values, lists, remainders: remainders && (yield* selectRows(holding, remainders, rows, 0)) };
}

function itemsOf(value: Value): ArrayLike<Value> | null {
  if (!(value instanceof VectorValue)) return asList(value);
  const { coordinates } = value;
  const areFloats = coordinates instanceof Float32Array || coordinates instanceof Float64Array;
  return Array.from<number | bigint, Value>(coordinates, (item) =>
    areFloats ? float(Number(item)) : integer(BigInt(item)),
  );
}

/** Gathers a column in the order of its nodes. The first value decides its type, but a fraction turns integers to floats. */
export class NodeColumnBuilder {
  readonly #holding: Holding;
  readonly #name: string;
  readonly #defaultValue: Value;
  readonly #values: GrowingArray<Float64Array>;
  #remainders: GrowingArray<Int32Array> | null = null;
  #lists: { starts: GrowingArray<Int32Array>; lengths: GrowingArray<Int32Array> } | null = null;
  #isEmpty = true;
  #isInteger: boolean | undefined;

  constructor(holding: Holding, name: string, defaultValue: Value) {
    this.#holding = holding;
    this.#name = name;
    this.#defaultValue = defaultValue;
    this.#values = new GrowingArray(holding, Float64Array);
  }

  /** Nodes that are passed over, and nulls, get the default. */
  set(node: number, value: Value): void {
    if (value === null) return;
    const items = isNumber(value) ? null : (itemsOf(value) ?? this.#refuse(`a value of the type ${typeNameOf(value)}`));
    if (this.#isEmpty && items !== null) {
      this.#lists = {
        starts: new GrowingArray(this.#holding, Int32Array),
        lengths: new GrowingArray(this.#holding, Int32Array),
      };
    }
    this.#isEmpty = false;
    const [values, lists] = [this.#values, this.#lists];
    if ((items === null) !== (lists === null)) this.#refuse('both numbers and lists');
    if (items === null || lists === null) {
      values.pad(node, NaN);
      return this.#push(value);
    }
    lists.starts.pad(node, 0);
    lists.lengths.pad(node, -1);
    lists.starts.push(values.length);
    lists.lengths.push(items.length);
    for (let at = 0; at < items.length; at++) this.#push(items[at]);
  }

  finish(nodeCount: number): NodeColumn {
    // The default is added as one more node, which checks its type, and is then copied from there.
    const hasDefault = this.#defaultValue !== null;
    this.set(nodeCount, this.#defaultValue);
    const isInteger = this.#isInteger ?? false;
    const [values, remainders, lists] = [this.#values, this.#remainders, this.#lists];
    if (lists === null) values.pad(nodeCount, NaN);
    remainders?.pad(values.length, 0);
    if (lists !== null) {
      lists.starts.pad(nodeCount, 0);
      lists.lengths.pad(nodeCount, -1);
      const [starts, lengths] = [lists.starts.array, lists.lengths.array];
      for (let node = 0; hasDefault && node < nodeCount; node++) {
        if (lengths[node] < 0) [starts[node], lengths[node]] = [starts[nodeCount], lengths[nodeCount]];
      }
      lists.starts.length = lists.lengths.length = nodeCount;
    } else {
      const { array } = values;
      const filler = hasDefault ? array[nodeCount] : isInteger ? missingInteger : NaN;
      for (let node = 0; node < nodeCount; node++) {
        if (!Number.isNaN(array[node])) continue;
        array[node] = filler;
        if (hasDefault && remainders !== null) remainders.array[node] = remainders.array[nodeCount];
      }
      values.length = nodeCount;
    }
    return {
      isInteger,
      values: values.finish(),
      remainders: remainders?.finish() ?? null,
      lists: lists && { starts: lists.starts.finish(), lengths: lists.lengths.finish() },
    };
  }

  #push(item: Value): void {
    if (!isNumber(item)) this.#refuse(`a list with an item of the type ${typeNameOf(item)}`);
    const value = toDouble(item);
    this.#isInteger = (this.#isInteger ?? isInteger(item)) && (isInteger(item) || Number.isSafeInteger(value));
    if (typeof item === 'bigint' && item !== BigInt(value)) {
      this.#remainders ??= new GrowingArray(this.#holding, Int32Array);
      this.#remainders.pad(this.#values.length, 0);
      this.#remainders.push(Number(item - BigInt(value)));
    }
    this.#values.push(this.#isInteger ? value + 0 : value);
  }

  #refuse(found: string): never {
    const message = `The node property \`${this.#name}\` has ${found}. A projection holds either numbers or lists of numbers.`;
    throw new Refusal(message, 'java.lang.UnsupportedOperationException');
  }
}
