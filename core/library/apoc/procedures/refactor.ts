import { isEntity, type ProcedureStream, propertyOf, Refusal } from '../../../callables/index.js';
import { catalogOf, type PropertyIndex } from '../../../index/index.js';
import { BOTH, type Graph, INCOMING, OUTGOING } from '../../../store/index.js';
import type { GraphWriter } from '../../../transaction/index.js';
import {
  asList,
  type ListValue,
  type MapValue,
  NodeRef,
  type PathRef,
  RelationshipRef,
  type Value,
} from '../../../values/index.js';
import { Config } from '../config.js';
import { idsOf } from '../entities.js';
import { javaEquals } from '../java/text.js';
import { Subgraph } from '../subgraph.js';
import { PropertyRules } from './combining.js';
import { ApocProcedures, type WritingContext } from './group.js';
import {
  createNode,
  createRelationship,
  detachDelete,
  type Names,
  partsOfRelationship,
  type RelationshipParts,
  replaceRelationship,
  setProperties,
  withoutKeys,
} from './writes.js';

const procedures = new ApocProcedures('apoc.refactor');
export const apocRefactor = procedures.definitions;

/** Like APOC, many of these give a row for each input, with its id and either an output or an error. */
const outcome = (type: string): string => `(input :: INTEGER, output :: ${type}, error :: STRING)`;

function addRewiring<Arguments extends Value[]>(
  head: string,
  description: string,
  changes: (parts: RelationshipParts, ...args: Arguments) => Partial<RelationshipParts>,
): void {
  procedures.addWriting<[RelationshipRef | null, ...Arguments]>(
    `${head.replace('(', '(rel? :: RELATIONSHIP')} :: ${outcome('RELATIONSHIP')}`,
    description,
    ({ writer, environment }, relationship, ...args) =>
      args.includes(null)
        ? []
        : idsOf(environment, 'relationship', relationship).map((id) => {
            const changed = changes(partsOfRelationship(writer.graph, id), ...args);
            return changed.type === ''
              ? [id, null, "Invalid type name ''."]
              : [id, replaceRelationship(writer, id, changed), null];
          }),
  );
}

addRewiring('from(, newNode? :: NODE)', 'Makes a relationship start at another node.', (_, node: NodeRef) => ({
  start: node.nodeId,
}));
addRewiring('to(, endNode? :: NODE)', 'Makes a relationship end at another node.', (_, node: NodeRef) => ({
  end: node.nodeId,
}));
addRewiring('invert()', 'Turns a relationship round.', ({ start, end }) => ({ start: end, end: start }));
addRewiring('setType(, newType :: STRING)', 'Gives a relationship another type.', (_, type: string) => ({ type }));

procedures.addWriting(
  `extractNode(rels? :: ANY, labels? :: LIST<STRING>, outType :: STRING, inType :: STRING) :: ${outcome('NODE')}`,
  'Replaces each relationship by a node with its properties, and two relationships.',
  function* ({ writer, environment }, relationships: Value, labels: Names, outType: string, inType: string) {
    for (const id of new Set(idsOf(environment, 'relationship', relationships))) {
      const { start, end, properties } = partsOfRelationship(writer.graph, id);
      const node = createNode(writer, labels, properties);
      writer.deleteRelationship(id);
      createRelationship(writer, start, inType, node.nodeId);
      createRelationship(writer, node.nodeId, outType, end);
      yield [id, node, null];
    }
  },
);

