import { type Graph, INCOMING, OUTGOING } from '../../store/index.js';
import { type MapValue, type Value, virtualNode, virtualRelationship } from '../../values/index.js';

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

/** Pairs every start label of a type with every end label. It reads only counts, so a pair may have no relationship. */
export function possibleConnections(
  graph: Pick<Graph, 'stepCount'>,
  labels: readonly Token[],
  types: readonly Token[],
): Connection[] {
  return types.flatMap((type) => {
    const starts = labels.filter(({ token }) => graph.stepCount(token, type.token, OUTGOING) > 0);
    const ends = labels.filter(({ token }) => graph.stepCount(token, type.token, INCOMING) > 0);
    return starts.flatMap((start) => ends.map((end) => ({ start, type, end })));
  });
}

/** The row [nodes, relationships] of a graph with a virtual node for each label. */
export function schemaGraph(
  labels: readonly Token[],
  connections: readonly Connection[],
  describeLabel: (label: Token) => MapValue,
  describeConnection: (connection: Connection) => MapValue,
): Value[] {
  const nodes = new Map(labels.map((label) => [label.token, virtualNode([label.name], describeLabel(label))]));
  const relationships = connections.map((connection) => {
    const { start, type, end } = connection;
    return virtualRelationship(
      type.name,
      nodes.get(start.token)!,
      nodes.get(end.token)!,
      describeConnection(connection),
    );
  });
  return [[...nodes.values()], relationships];
}
