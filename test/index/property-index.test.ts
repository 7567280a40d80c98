import { describe, expect, test } from 'vitest';
import * as indexes from '#dist/core/index/index.js';
import { createGraph } from '#dist/core/store/index.js';
import * as values from '#dist/core/values/index.js';
import { dice, finish } from './support.js';

const { float, point, compareForOrder, equals, lessThan, lessThanOrEqual } = values;
const long = 'http://example.org/a/long/shared/prefix/';

const samples = [
  ...[0, 1, -1, 2, 2 ** 31, 2 ** 32, -(2 ** 32), 2 ** 53 - 1, 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)],
  ...[0, -0, 1, 2 ** 53, 2 ** 63, -(2 ** 63), 1e300, -1e300, 2e300, Infinity, -Infinity, NaN].map(float),
  ...[0.5, -0.5, 0.1, 0.1 + 2e-17, 1e-20, -1e-20, 2e-20, -0.25, -0.25 - 6e-17, 1 + Number.EPSILON],
  ...[
    '',
    '\0',
    'a',
    'a\0',
    'ab',
    'b',
    'ý',
    'þ',
    'ÿ',
    '\ud7ff',
    '\ue000',
    '\uffff',
    '\uffffa',
    '😀',
    '😀a',
    '\u{10ffff}',
  ],
  ...['1234567890123', '12345678901234', '123456789012345', '1234567890123日', '1234567890123本', '123456789012日'],
  ...[long, `${long}1`, `${long}10`, `${long}2`, true, false],
  ...[[], [1], [float(1)], [1, 2], [1, 3], [2], [NaN], [1.5, NaN], ['a'], [long], [`${long}1`], Uint8Array.of(1, 2)],
  ...[0, -1, 3e11].map((day) => new values.DateValue(day)),
  ...[0, 1].map((nanos) => new values.LocalTimeValue(nanos)),
  ...[0, 3600].map((offset) => new values.TimeValue(offset * 1e9, offset)),
  ...[0, -1, 3e11].flatMap((day) => [0, 5].map((nanos) => new values.LocalDateTimeValue(day, nanos))),
  ...[0, 3600].flatMap((offset) =>
    [0, 7].map((nanos) => new values.DateTimeValue(9, offset * 1e9 + nanos, offset, null)),
  ),
  ...[values.duration(0, 1, 0, 0), values.duration(0, 0, 86_400, 0), values.duration(-1, 0, 0, 0)],
  ...[point(7203, [1, 1]), point(7203, [1, 2]), point(7203, [-3, 0]), point(4326, [1, 1]), point(9157, [1, 1, 1])],
];

/** A graph whose writes go through the hooks. */
function setUp() {
  const graph = createGraph();
  const manager = new indexes.IndexManager({ host: null });
  finish(manager.open(graph, null));
  const label = graph.tokens.labels.intern('L');
  const keys = ['a', 'b'].map((key) => graph.tokens.keys.intern(key));
  let nextNode = 0;
  return {
    graph,
    label,
    valuesOf: (node) => keys.map((key) => graph.nodeProperty(node, key)),
    nodes: () => Array.from({ length: nextNode }, (_, node) => node).filter((node) => graph.hasLabel(node, label)),
    create(...properties) {
      const node = nextNode++;
      graph.createNode(node, [label]);
      properties.forEach((value, key) => graph.setNodeProperty(node, keys[key], value));
      indexes.entityCreated(graph, 'node', node, null);
      return node;
    },
    set(node, key, value) {
      const old = graph.nodeProperty(node, keys[key]);
      graph.setNodeProperty(node, keys[key], value);
      indexes.propertyChanged(graph, 'node', node, keys[key], old, null);
    },
    index(kind, properties) {
      const definition = { kind, name: kind + properties, entity: 'node', labelOrType: 'L', properties };
      const change = { kind: kind === 'unique' ? 'createConstraint' : 'createIndex', definition };
      finish(manager.applySchemaChange(graph, change));
      return indexes.catalogOf(graph).propertyIndexes.at(-1).id;
    },
  };
}

function drain(cursor) {
  const ids = [];
  for (let id = cursor.next(); id >= 0; id = cursor.next()) ids.push(id);
  return ids;
}

