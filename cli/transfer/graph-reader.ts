// Reads a whole database over Bolt, from Magpie or Neo4j, for dump and copy.
import neo4j from 'neo4j-driver';
import type { Connection } from '../client/connection.js';

export type Properties = readonly (readonly [key: string, value: unknown])[];

export interface Entity {
  readonly id: number;
  readonly properties: Properties;
  /** For a relationship, the ids of its ends. */
  readonly start: number;
  readonly end: number;
}

/** Nodes with the same labels, or relationships of one type. */
export interface Batch {
  readonly kind: 'nodes' | 'relationships';
  readonly names: readonly string[];
  readonly entities: Entity[];
}

// One statement, because that is what reads one snapshot. Properties come as pairs: the driver loses a map's `__proto__`.
const everything = `
  MATCH (e) RETURN id(e) AS id, labels(e) AS names, [key IN keys(e) | [key, e[key]]] AS pairs, -1 AS start, -1 AS end
  UNION ALL
  MATCH (a)-[e]->(b) RETURN id(e) AS id, [type(e)] AS names, [key IN keys(e) | [key, e[key]]] AS pairs, id(a) AS start, id(b) AS end`;

/** Bounds all that waits in batches, and so each batch too. A rough count of bytes. */
const waitingBytesMax = 2 * 1024 * 1024;

function roughBytes(value: unknown): number {
  if (Array.isArray(value)) return value.reduce((sum: number, item) => sum + roughBytes(item), 8);
  if (neo4j.isVector(value)) return 16 * value.asTypedArray().length;
  return 8 + (typeof value === 'string' ? value.length : value instanceof Int8Array ? 4 * value.length : 0);
}

type Row = [id: bigint, names: string[], pairs: Properties, start: bigint, end: bigint];

/** Gives all nodes and then all relationships. */
export async function* readGraph(connection: Connection, batchSize: number): AsyncIterable<Batch> {
  const session = connection.session({ defaultAccessMode: 'READ', fetchSize: 5000 });
  const waiting = new Map<string, Batch>();
  let waitingBytes = 0;
  let lastKind: Batch['kind'] = 'nodes';
  try {
    for await (const record of session.run(everything, {}, { timeout: 0 })) {
      const [id, names, properties, start, end] = [...record.values()] as Row;
      const kind = start < 0 ? 'nodes' : 'relationships';
      if (kind === 'nodes' && lastKind !== kind) throw new Error('the server sent nodes after relationships');
      if (kind !== lastKind || waitingBytes > waitingBytesMax) {
        yield* waiting.values();
        waiting.clear();
        waitingBytes = 0;
        lastKind = kind;
      }
      const key = JSON.stringify(names.sort());
      const batch: Batch = waiting.get(key) ?? { kind, names, entities: [] };
      batch.entities.push({ id: Number(id), properties, start: Number(start), end: Number(end) });
      waitingBytes += roughBytes(properties);
      waiting.set(key, batch);
      if (batch.entities.length < batchSize) continue;
      waiting.delete(key);
      yield batch;
    }
    yield* waiting.values();
  } finally {
    await session.close();
  }
}

export interface SchemaItem {
  readonly name: string;
  /** As SHOW has it, such as `RANGE` or `NODE_KEY`. */
  readonly type: string;
  readonly statement: string;
}

/** Without lookup indexes, which every database has, and without the indexes that constraints bring. */
export async function readSchema(
  connection: Connection,
): Promise<{ indexes: SchemaItem[]; constraints: SchemaItem[] }> {
  const list = async (text: string): Promise<SchemaItem[]> => {
    const rows = await connection.rows<string[]>(
      `${text} RETURN name, type, createStatement ORDER BY name`,
      {},
      { defaultAccessMode: 'READ' },
    );
    return rows.map(([name, type, statement]) => ({ name, type, statement }));
  };
  return {
    indexes: await list("SHOW INDEXES YIELD * WHERE type <> 'LOOKUP' AND owningConstraint IS NULL"),
    constraints: await list('SHOW CONSTRAINTS YIELD *'),
  };
}

export async function countGraph(connection: Connection): Promise<Record<Batch['kind'], number>> {
  const count = async (pattern: string): Promise<number> =>
    Number((await connection.rows(`MATCH ${pattern} RETURN count(*)`, {}, { defaultAccessMode: 'READ' }))[0][0]);
  return { nodes: await count('()'), relationships: await count('()-[]->()') };
}