procedures.addWriting(
  `collapseNode(nodes? :: ANY, relType :: STRING) :: ${outcome('RELATIONSHIP')}`,
  'Replaces each node that has one relationship in and one out by a relationship with the properties of all three.',
  function* ({ writer, environment }, nodes: Value, type: string) {
    const { graph } = writer;
    for (const id of new Set(idsOf(environment, 'node', nodes))) {
      const [leaving, reaching] = [graph.degree(id, OUTGOING), graph.degree(id, INCOMING)];
      if (leaving !== 1 || reaching !== 1 || graph.degree(id, BOTH) !== 2) {
        yield [
          id,
          null,
          `The node ${id} has ${leaving} outgoing and ${reaching} incoming relationships, and not one of each`,
        ];
        continue;
      }
      const [out, into] = [graph.relationshipsOf(id, OUTGOING), graph.relationshipsOf(id, INCOMING)].map(([only]) =>
        partsOfRelationship(graph, only),
      );
      const properties = new Map([...out.properties, ...into.properties, ...graph.nodeProperties(id)]);
      yield* detachDelete(writer, id);
      yield [id, createRelationship(writer, into.start, type, out.end, properties), null];
    }
  },
);

function* deleteAndReconnect(
  { writer, environment }: WritingContext,
  path: PathRef,
  unwanted: ListValue,
  settings: MapValue,
): ProcedureStream {
  const { graph } = writer;
  const config = new Config(settings);
  const strategy = config.choice('relationshipSelectionStrategy', ['incoming', 'outgoing', 'merge']);
  const rules = new PropertyRules(config, 'overwrite');
  const doomed = new Set(idsOf(environment, 'node', unwanted));
  const [nodes, relationships] = [0, 1].map((odd) => [...new Set(path.ids.filter((_, at) => at % 2 === odd))]);
  if ([...doomed].some((id) => !nodes.includes(id))) return;
  for (const node of nodes.filter((id) => doomed.has(id))) {
    const own = relationships.filter((id) => graph.hasRelationship(id)).map((id) => partsOfRelationship(graph, id));
    const [into, out] = [
      own.find(({ start, end }) => end === node && start !== node),
      own.find(({ start, end }) => start === node && end !== node),
    ];
    yield* detachDelete(writer, node);
    if (into === undefined || out === undefined) continue;
    const { type, properties } =
      strategy === 'incoming'
        ? into
        : strategy === 'outgoing'
          ? out
          : {
              type: `${into.type}_${out.type}`,
              properties: rules.merged(environment, into.properties, out.properties),
            };
    relationships.push(createRelationship(writer, into.start, type, out.end, properties).relationshipId);
  }
  yield [
    nodes.filter((id) => !doomed.has(id)).map((id) => new NodeRef(id)),
    [...new Set(relationships)].filter((id) => graph.hasRelationship(id)).map((id) => new RelationshipRef(id)),
  ];
}
procedures.addWriting(
  'deleteAndReconnect(path :: PATH, nodes :: LIST<NODE>, config = {} :: MAP) :: (nodes :: LIST<NODE>, relationships :: LIST<RELATIONSHIP>)',
  'Deletes some nodes of a path, and joins their neighbours on it. It does nothing if one is not on the path.',
  deleteAndReconnect,
);

procedures.addWriting(
  'normalizeAsBoolean(entity? :: ANY, propertyKey :: STRING, trueValues? :: LIST<ANY>, falseValues? :: LIST<ANY>)',
  'Makes a property true or false by the list that has its value, and removes it if neither or both do.',
  ({ writer, environment }, entity: Value, key: string, ...lists: [ListValue | null, ListValue | null]) => {
    if (!isEntity(entity)) return;
    const value = propertyOf(environment, entity, key);
    const [isTrue, isFalse] = lists.map((list) => list?.some((item) => javaEquals(item, value)) ?? false);
    if (value !== null) setProperties(writer, entity, new Map([[key, isTrue === isFalse ? null : isTrue]]));
  },
);

/** The uniqueness constraint that a second entity with these names and properties would violate. */
function constraintAgainstCopy(
  graph: Graph,
  entity: 'node' | 'relationship',
  names: readonly string[],
  properties: MapValue,
): string | undefined {
  const isViolated = (index: PropertyIndex): boolean =>
    index.unique &&
    index.entity === entity &&
    names.includes(index.labelOrType) &&
    index.properties.every((key) => properties.has(key));
  return catalogOf(graph).propertyIndexes.find(isViolated)?.name;
}

