// Graphs for the algorithms' tests. Their nodes are numbered from 0, and each is loaded under labels of its own.
import { readFileSync } from 'node:fs';
import { seeded } from '../search/collections.js';
import { type Client, dataPath } from '../support/index.js';

export type Edge = [source: number, target: number];

export interface TestGraph {
  name: string;
  nodeCount: number;
  edges: Edge[];
}

/** Groups of twelve with hubs among them, loops, parallel relationships, and a tenth of the nodes alone. */
export function messyGraph(name: string, nodeCount: number, edgeCount: number, seed: number): TestGraph {
  const random = seeded(seed).next;
  const linkedCount = Math.floor(0.9 * nodeCount);
  const edges: Edge[] = [];
  while (edges.length < edgeCount) {
    const [source, kind] = [Math.floor(random() * linkedCount), random()];
    const near = Math.min(linkedCount - 1, source - (source % 12) + Math.floor(random() * 12));
    if (kind < 0.03) edges.push([source, source]);
    else if (kind < 0.1 && edges.length > 0) edges.push(edges[Math.floor(random() * edges.length)]);
    else edges.push([source, kind < 0.75 ? near : Math.floor(random() ** 3 * linkedCount)]);
  }
  return { name, nodeCount, edges };
}

const tripleFolders = { 'codex-m': 'data/triples/codex-m', wn18rr: '.' };

export function tripleGraph(set: keyof typeof tripleFolders): TestGraph {
  const numbers = new Map<string, number>();
  const numberOf = (name: string) => numbers.get(name) ?? numbers.set(name, numbers.size).size - 1;
  const edges = ['train', 'valid', 'test']
    .flatMap((part) =>
      readFileSync(dataPath(set, tripleFolders[set], `${part}.txt`), 'utf8')
        .trim()
        .split('\n'),
    )
    .map((line) => line.trim().split('\t'))
    .map(([source, , target]): Edge => [numberOf(source), numberOf(target)]);
  return { name: set.replace('-', '_'), nodeCount: numbers.size, edges };
}

/**
 * Nodes get the labels NAME and NAME_a or NAME_b, and `key`, `seed` (some), `mass`, `vector`, `tags`, `lat` and `lon`.
 * Relationships get the type R or S, a `weight`, and a `pairWeight` that parallel ones share. Gives the nodes' ids.
 */
export async function loadGraph(client: Client, { name, nodeCount, edges }: TestGraph): Promise<bigint[]> {
  const random = seeded(nodeCount).next;
  const nodes = Array.from({ length: nodeCount }, (_, key) => ({
    key: BigInt(key),
    seed: key % 3 === 0 ? BigInt(100 + Math.floor(key / 12)) : null,
    mass: 1 + Math.floor(random() * 8) / 4,
    vector: Array.from({ length: 6 }, () => random() - 0.5),
    tags: [...new Set(Array.from({ length: 4 }, () => BigInt(Math.floor(random() * 30))))],
    lat: 50 + random() / 500,
    lon: 8 + random() / 500,
  }));
  const ids: bigint[] = await client.value(
    `UNWIND $nodes AS row CREATE (n:${name}:$('${name}_' + CASE row.key % 4 WHEN 3 THEN 'b' ELSE 'a' END)) SET n = row RETURN collect(id(n))`,
    { nodes },
  );
  const rows = edges.map(([source, target]) => {
    const pairWeight = 1 + ((source * 7 + target * 7) % 16) / 4;
    return [ids[source], ids[target], { weight: 0.5 + random() * 4, pairWeight }, random() < 0.7 ? 'R' : 'S'];
  });
  for (const type of ['R', 'S']) {
    const typed = rows.filter((row) => row[3] === type);
    for (let from = 0; from < typed.length; from += 20_000) {
      await client.run(
        `UNWIND $rows AS row MATCH (a) WHERE id(a) = row[0] MATCH (b) WHERE id(b) = row[1] CREATE (a)-[r:${type}]->(b) SET r = row[2]`,
        { rows: typed.slice(from, from + 20_000) },
      );
    }
  }
  return ids;
}
