// Copies one database into another, empty one over Bolt. The source is only ever read.
import neo4j, { type Session } from 'neo4j-driver';
import { codeOf, type Connection } from '../client/connection.js';
import { labelsLiteral, nameLiteral } from '../client/literals.js';
import { absent, IntegerTable } from '../import/id-space.js';
import { formatCount, type Progress } from '../progress.js';
import { type Batch, countGraph, type Entity, readGraph, readSchema, type SchemaItem } from './graph-reader.js';

const batchSize = 5000;

export interface CopyReport {
  readonly counts: Record<Batch['kind'] | 'indexes' | 'constraints', number>;
  /** What could not be carried over, and why. */
  readonly leftOut: string[];
  /** The labels and types whose counts differ between source and target. */
  readonly differences: string[];
}

class GraphWriter {
  /** From the source's node ids to the target's. */
  readonly #nodes = new IntegerTable();
  readonly counts = { nodes: 0, relationships: 0 };
  readonly unreadableKeys = new Set<string>();
  danglingCount = 0;

  constructor(readonly session: Session) {}

  #propertiesOf({ properties }: Entity): object {
    for (const [key, value] of properties) if (neo4j.isUnsupportedType(value)) this.unreadableKeys.add(key);
    return Object.fromEntries(properties.filter(([, value]) => !neo4j.isUnsupportedType(value)));
  }

  async write({ kind, names, entities }: Batch): Promise<void> {
    if (kind === 'nodes') {
      const rows = entities.map((node) => [BigInt(node.id), this.#propertiesOf(node)]);
      const text = `UNWIND $rows AS row CREATE (n${labelsLiteral(names)}) SET n = row[1] RETURN collect([row[0], id(n)])`;
      const pairs = (await this.session.run(text, { rows })).records[0].get(0) as bigint[][];
      for (const [source, target] of pairs) this.#nodes.add(Number(source), Number(target));
      this.counts.nodes += pairs.length;
      return;
    }
    const rows = entities
      .map((entity) => [
        BigInt(this.#nodes.get(entity.start)),
        BigInt(this.#nodes.get(entity.end)),
        this.#propertiesOf(entity),
      ])
      .filter(([start, end]) => Number(start) !== absent && Number(end) !== absent);
    const ends = 'MATCH (a) WHERE id(a) = row[0] MATCH (b) WHERE id(b) = row[1]';
    await this.session.run(`UNWIND $rows AS row ${ends} CREATE (a)-[r${labelsLiteral(names)}]->(b) SET r = row[2]`, {
      rows,
    });
    this.danglingCount += entities.length - rows.length;
    this.counts.relationships += rows.length;
  }
}

async function copyGraph(
  source: Connection,
  target: Connection,
  progress: Progress,
  report: CopyReport,
): Promise<void> {
  const expected = await countGraph(source);
  const writer = new GraphWriter(target.session());
  const { counts } = writer;
  // One batch is written while the next is read.
  let writing = Promise.resolve();
  try {
    for await (const batch of readGraph(source, batchSize)) {
      await writing;
      (writing = writer.write(batch)).catch(() => {});
      const fraction = (counts.nodes + counts.relationships) / (expected.nodes + expected.relationships);
      progress.update(
        `${formatCount(counts.nodes, 'node')}, ${formatCount(counts.relationships, 'relationship')}`,
        fraction,
      );
    }
    await writing;
  } finally {
    await writer.session.close();
  }
  Object.assign(report.counts, counts);
  for (const key of writer.unreadableKeys)
    report.leftOut.push(`values of the property ${nameLiteral(key)}: their type is unknown`);
  if (writer.danglingCount > 0) {
    report.leftOut.push(`${formatCount(writer.danglingCount, 'relationship')} whose ends were created during the copy`);
  }
}

async function create(
  target: Connection,
  kind: string,
  items: readonly SchemaItem[],
  leftOut: string[],
): Promise<number> {
  let count = 0;
  for (const { name, statement } of items) {
    try {
      await target.rows(statement);
      count++;
    } catch (error) {
      if (!codeOf(error).startsWith('Neo.')) throw error;
      leftOut.push(`the ${kind} ${nameLiteral(name)}: ${(error as Error).message.split('\n')[0]}\n    ${statement}`);
    }
  }
  return count;
}

/** Counts by a description such as `(:Person)` or `[:KNOWS]`. */
async function countEntities(connection: Connection): Promise<Map<string, number>> {
  const counts = new Map(Object.entries(await countGraph(connection)));
  const read = <Row extends unknown[]>(text: string): Promise<Row[]> =>
    connection.rows<Row>(text, {}, { defaultAccessMode: 'READ' });
  const count = async (pattern: string): Promise<number> =>
    Number((await read(`MATCH ${pattern} RETURN count(*)`))[0][0]);
  for (const label of await read<[string]>('CALL db.labels()')) {
    counts.set(`(${labelsLiteral(label)})`, await count(`(${labelsLiteral(label)})`));
  }
  for (const type of await read<[string]>('CALL db.relationshipTypes()')) {
    counts.set(`[${labelsLiteral(type)}]`, await count(`()-[${labelsLiteral(type)}]->()`));
  }
  return counts;
}

export async function copy(source: Connection, target: Connection, progress: Progress): Promise<CopyReport> {
  const { nodes } = await countGraph(target);
  if (nodes > 0)
    throw new Error(`the database at ${target.uri} has ${formatCount(nodes, 'node')}; copy into an empty one`);
  const { indexes, constraints } = await readSchema(source);
  const report: CopyReport = {
    counts: { nodes: 0, relationships: 0, indexes: 0, constraints: 0 },
    leftOut: [],
    differences: [],
  };
  try {
    await copyGraph(source, target, progress, report);
  } catch (cause) {
    throw new Error(
      `${(cause as Error).message}\nThe target may hold part of the graph; empty it before you copy again.`,
      { cause },
    );
  }

  progress.show('Building the indexes');
  report.counts.constraints = await create(target, 'constraint', constraints, report.leftOut);
  report.counts.indexes = await create(target, 'index', indexes, report.leftOut);
  await target.rows('CALL db.awaitIndexes(86400)').catch((error: Error) => {
    if (!codeOf(error).startsWith('Neo.')) throw error;
    report.leftOut.push(`an index that could not be built: ${error.message}`);
  });

  const [theirs, ours] = [await countEntities(source), await countEntities(target)];
  for (const name of new Set([...theirs.keys(), ...ours.keys()])) {
    const [there, here] = [theirs.get(name) ?? 0, ours.get(name) ?? 0];
    if (there !== here) report.differences.push(`${name}: ${there} in the source, ${here} in the target`);
  }
  return report;
}
