// Counts that are multiplied, remembered, subtracted or intersected, against loops over a list of edges.
import { expect, test } from 'vitest';
import { failure, run, value } from '../transactions/support.js';
import { type Edge, openGraph, operatorNames, seeded } from './support.js';

const nodeCount = 150;

/** Hubs, self-loops, parallel relationships, and one list longer than a segment. */
function skewedEdges(seed: number): Edge[] {
  const random = seeded(seed);
  const node = () => Math.floor(random() ** 2 * nodeCount);
  const edges = Array.from({ length: 900 }, () => ({ type: random() < 0.6 ? 'A' : 'B', start: node(), end: node() }));
  const loops = [0, 0, 1, 7].map((k) => ({ type: 'A', start: k, end: k }));
  const hub = Array.from({ length: 1200 }, (_, index) => ({ type: 'C', start: 3, end: index < 300 ? 5 : node() }));
  return [...edges, ...loops, ...hub];
}

type Step = { id: number; to: number };

function stepsOf(edges: Edge[], types: string, direction: 'out' | 'in' | 'both') {
  const steps: Step[][] = Array.from({ length: nodeCount }, () => []);
  edges.forEach(({ type, start, end }, id) => {
    if (!types.includes(type)) return;
    if (direction !== 'in') steps[start].push({ id, to: end });
    if (direction === 'in' || (direction === 'both' && start !== end)) steps[end].push({ id, to: start });
  });
  return steps;
}

/** Counts the chains that repeat no relationship and whose nodes pass the test. */
function countChains(hops: Step[][][], holds: (nodes: number[]) => boolean = () => true) {
  let count = 0;
  const extend = (nodes: number[], used: number[]) => {
    if (used.length === hops.length) return void (count += holds(nodes) ? 1 : 0);
    for (const { id, to } of hops[used.length][nodes.at(-1)!])
      if (!used.includes(id)) extend([...nodes, to], [...used, id]);
  };
  for (let start = 0; start < nodeCount; start++) extend([start], []);
  return count;
}

test('counts of patterns equal their enumeration', async () => {
  const edges = skewedEdges(1);
  const database = await openGraph(nodeCount, edges);
  const [a, aIn, aBoth] = [stepsOf(edges, 'A', 'out'), stepsOf(edges, 'A', 'in'), stepsOf(edges, 'A', 'both')];
  const [b, c, ab] = [stepsOf(edges, 'B', 'out'), stepsOf(edges, 'C', 'out'), stepsOf(edges, 'AB', 'both')];
  const joined = (x: number, y: number) => aBoth[x].some(({ to }) => to === y);
  const expected: Record<string, number> = {
    '()-[:A]->()-[:A]->()': countChains([a, a]),
    '()<-[:A]-()-[:A]->()': countChains([aIn, a]),
    '()-[:A]-()-[:A]-()': countChains([aBoth, aBoth]),
    '()-[:A|B]-()-[:A]->()': countChains([ab, a]),
    '()-[:A|B]-()-[:B|C]-()': countChains([ab, stepsOf(edges, 'BC', 'both')]),
    '()-->()-[:A]-()': countChains([stepsOf(edges, 'ABC', 'out'), aBoth]),
    '()-[:B]->()-->()': countChains([b, stepsOf(edges, 'ABC', 'out')]),
    '()-[:A]->()-[:B]->()-[:C]->()': countChains([a, b, c]),
    '()-[:A]->(:Even)-[:B]->(:Even)': countChains([a, b], ([, y, z]) => y % 2 === 0 && z % 2 === 0),
    '(x)-[:A]-()-[:A]-(z) WHERE x <> z': countChains([aBoth, aBoth], ([x, , z]) => x !== z),
    '(x)-[:A]->()-[:A]->(z) WHERE NOT x = z': countChains([a, a], ([x, , z]) => x !== z),
    '(x)-[:A]-(y)-[:A]-() WHERE x <> y': countChains([aBoth, aBoth], ([x, y]) => x !== y),
    '(x)-[:A]-()-[:A]-(z) WHERE NOT (x)-[:A]-(z)': countChains([aBoth, aBoth], ([x, , z]) => !joined(x, z)),
    '(x)-[:A]-()-[:A]-(z) WHERE x <> z AND NOT (z)-[:A]->(x)': countChains(
      [aBoth, aBoth],
      ([x, , z]) => x !== z && !a[z].some(({ to }) => to === x),
    ),
    '(x)-[:B]->()-[:C]->(z) WHERE NOT (x)-[:A]-(z)': countChains([b, c], ([x, , z]) => !joined(x, z)),
    '()-[:B]->(y)-[:A]-(z) WHERE NOT (y)-[:C]->(z)': countChains(
      [b, aBoth],
      ([, y, z]) => !c[y].some(({ to }) => to === z),
    ),
    '(x)-[:A]->()-[:A]->()-[:A]->(x)': countChains([a, a, a], (nodes) => nodes[0] === nodes[3]),
    '(x)-[:A]-()-[:A]-()-[:A]-(x)': countChains([aBoth, aBoth, aBoth], (nodes) => nodes[0] === nodes[3]),
    '(x)-[:C]->()-[:B]->()-[:A]-(x)': countChains([c, b, aBoth], (nodes) => nodes[0] === nodes[3]),
    '(x)-[:A]-()-[:C]->()-[:A]-(x)': countChains([aBoth, c, aBoth], (nodes) => nodes[0] === nodes[3]),
  };
  for (const [pattern, count] of Object.entries(expected)) {
    expect(count, pattern).toBeGreaterThan(0);
    for (const options of ['', 'CYPHER rewrites=off', 'CYPHER withoutRewrite=factorize']) {
      expect(await value(database, `${options} MATCH ${pattern} RETURN count(*)`), `${options} ${pattern}`).toBe(count);
    }
  }
});

test('a triangle is closed by intersection, and a last hop is a degree', async () => {
  const database = await openGraph(nodeCount, skewedEdges(1));
  const triangle = 'MATCH (x)-[:A]-()-[:A]-()-[:A]-(x) RETURN count(*)';
  expect(await operatorNames(database, triangle)).toContain('Expand(Intersect)');
  expect(await operatorNames(database, 'MATCH (x)-[:A]->()-[:B]->() RETURN x, count(*)')).toContain('CountApply');
});

test('every aggregate takes account of the rows that were not enumerated', async () => {
  const database = await openGraph(nodeCount, skewedEdges(3));
  const text = `MATCH (x:N)-[:A]->()-[:B]->() RETURN x.k % 3 AS g, count(x.k), sum(x.k), sum(x.k * 0.5), round(avg(x.k), 6),
    size(tail(collect(x.k))), percentileDisc(x.k, 0.7), max(x.k), count(DISTINCT x) ORDER BY g`;
  expect(await operatorNames(database, text)).toContain('CountApply');
  expect((await run(database, text)).rows).toEqual((await run(database, `CYPHER rewrites=off ${text}`)).rows);
});

test('a count beyond what a double holds exactly is an error, not a rounded number', async () => {
  const database = await openGraph(nodeCount, []);
  const product = (factors: number) => `MATCH ${Array(factors).fill('(:N)').join(', ')} RETURN count(*)`;
  expect(await value(database, product(7))).toBe(nodeCount ** 7);
  expect(await failure(run(database, product(8)))).toBe('ArithmeticError');
});
