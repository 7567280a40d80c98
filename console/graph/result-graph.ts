import { typedRows } from '../api/query.js';
import { listValue, type NodeValue, type RelationshipValue, type Row, stringValue, type Value } from '../api/values.js';
import { formatCount, plural } from '../ui/format.js';
import { Cell } from '../ui/cell.js';
import { entitiesIn, GraphModel, type GraphNode, nodesMax, relationshipsMax } from './model.js';

/** One expansion adds at most so many relationships, so that a hub cannot flood the picture. */
export const expansionMax = 50;

const idsOf = (ids: Iterable<string>): Value => listValue([...ids].map(stringValue));

/** The graph in a result, and what the user has added to it from the database. */
export class ResultGraph {
  readonly model = new GraphModel();
  /** What the picture leaves out of the result. */
  readonly leftOut: string | null;
  /** What was last added to it, or why nothing was. */
  readonly remark = new Cell<string | null>(null);
  readonly #database: string;
  #isConnected = false;

  constructor(
    nodes: ReadonlyMap<string, NodeValue>,
    relationships: ReadonlyMap<string, RelationshipValue>,
    database: string,
  ) {
    const { model } = this;
    this.#database = database;
    this.#isConnected = relationships.size > 0 || nodes.size < 2;
    for (const node of nodes.values()) if (!model.addNode(node)) break;
    for (const relationship of relationships.values()) model.addRelationship(relationship);
    const missing = [
      [nodes.size - model.nodes.size, 'node'] as const,
      [relationships.size - model.relationships.size, 'relationship'] as const,
    ].flatMap(([count, name]) => (count > 0 ? [plural(count, name)] : []));
    const rule = `The picture holds ${formatCount(nodesMax)} nodes and ${formatCount(relationshipsMax)} relationships between them.`;
    this.leftOut = missing.length === 0 ? null : `Not drawn: ${missing.join(' and ')}. ${rule}`;
  }

  /** Nodes that came without any relationship get those that the database has between them. */
  async show(): Promise<void> {
    if (!this.#isConnected) {
      this.#isConnected = true;
      const statement = `MATCH (a) WHERE elementId(a) IN $ids MATCH (a)-[r]->(b) WHERE elementId(b) IN $ids RETURN r LIMIT ${relationshipsMax}`;
      const rows = await this.#read(statement, { ids: idsOf(this.model.nodes.keys()) }, 2000).catch(() => null);
      for (const [relationship] of rows ?? []) this.model.addRelationship(relationship._value as RelationshipValue);
      if (rows === null) this.remark.value = 'The relationships between these nodes could not be looked up.';
      else if (rows.length > 0)
        this.remark.value = `The result has only nodes. ${rows.length === relationshipsMax ? 'The first ' : 'The '}${plural(rows.length, 'relationship')} between them came from the database.`;
    }
    this.model.layOut();
  }

  async expand(node: GraphNode): Promise<void> {
    const { model } = this;
    const drawn = [...model.relationships].filter(([, { start, end }]) => start === node || end === node);
    const parameters = { id: stringValue(node.value._element_id), drawn: idsOf(drawn.map(([id]) => id)) };
    const statement = `MATCH (n) WHERE elementId(n) = $id
      WITH n, COUNT { (n)--() } AS degree
      MATCH (n)-[r]-(other) WHERE NOT elementId(r) IN $drawn
      RETURN r, other, degree LIMIT ${expansionMax}`;
    try {
      const rows = await this.#read(statement, parameters, 30_000);
      const added = rows.filter(
        ([r, other]) =>
          model.addNode(other._value as NodeValue, node) && model.addRelationship(r._value as RelationshipValue),
      ).length;
      const left = rows.length === 0 ? 0 : Number(rows[0][2]._value) - drawn.length - added;
      const advice = added < rows.length ? 'the picture is full' : 'expand it again for more';
      if (rows.length === 0) this.remark.value = 'This node has no further relationships.';
      else
        this.remark.value = `Added ${plural(added, 'relationship')}${left > 0 ? ` and left out ${formatCount(left)}: ${advice}` : ''}.`;
      model.layOut();
    } catch (error) {
      this.remark.value = `The node could not be expanded. ${(error as Error).message}`;
    }
  }

  #read(statement: string, parameters: Record<string, Value>, timeoutMs: number): Promise<Row[]> {
    return typedRows(statement, { database: this.#database, parameters, signal: AbortSignal.timeout(timeoutMs) });
  }
}

const graphs = new WeakMap<readonly Row[], ResultGraph>();

/** Null if the rows hold no node. The same rows give the same graph, with its layout. */
export function resultGraph(rows: readonly Row[], database: string): ResultGraph | null {
  if (graphs.has(rows)) return graphs.get(rows)!;
  const [nodes, relationships] = [new Map<string, NodeValue>(), new Map<string, RelationshipValue>()];
  for (const row of rows) {
    for (const value of row) {
      if (typeof value._value !== 'object') continue;
      for (const entity of entitiesIn(value)) {
        if (entity.$type === 'Node') nodes.set(entity._value._element_id, entity._value);
        else relationships.set(entity._value._element_id, entity._value);
      }
    }
  }
  if (nodes.size > 0) graphs.set(rows, new ResultGraph(nodes, relationships, database));
  return graphs.get(rows) ?? null;
}
