import { type Graph, INCOMING, OUTGOING } from '../../store/index.js';
import type { Task } from '../../tasks/index.js';
import { type MapValue, type MemoryAccount, type Value, virtualNode, virtualRelationship } from '../../values/index.js';

// What the procedures that describe a graph have in common.

export interface Token {
  readonly token: number;
  readonly name: string;
  readonly count: number;
}

function inUse(names: Graph['tokens']['labels'], countOf: (token: number) => number): Token[] {
  const all = Array.from({ length: names.size }, (_, token) => ({
    token,
    name: names.nameOf(token),
    count: countOf(token),
  }));
  return all.filter(({ count }) => count > 0);
}

export function labelsInUse(graph: Graph): Token[] {
  return inUse(graph.tokens.labels, (label) => graph.labelCount(label));
}

export function typesInUse(graph: Graph): Token[] {
  return inUse(graph.tokens.types, (type) => graph.typeCount(type));
}

export interface Connection {
  readonly start: Token;
  readonly type: Token;
  readonly end: Token;
}

/** With the virtual relationship that is made of it. */
const connectionBytes = 500;

/** Pairs every start label of a type with every end label. It reads only counts, so a pair may have no relationship. */
export function* possibleConnections(
  memory: MemoryAccount,
  graph: Pick<Graph, 'stepCount'>,
  labels: readonly Token[],
  types: readonly Token[],
): Task<Connection[]> {
  const connections: Connection[] = [];
  for (const type of types) {
    const starts = labels.filter(({ token }) => graph.stepCount(token, type.token, OUTGOING) > 0);
    const ends = labels.filter(({ token }) => graph.stepCount(token, type.token, INCOMING) > 0);
    memory.charge(connectionBytes * starts.length * ends.length);
    for (const start of starts) for (const end of ends) connections.push({ start, type, end });
    yield;
  }
  return connections;
}

/** The row [nodes, relationships] of a graph with a virtual node for each label. */
export function* schemaGraph(
  labels: readonly Token[],
  connections: readonly Connection[],
  describeLabel: (label: Token) => MapValue,
  describeConnection: (connection: Connection) => MapValue,
): Task<Value[]> {
  const nodes = new Map(labels.map((label) => [label.token, virtualNode([label.name], describeLabel(label))]));
  const relationships: Value[] = [];
  for (const connection of connections) {
    const [start, end] = [connection.start, connection.end].map(({ token }) => nodes.get(token)!);
    relationships.push(virtualRelationship(connection.type.name, start, end, describeConnection(connection)));
    yield;
  }
  return [[...nodes.values()], relationships];
}
