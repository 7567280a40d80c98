// Arguments for the graph algorithms, which would refuse nearly all that is guessed from their types.
import { everyAlgorithm } from '../algorithms/calls.js';
import type { Random } from '../differential/random.js';

const nodes = `{Person: {properties: {age: {}, lat: 'latitude', lon: 'longitude', vector: {defaultValue: [i IN range(1, 16) | 1.0]}}}}`;
const relationships = "{KNOWS: {orientation: 'UNDIRECTED', properties: 'weight'}}";

export const projectPeople = `CALL gds.graph.project('people', ${nodes}, ${relationships})`;

/** `a` and `b` are nodes. Gives null for a procedure that is no algorithm. */
function algorithmArguments(name: string, random: Random) {
  const [, algorithm, mode] = /^gds\.(.*?)(?:\.filtered|\.harmonic)?\.(stream|stats|mutate|write)\b/.exec(name) ?? [];
  const own = everyAlgorithm[algorithm?.replace('delta', 'dijkstra')];
  if (own === undefined) return null;
  const settings = own === '' ? [] : [own.replace('$source', 'a').replace('$target', 'b')];
  if (mode === 'mutate' || mode === 'write') {
    const added = `'made${random.between(1, 40)}'`;
    if (!/Path|fs$/.test(algorithm)) settings.push(`${mode}Property: ${added}`);
    if (/Path|fs$|knn|Similarity|Tree/.test(algorithm)) settings.push(`${mode}RelationshipType: ${added}`);
  }
  if (algorithm !== 'knn') settings.push("relationshipTypes: ['KNOWS']");
  const isInline = mode !== 'mutate' && random.chance(0.3);
  return [isInline ? `{nodes: ${nodes}, relationships: ${relationships}}` : "'people'", `{${settings.join(', ')}}`];
}

/** The first pattern that fits the name gives them. Those that make or drop a graph use a spare one. */
const catalogArguments: [RegExp, string[]][] = [
  [/project$/, ["'spare'", "'*'", "'*'"]],
  [
    /project\.cypher/,
    ["'spare'", "'MATCH (n) RETURN id(n) AS id'", "'MATCH (a)-->(b) RETURN id(a) AS source, id(b) AS target'"],
  ],
  [/project\.estimate/, [nodes, relationships]],
  [/filter/, ["'spare'", "'people'", "'n.age > 20'", "'r.weight > 7'"]],
  [/graph\.drop/, ["'spare'"]],
  [/nodePropert.*(stream|write)/, ["'people'", "'vector'"]],
  [/nodeProperties\.drop|relationships\.drop/, ["'people'", "'made' + toInteger(rand() * 40)"]],
  [/nodeLabel/, ["'people'", "'Old'", "{nodeFilter: 'n.age > 60'}"]],
  [/relationshipProperty\.stream/, ["'people'", "'weight'"]],
  [/relationshipProperties\.stream/, ["'people'", "['weight']"]],
  [/relationship\.write/, ["'people'", "'KNOWS'"]],
  [/relationshipProperties\.write/, ["'people'", "'KNOWS'", "['weight']"]],
  [/indexInverse/, ["'spare'", "{relationshipTypes: '*'}"]],
  [/toUndirected/, ["'spare'", "{relationshipType: '__ALL__', mutateRelationshipType: 'BOTH'}"]],
  [/graph\.list|relationships\.stream/, ["'people'"]],
  [/triangles/, ["'people'", "{relationshipTypes: ['KNOWS']}"]],
];

/** Null where the guesses will do. */
export function gdsArguments(name: string, random: Random) {
  if (!name.startsWith('gds.')) return null;
  return algorithmArguments(name, random) ?? catalogArguments.find(([pattern]) => pattern.test(name))?.[1] ?? null;
}
