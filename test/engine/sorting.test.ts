// The sorter has a heap, a radix sort and a merge sort. Whichever it takes, it must agree with a plain stable sort.
import { expect, test } from 'vitest';
import { Sorter } from '#dist/core/runtime/sorter.js';
import { compareForOrder, DateTimeValue, DateValue, float, NodeRef } from '#dist/core/values/index.js';
import { Random } from '../differential/random.js';

const memory = { charge() {}, release() {}, ensureRoom() {} };
const letters = ['a', 'b', '\0', 'ü', 'ý', 'þ', 'ÿ', 'Ā', '\uffff', '😀', 'abcdefgh', 'x'.repeat(150)];
const edges = [
  NaN,
  Infinity,
  -Infinity,
  float(-0),
  0,
  2 ** 53 + 2,
  2n ** 53n + 1n,
  2n ** 53n + 2n,
  -(2n ** 63n),
  5e-324,
];

const columns: ((random: Random) => unknown)[] = [
  (random) => random.between(-3, 3),
  (random) => random.between(-1e12, 1e12),
  (random) => float(random.between(-8, 8) / 4),
  (random) => random.pick(edges),
  (random) => random.times(0, 4, () => random.pick(letters)).join(''),
  (random) => 'common prefix'.slice(0, random.between(7, 9)) + random.maybe(0.5, random.pick(letters)),
  (random) => random.chance(0.5),
  (random) => new DateValue(random.between(-9, 9)),
  (random) =>
    new DateTimeValue(20_000, 3600e9 * random.between(1, 3) + random.between(0, 2), random.pick([0, 3600]), null),
  (random) => new NodeRef(random.between(0, 99)),
  (random) => [random.between(0, 2), random.pick(letters)],
  (random) => (random.chance(0.99) ? random.between(0, 5) : 'a'),
];

test.each([1, 2, 3])('sorts and top-k are stable, on keys of any kind: seed %i', (seed) => {
  const random = new Random(seed);
  for (let round = 0; round < 100; round++) {
    const makers = random.times(1, 3, () => random.pick(columns));
    const descending = makers.map(() => random.chance(0.5));
    const nullShare = random.pick([0, 0.2, 0.9]);
    const size = round === 0 ? 40_000 : random.pick([0, 1, 5, 13, 60, 700, 700, 1024, 2500]);
    const wanted =
      round === 0 ? random.pick([5000, Infinity]) : random.pick([0, 1, 2, 10, 100, 2000, Infinity, Infinity]);
    const rows = random.times(size, size, (at) => [
      ...makers.map((make) => (random.chance(nullShare) ? null : make(random))),
      at,
    ]);

    const sorter = new Sorter(descending, makers.length + 1, memory).start(wanted);
    for (const row of rows) {
      if (!sorter.admits(row[0])) continue;
      sorter.cells.push(...row);
      sorter.added(0);
    }
    while (!sorter.sortSome());
    const actual = Array.from({ length: sorter.size }, (_, place) => sorter.rowAt(place)).map(
      (row) => sorter.pageOf(row)[sorter.startOf(row) + makers.length],
    );

    const compare = (a: unknown[], b: unknown[]) =>
      descending.reduce(
        (order, isDescending, key) => order || compareForOrder(a[key], b[key]) * (isDescending ? -1 : 1),
        0,
      );
    const expected = rows.sort(compare).slice(0, wanted);
    expect(actual.join()).toBe(expected.map((row) => row.at(-1)).join());
  }
});