/** Gives the row for a node, which has no output if a constraint forbids a copy. */
function cloneNode(
  writer: GraphWriter,
  id: number,
  skipped: ListValue,
): [input: number, output: NodeRef | null, error: string | null] {
  const [labels, properties] = [writer.graph.labelNamesOf(id), withoutKeys(writer.graph.nodeProperties(id), skipped)];
  const constraint = constraintAgainstCopy(writer.graph, 'node', labels, properties);
  if (constraint !== undefined)
    return [id, null, `Node(${id}) already exists with the values that the constraint '${constraint}' makes unique`];
  return [id, createNode(writer, labels, properties), null];
}

procedures.addWriting(
  `cloneNodes(nodes? :: LIST<NODE>, withRelationships = false :: BOOLEAN, skipProperties = [] :: LIST<STRING>) :: ${outcome('NODE')}`,
  'Copies nodes, and if asked their relationships.',
  function* ({ writer, environment }, nodes: ListValue | null, copiesRelationships: boolean, skipped: ListValue) {
    for (const id of idsOf(environment, 'node', nodes)) {
      const row = cloneNode(writer, id, skipped);
      for (const relationship of copiesRelationships && row[1] !== null ? writer.graph.relationshipsOf(id) : []) {
        const { start, type, end, properties } = partsOfRelationship(writer.graph, relationship);
        const moved = (node: number): number => (node === id ? row[1]!.nodeId : node);
        createRelationship(writer, moved(start), type, moved(end), properties);
        yield;
      }
      yield row;
    }
  },
);

function* cloneSubgraph(
  { writer, environment }: WritingContext,
  nodes: ListValue | null,
  given: ListValue,
  settings: MapValue,
): ProcedureStream {
  const { graph } = writer;
  const config = new Config(settings);
  const skipped = config.list('skipProperties');
  const members = new Set(idsOf(environment, 'node', nodes));
  if (members.size === 0) return;
  const relationships =
    given.length > 0
      ? idsOf(environment, 'relationship', given)
      : [...members].flatMap((id) => graph.relationshipsOf(id, OUTGOING)).filter((id) => members.has(graph.endOf(id)));
  const copies = new Map<number, number>();
  for (const pair of config.list('standinNodes')) {
    if (asList(pair)?.length !== 2) throw new Refusal("'standinNodes' must be a list of pairs of nodes");
    const [original, standIn] = idsOf(environment, 'node', pair);
    copies.set(original, standIn);
  }
  const rows: Value[][] = [];
  for (const id of members) {
    const row = copies.has(id) ? null : cloneNode(writer, id, skipped);
    if (row !== null) rows.push(row);
    if (row?.[1]) copies.set(id, row[1].nodeId);
    yield;
  }
  for (const id of new Set(relationships)) {
    const { start, type, end, properties } = partsOfRelationship(graph, id);
    if (copies.has(start) && copies.has(end))
      createRelationship(writer, copies.get(start)!, type, copies.get(end)!, withoutKeys(properties, skipped));
    yield;
  }
  yield* rows;
}
procedures.addWriting(
  `cloneSubgraph(nodes? :: LIST<NODE>, rels = [] :: LIST<RELATIONSHIP>, config = {} :: MAP) :: ${outcome('NODE')}`,
  'Copies nodes, and the given relationships or else all between them.',
  cloneSubgraph,
);
procedures.addWriting(
  `cloneSubgraphFromPaths(paths? :: LIST<PATH>, config = {} :: MAP) :: ${outcome('NODE')}`,
  'Copies the nodes and relationships of paths.',
  (context, paths: ListValue | null, settings: MapValue) => {
    const subgraph = new Subgraph(context.environment);
    subgraph.add(paths);
    return cloneSubgraph(context, subgraph.nodes, subgraph.relationships, settings);
  },
);
