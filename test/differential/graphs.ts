// Small graphs with cycles, self-loops, parallel relationships, missing properties and one property of mixed types.
import type { Random } from './random.js';

export const labels = ['A', 'B', 'C'];
export const types = ['R', 'R', 'S', 'T'];

/** Floats are multiples of 1/4, so that a sum does not depend on its order. */
export const literals = {
  integer: ['0', '1', '1', '2', '2', '3', '4', '-1'],
  float: ['0.5', '1.0', '2.0', '2.25', '-1.5'],
  string: ["'a'", "'ab'", "'b'", "'ba'", "'Abc'", "''"],
  boolean: ['true', 'false'],
  integers: ['[]', '[1]', '[1, 2]', '[2, 1, 3]', '[0, 0]'],
  mixed: [
    ...['1', '1.0', '2', '1.5', '0', "'1'", "'a'", "'ab'", 'true', 'false', '[1]', '[1.0]', '[1, 2]', "['a']"],
    ...["date('2020-01-01')", "date('2021-06-15')", "duration('P1D')", 'point({x: 1, y: 2})', "localtime('12:00')"],
  ],
};
export type Stored = keyof typeof literals;

/** The key of each type. Besides these, every node and relationship has an `id` of its own. */
export const keys: Record<Stored, string> = {
  integer: 'i',
  float: 'f',
  string: 's',
  boolean: 'b',
  integers: 'l',
  mixed: 'm',
};

/** One CREATE statement. `scale` multiplies the size. */
export function randomGraph(random: Random, scale = 1) {
  const properties = (id: number) => {
    const stored = (Object.keys(keys) as Stored[]).filter((type) => random.chance(type === 'integer' ? 0.9 : 0.65));
    return `{${[`id: ${id}`, ...stored.map((type) => `${keys[type]}: ${random.pick(literals[type])}`)].join(', ')}}`;
  };
  const nodes = random.times(4 * scale, 7 * scale, (id) => {
    const own = labels.filter((label) => random.chance(label === 'A' ? 0.7 : 0.45));
    return `(n${id}${own.map((label) => `:${label}`).join('')} ${properties(id)})`;
  });
  const end = () => `(n${random.between(0, nodes.length - 1)})`;
  const relationships = random.times(
    6 * scale,
    9 * scale,
    (id) => `${end()}-[:${random.pick(types)} ${properties(id)}]->${end()}`,
  );
  return `CREATE ${[...nodes, ...relationships].join(', ')}`;
}

/** Every kind of index that a generated query could use. */
export const indexes = [
  ...labels.flatMap((label) => ['id', 'i', 'm', 's'].map((key) => `CREATE INDEX FOR (n:${label}) ON (n.${key})`)),
  'CREATE INDEX FOR (n:A) ON (n.f)',
  'CREATE INDEX FOR (n:A) ON (n.l)',
  'CREATE INDEX FOR (n:B) ON (n.i, n.s)',
  'CREATE INDEX FOR (n:C) ON (n.i, n.m)',
  'CREATE TEXT INDEX FOR (n:A) ON (n.s)',
  'CREATE TEXT INDEX FOR (n:B) ON (n.m)',
  ...['R', 'S'].flatMap((type) => ['i', 'm', 's'].map((key) => `CREATE INDEX FOR ()-[r:${type}]-() ON (r.${key})`)),
  'CREATE PATH INDEX FOR ()-[:R]->()-[:R]->()',
  'CREATE PATH INDEX FOR ()-[:R]->()-[:S]->()',
  'CREATE PATH INDEX FOR (:A)-[:R]->()<-[:R]-()',
  'CREATE PATH INDEX FOR (:A)-[:R]->(:A)',
  'CALL db.awaitIndexes()',
];