describe.each(['built at once', 'kept through changes'])('a range index that is %s', (how) => {
  const store = setUp();
  const random = dice(1);
  const makeIndexes = () => [store.index('range', ['a']), store.index('range', ['a', 'b'])];
  const early = how === 'built at once' ? null : makeIndexes();
  for (let count = 0; count < 900; count++) store.create(random.pick(samples), random.pick(samples));
  for (const node of random.some(store.nodes(), 0.6)) {
    store.set(node, random.below(2), random.chance(0.1) ? null : random.pick(samples));
  }
  for (const node of random.some(store.nodes(), 0.1)) {
    indexes.removingLabel(store.graph, node, store.label);
    store.graph.removeLabel(node, store.label);
  }
  const [single, composite] = (early ?? makeIndexes()).map((id) => new indexes.PropertyCursor(store.graph, id));
  const inOrder = (width) =>
    store
      .nodes()
      .map((id) => ({ id, row: store.valuesOf(id).slice(0, width) }))
      .filter(({ row }) => !row.includes(null))
      .sort((x, y) => compareForOrder(x.row, y.row) || x.id - y.id);
  const entries = [inOrder(1), inOrder(2)];
  const expected = (width, accepts) => entries[width - 1].filter(({ row }) => accepts(...row)).map(({ id }) => id);
  const probes = [...samples, null, [null], new Map()];

  test('scans in the order of ORDER BY, both ways', () => {
    composite.seek([], null);
    expect(drain(composite)).toEqual(expected(2, () => true));
    single.seek([], null, true);
    expect(drain(single)).toEqual(expected(1, () => true).reverse());
  });

  test('finds what = finds', () => {
    for (const probe of probes) {
      single.seekEqual(probe);
      expect(drain(single)).toEqual(expected(1, (a) => equals(a, probe)));
      const second = random.pick(entries[1].filter(({ row }) => equals(row[0], probe)))?.row[1] ?? null;
      composite.seek([probe, second], null);
      expect(drain(composite)).toEqual(expected(2, (a, b) => equals(a, probe) && equals(b, second)));
    }
  });

  test('finds what < and > find', () => {
    for (let round = 0; round < 1200; round++) {
      const at = random.below(probes.length);
      const [lower, upper] = [probes[at], probes[at + random.below(13) - 4]].map((bound) =>
        random.chance(0.3) ? undefined : bound,
      );
      if (lower === undefined && upper === undefined) continue;
      const range = { lower, upper, lowerInclusive: random.chance(0.5), upperInclusive: random.chance(0.5) };
      const isInRange = (value) =>
        (lower === undefined || (range.lowerInclusive ? lessThanOrEqual : lessThan)(lower, value)) &&
        (upper === undefined || (range.upperInclusive ? lessThanOrEqual : lessThan)(value, upper));
      single.seek([], range);
      expect(drain(single).join()).toBe(expected(1, isInRange).join());
      const first = random.pick(samples);
      composite.seek([first], range);
      expect(drain(composite).join()).toBe(expected(2, (a, b) => equals(a, first) && isInRange(b)).join());
    }
  });

  test('finds what STARTS WITH, CONTAINS and ENDS WITH find', () => {
    for (const probe of probes) {
      single.seekPrefix([], probe);
      expect(drain(single)).toEqual(expected(1, (a) => values.startsWith(a, probe)));
      single.seekContaining(probe);
      expect(drain(single)).toEqual(expected(1, (a) => values.contains(a, probe)));
      single.seekEndingWith(probe);
      expect(drain(single)).toEqual(expected(1, (a) => values.endsWith(a, probe)));
    }
  });
});

test.each([7203, 4326, 4979])('a point index finds what distance and withinBBox find in system %i', (srid) => {
  const [store, random] = [setUp(), dice(srid)];
  const anywhere = () =>
    point(srid, [random.below(361) - 180, random.below(181) - 90, ...(srid === 4979 ? [-random.below(1e5)] : [])]);
  const cursor = new indexes.PropertyCursor(store.graph, store.index('point', ['a']));
  for (let count = 0; count < 400; count++) store.create(anywhere());
  const all = store.nodes().map((id) => store.valuesOf(id)[0]);
  store.create('no point');
  const expected = (accepts) => all.flatMap((value, id) => (accepts(value) ? [id] : []));
  for (let round = 0; round < 150; round++) {
    const [a, b] = [anywhere(), anywhere()];
    cursor.seekBox(a, b);
    expect(drain(cursor).sort((x, y) => x - y)).toEqual(expected((value) => values.pointWithinBox(value, a, b)));
    const distance = all.map((value) => values.pointDistance(value, a)).sort((x, y) => x - y)[random.below(60)];
    cursor.seekNear(a, distance);
    expect(drain(cursor).sort((x, y) => x - y)).toEqual(
      expected((value) => values.pointDistance(value, a) <= distance),
    );
  }
});

test('uniqueness follows =, so 1 and 1.0 collide while NaNs and neighbouring integers do not', () => {
  const store = setUp();
  for (const value of [1, NaN, NaN, 2n ** 53n, `${long}1`]) store.create(value);
  store.index('unique', ['a']);
  for (const value of [NaN, 2n ** 53n + 1n, `${long}2`]) store.create(value);
  expect(() => store.create(float(1))).toThrow('Node(0) already exists with label `L` and property `a` = 1.0');
  expect(() => store.create(2 ** 53)).toThrow('Node(3) already exists');
  expect(() => store.create(`${long}1`)).toThrow('Node(4) already exists');
});

test('a uniqueness constraint is refused over duplicates', () => {
  const store = setUp();
  for (const value of [`${long}1`, `${long}2`, `${long}1`]) store.create(value);
  expect(() => store.index('unique', ['a'])).toThrow('Both Node(0) and Node(2) have the label `L`');
});

test('statistics estimate the distinct values of each prefix', () => {
  const store = setUp();
  for (let node = 0; node < 6000; node++) store.create(`${long}${node % 30}`, node % 600);
  const statistics = indexes.indexStatistics(store.graph, store.index('range', ['a', 'b']));
  expect(statistics).toEqual({ entries: 6000, distinct: [30, 600] });
});
