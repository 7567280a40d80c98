import { type ProcedureContext, Refusal } from '../../../callables/index.js';
import { type Direction, type Graph, INCOMING, nextMember, OUTGOING } from '../../../store/index.js';
import type { Task } from '../../../tasks/index.js';
import { bytesPerListItem, isMap, type ListValue, type Value } from '../../../values/index.js';
import { type Connection, labelsInUse, type Token, typesInUse } from '../../db/survey.js';
import type { Config } from '../config.js';
import { idsOf } from '../entities.js';
import { Subgraph } from '../subgraph.js';

/** The part of the graph that `apoc.meta.*` describes: all of it, or some nodes and relationships. */
export interface Population {
  readonly labels: readonly Token[];
  readonly types: readonly Token[];
  /** About `count` nodes with a label, spread evenly, or all if there are few. `undefined` is where it can pause. */
  sample(label: Token, count: number): Iterable<number | undefined>;
  /** The relationships of a type that leave or reach nodes with a label. */
  stepCount(label: number, type: number, direction: Direction): number;
  /** Whether a relationship of a type leads from one label to another. */
  connects(connection: Connection): Task<boolean>;
}

export function wholeGraph(graph: Graph): Population {
  return {
    labels: labelsInUse(graph),
    types: typesInUse(graph),
    *sample({ token, count: total }, count) {
      const members = graph.labelMembers(token);
      const stride = Math.max(1, Math.floor(total / count));
      for (let id = nextMember(members, 0), seen = 0; id >= 0; id = nextMember(members, id + 1), seen++) {
        if (seen % stride === 0) yield id;
        if (seen % 1024 === 0) yield undefined;
      }
    },
    stepCount: (label, type, direction) => graph.stepCount(label, type, direction),
    *connects({ start, type, end }) {
      const [leaving, reaching] = [
        graph.stepCount(start.token, type.token, OUTGOING),
        graph.stepCount(end.token, type.token, INCOMING),
      ];
      // If the two counts cannot be of different relationships alone, they share one.
      if (leaving + reaching > type.count) return true;
      const [near, far, direction] =
        leaving + start.count <= reaching + end.count
          ? ([start, end, OUTGOING] as const)
          : ([end, start, INCOMING] as const);
      const members = graph.labelMembers(near.token);
      let isFound = false;
      const look = (_: number, neighbour: number): unknown => (isFound ||= graph.hasLabel(neighbour, far.token));
      for (let id = nextMember(members, 0), seen = 1; id >= 0 && !isFound; id = nextMember(members, id + 1), seen++) {
        graph.forEachRelationship(id, direction, type.token, look);
        if (seen % 512 === 0) yield;
      }
      return isFound;
    },
  };
}

/** `given` is a query, or a map with `nodes` and `relationships`. */
export function* populationOf(context: ProcedureContext, given: Value): Task<Population> {
  const { environment } = context;
  const { graph } = environment;
  const subgraph = new Subgraph(environment, typeof given === 'string');
  if (typeof given === 'string') yield* subgraph.addRows(yield* context.run(given));
  else if (isMap(given) && given.has('nodes')) subgraph.add([given.get('nodes')!, given.get('relationships') ?? null]);
  else throw new Refusal("The graph must be a query, or a map with 'nodes' and 'relationships'");
  const [nodes, relationships] = [
    idsOf(environment, 'node', subgraph.nodes),
    idsOf(environment, 'relationship', subgraph.relationships),
  ];
  const whole = wholeGraph(graph);
  const [byLabel, byType] = [new Map<number, number[]>(), new Map<number, number[]>()];
  const note = (members: Map<number, number[]>, token: number, id: number): void => {
    environment.memory.charge(bytesPerListItem);
    if (members.get(token)?.push(id) === undefined) members.set(token, [id]);
  };
  for (const [at, id] of nodes.entries()) {
    for (const label of graph.labelsOf(id)) note(byLabel, label, id);
    if (at % 256 === 0) yield;
  }
  for (const [at, id] of relationships.entries()) {
    note(byType, graph.typeOf(id), id);
    if (at % 1024 === 0) yield;
  }
  const withLabel = (label: number): number[] => byLabel.get(label) ?? [];
  const withType = (type: number): number[] => byType.get(type) ?? [];
  const counted = (tokens: readonly Token[], members: (token: number) => number[]): Token[] =>
    tokens.map((token) => ({ ...token, count: members(token.token).length })).filter(({ count }) => count > 0);
  const endOf = (id: number, direction: Direction): number =>
    direction === OUTGOING ? graph.startOf(id) : graph.endOf(id);
  return {
    labels: counted(whole.labels, withLabel),
    types: counted(whole.types, withType),
    *sample({ token }) {
      for (const [at, id] of withLabel(token).entries()) {
        yield id;
        if (at % 256 === 0) yield undefined;
      }
    },
    stepCount: (label, type, direction) =>
      withType(type).filter((id) => graph.hasLabel(endOf(id, direction), label)).length,
    *connects({ start, type, end }) {
      yield;
      return withType(type.token).some(
        (id) => graph.hasLabel(graph.startOf(id), start.token) && graph.hasLabel(graph.endOf(id), end.token),
      );
    },
  };
}

/** No included names stands for all. */
export function chosenTokens(tokens: readonly Token[], included: ListValue, excluded: ListValue): Token[] {
  return tokens.filter(({ name }) => (included.length === 0 || included.includes(name)) && !excluded.includes(name));
}

/** How many nodes of each label to read. A small `sample` would save little time, and miss rare properties. */
export function sampleSize(config: Config): number {
  const size = config.integer('sample', 1000);
  return size < 0 ? Infinity : Math.max(size, 5000);
}
