import {
  asList,
  compareForOrder,
  ensureRoomForList,
  equals,
  EquivalenceMap,
  integer,
  type IntegerValue,
  isInteger,
  type ListValue,
  type MemoryAccount,
  type Value,
} from '../../values/index.js';
import { integerArgument, listArgument, numberArgument, outOfRange } from '../arguments.js';
import { FunctionGroup } from '../function-group.js';
import { truncateToInteger } from './conversion.js';

export const lists = new FunctionGroup('List');

/** The checked arguments of `range`, and how many items they give, for callers that count without a list. */
export function rangeOf(
  start: Value,
  end: Value,
  step: Value = 1,
): { readonly first: IntegerValue; readonly step: IntegerValue; readonly length: number } {
  const [first, last, stride] = [start, end, step].map((value) =>
    isInteger(value) ? value : truncateToInteger(numberArgument('range', value)),
  );
  if (stride === 0) throw outOfRange('range', 'the step cannot be zero');
  if (stride > 0 ? first > last : first < last) return { first, step: stride, length: 0 };
  return { first, step: stride, length: Number((BigInt(last) - BigInt(first)) / BigInt(stride)) + 1 };
}

const grownItemsMax = 1 << 16;

function range(memory: MemoryAccount, start: Value, end: Value, stride?: Value): ListValue {
  const { first, step, length } = rangeOf(start, end, stride);
  const isPlain =
    typeof first === 'number' && typeof step === 'number' && Math.abs(first) + Math.abs(step) * length < 2 ** 53;
  if (isPlain) ensureRoomForList(memory, length);
  else ensureRoomForList(memory, length, 32);
  // A long list that grew item by item would leave twice its size in garbage.
  const list: Value[] = length > grownItemsMax ? new Array(length) : [];
  if (isPlain) for (let index = 0; index < length; index++) list[index] = first + index * step;
  else for (let index = 0; index < length; index++) list[index] = integer(BigInt(first) + BigInt(index) * BigInt(step));
  return list;
}

export function distinctItems(list: ListValue): Value[] {
  const seen = new EquivalenceMap<null>();
  for (const item of list) seen.set(item, null);
  return seen.keys;
}

export function flatten(memory: MemoryAccount, list: ListValue, depth: number, into: Value[] = []): Value[] {
  ensureRoomForList(memory, into.length + list.length);
  for (const item of list) {
    const inner = depth > 0 ? asList(item) : null;
    if (inner === null) into.push(item);
    else flatten(memory, inner, depth - 1, into);
  }
  return into;
}

export function extremeOf(list: ListValue, sign: 1 | -1): Value {
  return list.length === 0 ? null : list.reduce((best, item) => (sign * compareForOrder(item, best) > 0 ? item : best));
}

function indexArgument(name: string, index: Value, limit: number): number {
  const position = integerArgument(name, index);
  if (position < 0 || position >= limit) throw outOfRange(name, `the list has no position ${position}`);
  return position;
}

lists.add(
  [
    'range(start :: INTEGER, end :: INTEGER) :: LIST<INTEGER>',
    'range(start :: INTEGER, end :: INTEGER, step :: INTEGER) :: LIST<INTEGER>',
  ],
  'The integers from one to another, both included.',
  ({ memory }, start, end, step) => range(memory, start, end, step),
);
lists.strict(
  'tail(input :: LIST<ANY>) :: LIST<ANY>',
  'All items but the first.',
  (_, input) => asList(input)?.slice(1) ?? [],
);
lists.strict('[25] coll.distinct(list :: LIST<ANY>) :: LIST<ANY>', 'A list without its repeats.', (_, list) =>
  distinctItems(listArgument('coll.distinct', list)),
);
lists.strict(
  [
    '[25] coll.flatten(list :: LIST<ANY>, depth :: INTEGER) :: LIST<ANY>',
    '[25] coll.flatten(list :: LIST<ANY>) :: LIST<ANY>',
  ],
  'Puts the items of inner lists in their place, one level deep unless told otherwise.',
  ({ memory }, list, depth = 1) => {
    const levels = integerArgument('coll.flatten', depth);
    if (levels < 0) throw outOfRange('coll.flatten', 'the depth cannot be negative');
    return flatten(memory, listArgument('coll.flatten', list), levels);
  },
);
lists.strict(
  '[25] coll.indexOf(list :: LIST<ANY>, value :: ANY) :: INTEGER',
  'Where a value first occurs in a list, or -1.',
  (_, list, value) => listArgument('coll.indexOf', list).findIndex((item) => equals(item, value)),
);
lists.add(
  '[25] coll.insert(list :: LIST<ANY>, index :: INTEGER, value :: ANY) :: LIST<ANY>',
  'A list with a value put in at a position.',
  (_, list, index, value) => {
    if (list === null || index === null) return null;
    const items = listArgument('coll.insert', list);
    return items.toSpliced(indexArgument('coll.insert', index, items.length + 1), 0, value);
  },
);
lists.strict('[25] coll.max(list :: LIST<ANY>) :: ANY', 'The item that sorts last.', (_, list) =>
  extremeOf(listArgument('coll.max', list), 1),
);
lists.strict('[25] coll.min(list :: LIST<ANY>) :: ANY', 'The item that sorts first.', (_, list) =>
  extremeOf(listArgument('coll.min', list), -1),
);
lists.strict(
  '[25] coll.remove(list :: LIST<ANY>, index :: INTEGER) :: LIST<ANY>',
  'A list without the item at a position.',
  (_, list, index) => {
    const items = listArgument('coll.remove', list);
    return items.toSpliced(indexArgument('coll.remove', index, items.length), 1);
  },
);
lists.strict('[25] coll.sort(list :: LIST<ANY>) :: LIST<ANY>', 'A list in the order of ORDER BY.', (_, list) =>
  listArgument('coll.sort', list).toSorted(compareForOrder),
);
