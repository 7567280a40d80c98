// Generated graphs for the algorithms' benchmarks, with the properties that `test/algorithms/calls.ts` uses.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Edge, TestGraph } from '../../algorithms/graphs.js';
import { seeded } from '../../search/collections.js';
import { cachedFolder, type Dataset } from '../datasets.js';

/** R-MAT with Graph500's probabilities, 16 draws for each of 2^scale ids. Loops, repeats and lone nodes are left out. */
export function rmatGraph(name: string, scale: number): TestGraph {
  const random = seeded(scale).next;
  const pairs = new Set<number>();
  const edges: Edge[] = [];
  for (let draw = 0; draw < 16 * 2 ** scale; draw++) {
    let [source, target] = [0, 0];
    for (let bit = 0; bit < scale; bit++) {
      const quarter = random();
      source = 2 * source + +(quarter >= 0.76);
      target = 2 * target + +((quarter >= 0.57 && quarter < 0.76) || quarter >= 0.95);
    }
    const pair = Math.min(source, target) * 2 ** scale + Math.max(source, target);
    if (source !== target && !pairs.has(pair)) edges.push([source, target]);
    pairs.add(pair);
  }
  // The ids are shuffled, or the hubs would lie side by side in memory.
  const ids = [...new Set(edges.flat())].map((id) => [random(), id]).sort(([a], [b]) => a - b);
  const numbers = new Map(ids.map(([, id], number) => [id, number]));
  return { name, nodeCount: ids.length, edges: edges.map(([a, b]) => [numbers.get(a)!, numbers.get(b)!]) };
}

function writeGraph(folder: string, { name, nodeCount, edges }: TestGraph) {
  const random = seeded(nodeCount).next;
  const number = (low: number, width: number) => (low + width * random()).toFixed(5);
  const nodes = Array.from({ length: nodeCount }, (_, key) => {
    const vector = Array.from({ length: 16 }, () => number(-1, 2));
    return `${key},${vector.join(';')},${number(50, 0.002)},${number(8, 0.002)}\n`;
  });
  const links = edges.map(([source, target]) => `${source},${target},${number(0.5, 4)}\n`);
  writeFileSync(
    join(folder, `${name}.csv`),
    `key:ID(${name}),vector:double[],lat:double,lon:double\n${nodes.join('')}`,
  );
  writeFileSync(
    join(folder, `${name}-links.csv`),
    `:START_ID(${name}),:END_ID(${name}),weight:double\n${links.join('')}`,
  );
}

/** Each graph's nodes have its name as their label, and a `key`. Its relationships have the type NAME_LINK. */
export function datasetOf(name: string, graphs: Record<string, (name: string) => TestGraph>): Dataset {
  const labels = Object.keys(graphs);
  return {
    name,
    folder: () =>
      cachedFolder(`${name}-csv`, (folder) => labels.forEach((label) => writeGraph(folder, graphs[label](label)))),
    importArguments: [
      '--id-type=integer',
      ...labels.flatMap((label) => [
        `--nodes=${label}=${label}.csv`,
        `--relationships=${label}_LINK=${label}-links.csv`,
      ]),
    ],
    schema: labels.map((label) => `CREATE CONSTRAINT FOR (n:${label}) REQUIRE n.key IS UNIQUE`),
  };
}

export function projection(name: string, label: string, orientation: string) {
  return `CALL gds.graph.project('${name}', '${label}', {${label}_LINK: {orientation: '${orientation}', properties: 'weight'}},
    {nodeProperties: ['vector', 'lat', 'lon']})`;
}
