import {
  endOfRelationship,
  type Entity,
  type FunctionEnvironment,
  idOf,
  isDeleted,
  isEntity,
  labelsOfNode,
  propertiesOf,
  propertyOf,
  Refusal,
  startOfRelationship,
  typeOfRelationship,
} from '../../../callables/index.js';
import { catalogOf } from '../../../index/index.js';
import {
  BOTH,
  countNeighbour,
  type Direction,
  findGroup,
  INCOMING,
  nextMember,
  OUTGOING,
} from '../../../store/index.js';
import {
  ensureRoomForList,
  equivalent,
  type IntegerValue,
  isMap,
  type ListValue,
  mapOf,
  type MapValue,
  NodeRef,
  pathElements,
  pathOfElements,
  type PathRef,
  RelationshipRef,
  typeNameOf,
  type Value,
  type VirtualNode,
  virtualNode,
  virtualRelationship,
} from '../../../values/index.js';
import { labelsInUse } from '../../db/survey.js';
import { Config } from '../config.js';
import { idsOf } from '../entities.js';
import { javaEquals } from '../java/text.js';
import { parseRelationshipFilter } from '../relationship-filter.js';
import { Library } from './library.js';

// Functions of nodes, relationships and paths, virtual ones too, and of the schema.
const library = new Library('apoc');
export const apocGraph = library.definitions;

function degreeOf({ graph }: FunctionEnvironment, { nodeId }: NodeRef, filter: string): number {
  if (nodeId < 0) return 0;
  return parseRelationshipFilter(graph, filter).reduce(
    (sum, { type, direction }) => sum + graph.degree(nodeId, direction, type),
    0,
  );
}

function typesAt({ graph }: FunctionEnvironment, { nodeId }: NodeRef, filter: string): string[] {
  const tokens: number[] = [];
  for (const { type, direction } of nodeId < 0 ? [] : parseRelationshipFilter(graph, filter)) {
    for (const token of type === undefined ? Array(graph.tokens.types.size).keys() : [type]) {
      if (graph.degree(nodeId, direction, token) > 0) tokens.push(token);
    }
  }
  return tokens.map((token) => graph.tokens.types.nameOf(token));
}

function existingAt({ graph }: FunctionEnvironment, { nodeId }: NodeRef, filter: string): MapValue | null {
  if (filter === '') return null;
  const entries = parseRelationshipFilter(graph, filter).map(({ name, type, direction }) => {
    const text = `${direction === INCOMING ? '<' : ''}${name ?? ''}${direction === OUTGOING ? '>' : ''}`;
    return [text, nodeId >= 0 && graph.degree(nodeId, direction, type) > 0] as const;
  });
  return new Map(entries);
}

function areConnected(
  { graph }: FunctionEnvironment,
  start: NodeRef | null,
  end: NodeRef | null,
  filter: string,
): boolean {
  if (start === null || end === null) return false;
  if (start.nodeId === end.nodeId) return true;
  if (start.nodeId < 0 || end.nodeId < 0) return false;
  return parseRelationshipFilter(graph, filter).some(({ type, direction }) => {
    const types = type === undefined ? [...Array(graph.tokens.types.size).keys()] : [type];
    const directions: Direction[] = direction === BOTH ? [OUTGOING, INCOMING] : [direction];
    return types.some((token) =>
      directions.some((way) => countNeighbour(findGroup(graph.adjacency(token, way), start.nodeId), end.nodeId) > 0),
    );
  });
}

function countNodes(environment: FunctionEnvironment, names: ListValue, settings: MapValue): number {
  const { graph } = environment;
  const filter = new Config(settings).list('rels').join('|');
  const labels =
    names.length === 0
      ? labelsInUse(graph).map(({ token }) => token)
      : names.map((name) => graph.tokens.labels.idOf(String(name)));
  if (filter === '') return labels.reduce((sum, label) => sum + graph.labelCount(label), 0);
  const nodes = new Set<number>();
  for (const members of labels.map((label) => graph.labelMembers(label))) {
    for (let node = nextMember(members, 0); node >= 0; node = nextMember(members, node + 1)) {
      if (degreeOf(environment, new NodeRef(node), filter) > 0)
        ensureRoomForList(environment.memory, nodes.add(node).size, 24);
    }
  }
  return nodes.size;
}

function differences(environment: FunctionEnvironment, leftNode: NodeRef, rightNode: NodeRef): MapValue {
  const [left, right] = [propertiesOf(environment, leftNode)!, propertiesOf(environment, rightNode)!];
  const shared = [...left].filter(([key]) => right.has(key));
  const differing = shared.filter(([key, value]) => !javaEquals(value, right.get(key)!));
  return mapOf({
    leftOnly: new Map([...left].filter(([key]) => !right.has(key))),
    rightOnly: new Map([...right].filter(([key]) => !left.has(key))),
    inCommon: new Map(shared.filter((entry) => !differing.includes(entry))),
    different: new Map(differing.map(([key, value]) => [key, mapOf({ left: value, right: right.get(key)! })])),
  });
}

export function makeVirtualNode(labels: ListValue | null, properties: MapValue | null): VirtualNode {
  return virtualNode([...new Set(labels?.filter((label) => typeof label === 'string'))], properties ?? new Map());
}

function createPath(
  environment: FunctionEnvironment,
  start: NodeRef,
  relationships: readonly (RelationshipRef | null)[],
): PathRef {
  const elements: Entity[] = [start];
  for (const relationship of relationships) {
    if (relationship === null) continue;
    const ends = [startOfRelationship(environment, relationship), endOfRelationship(environment, relationship)];
    const side = ends.findIndex(({ nodeId }) => nodeId === idOf(elements.at(-1)!));
    if (side < 0)
      throw new Refusal(`Relationship ${relationship.relationshipId} does not go on from the end of the path`);
    elements.push(relationship, ends[1 - side]);
  }
  return pathOfElements(elements);
}

const ofNode = 'node :: NODE, relTypes = "" :: STRING';
const random = { random: true };

library.addWithEnvironment(
  'any.property(object :: ANY, key :: STRING) :: ANY',
  'A property of a map, node or relationship.',
  (environment, object: Value, key: string) =>
    isMap(object) || isEntity(object) ? propertyOf(environment, object, key) : null,
);
library.addWithEnvironment(
  'any.properties(object :: ANY, keys = null :: LIST<STRING>) :: MAP',
  'All or some properties of a map, node or relationship.',
  (environment, object: Value, keys: ListValue | null) => {
    const properties = propertiesOf(environment, object);
    return properties === null || keys === null
      ? properties
      : new Map([...properties].filter(([key]) => keys.includes(key)));
  },
);
library.addWithEnvironment(
  'any.isDeleted(object? :: ANY) :: BOOLEAN',
  'Whether this transaction has deleted a node or relationship.',
  (environment, object: Value) => {
    if (object !== null && !isEntity(object))
      throw new Refusal(`Expected a node or a relationship, but got ${typeNameOf(object)}`);
    return object === null || isDeleted(environment, object);
  },
);
library.addWithEnvironment(
  'label.exists(node? :: ANY, label? :: STRING) :: BOOLEAN',
  'Whether a node has a label, or a relationship a type.',
  (environment, entity: Value, name: string | null) =>
    entity instanceof NodeRef
      ? labelsOfNode(environment, entity).includes(name!)
      : entity instanceof RelationshipRef && typeOfRelationship(environment, entity) === name,
);
library.addWithEnvironment(
  'diff.nodes(leftNode :: NODE, rightNode :: NODE) :: MAP',
  'The properties that two nodes share, have alone, or differ in.',
  differences,
);

library.add('node.id(node :: NODE) :: INTEGER', 'The number of a node.', idOf);
library.addWithEnvironment('node.labels(node :: NODE) :: LIST<ANY>', 'The labels of a node.', labelsOfNode);
library.addWithEnvironment(
  `node.degree(${ofNode}) :: INTEGER`,
  'The number of relationships, or of those that a filter such as `KNOWS>|<LIKES` takes.',
  degreeOf,
);
for (const [name, direction, word] of [
  ['in', INCOMING, 'incoming'],
  ['out', OUTGOING, 'outgoing'],
] as const) {
  library.addWithEnvironment(
    `node.degree.${name}(${ofNode}) :: INTEGER`,
    `The number of ${word} relationships, or of those of one type.`,
    ({ graph }, { nodeId }: NodeRef, type: string) =>
      nodeId < 0 ? 0 : graph.degree(nodeId, direction, type === '' ? undefined : graph.tokens.types.idOf(type)),
  );
}
library.addWithEnvironment(
  `node.relationship.exists(${ofNode}) :: BOOLEAN`,
  'Whether a node has a relationship that a filter takes.',
  (...args: Parameters<typeof degreeOf>) => degreeOf(...args) > 0,
);
library.addWithEnvironment(
  `node.relationship.types(${ofNode}) :: LIST<ANY>`,
  "The types of a node's relationships that a filter takes.",
  typesAt,
);
library.addWithEnvironment(
  `node.relationships.exist(${ofNode}) :: MAP`,
  'For each part of a filter, whether a node has such a relationship.',
  existingAt,
);
for (const [name, key, describe] of [
  ['relationship.types', 'types', typesAt],
  ['relationships.exist', 'exists', existingAt],
] as const) {
  library.addWithEnvironment(
    `nodes.${name}(nodes :: ANY, types = "" :: STRING) :: LIST<ANY>`,
    `A map for each node, with \`apoc.node.${name}\` as \`${key}\`.`,
    (environment, nodes: Value, filter: string) =>
      idsOf(environment, 'node', nodes).flatMap((id) => {
        const answer = describe(environment, new NodeRef(id), filter);
        return answer === null ? [] : mapOf({ node: new NodeRef(id), [key]: answer });
      }),
  );
}
library.addWithEnvironment(
  'nodes.connected(startNode? :: NODE, endNode? :: NODE, types = "" :: STRING) :: BOOLEAN',
  'Whether a relationship that a filter takes joins two nodes.',
  areConnected,
);
library.addWithEnvironment(
  'nodes.isDense(node :: NODE) :: BOOLEAN',
  'Whether a node has 50 relationships or more.',
  (environment, node: NodeRef) => degreeOf(environment, node, '') >= 50,
);
library.addWithEnvironment(
  'meta.nodes.count(nodes = [] :: LIST<STRING>, config = {} :: MAP) :: INTEGER',
  "The sum of some labels' counts; with `rels`, the number of their nodes that have such a relationship.",
  countNodes,
);

library.add('rel.id(rel :: RELATIONSHIP) :: INTEGER', 'The number of a relationship.', idOf);
library.addWithEnvironment(
  'rel.type(rel :: RELATIONSHIP) :: STRING',
  'The type of a relationship.',
  typeOfRelationship,
);
library.addWithEnvironment(
  'rel.startNode(rel :: RELATIONSHIP) :: NODE',
  'The node that a relationship leaves.',
  startOfRelationship,
);
library.addWithEnvironment(
  'rel.endNode(rel :: RELATIONSHIP) :: NODE',
  'The node that a relationship reaches.',
  endOfRelationship,
);

library.add(
  'create.vNode(labels? :: LIST<STRING>, props = {} :: MAP) :: NODE',
  'A virtual node, which is stored nowhere.',
  makeVirtualNode,
  random,
);
library.add(
  'create.vRelationship(from :: NODE, relType :: STRING, props? :: MAP, to :: NODE) :: RELATIONSHIP',
  'A virtual relationship, which is stored nowhere.',
  (start: NodeRef, type: string, properties: MapValue | null, end: NodeRef) =>
    virtualRelationship(type, start, end, properties ?? new Map()),
  random,
);
library.addWithEnvironment(
  'create.virtual.fromNode(node :: NODE, propertyNames :: LIST<STRING>) :: NODE',
  'A virtual copy of a node, with some of its properties.',
  (environment, node: NodeRef, keys: ListValue) =>
    virtualNode(
      labelsOfNode(environment, node),
      new Map([...propertiesOf(environment, node)!].filter(([key]) => keys.includes(key))),
    ),
  random,
);

library.addWithEnvironment(
  'path.create(startNode :: NODE, rels = [] :: LIST<RELATIONSHIP>) :: PATH',
  'The path from a node along some relationships.',
  createPath,
);
library.add(
  'path.elements(path :: PATH) :: LIST<ANY>',
  'The nodes and relationships of a path, in turn.',
  pathElements,
);
library.add(
  'path.slice(path :: PATH, offset = 0 :: INTEGER, length = -1 :: INTEGER) :: PATH',
  'Part of a path, from an offset and of a length in relationships.',
  (path: PathRef, offset: IntegerValue, length: IntegerValue) => {
    const start = Math.min(path.ids.length - 1, 2 * Math.max(0, Number(offset)));
    return pathOfElements(
      pathElements(path).slice(start, length === -1 ? undefined : start + 2 * Math.max(0, Number(length)) + 1),
    );
  },
);
library.add(
  'path.combine(path1? :: PATH, path2? :: PATH) :: PATH',
  'One path, and then another that starts where it ends.',
  (first: PathRef | null, second: PathRef | null) => {
    if (first === null || second === null) return first ?? second;
    if (first.ids.at(-1) !== second.ids[0]) throw new Refusal('The second path does not start where the first ends');
    return pathOfElements(pathElements(first).concat(pathElements(second).slice(1)));
  },
);

for (const [entity, parameter] of [
  ['node', 'labelName'],
  ['relationship', 'type'],
]) {
  for (const [kind, what] of [
    ['index', 'an index'],
    ['constraint', 'a constraint'],
  ]) {
    library.addWithEnvironment(
      `schema.${entity}.${kind}Exists(${parameter} :: STRING, propertyName? :: LIST<STRING>) :: BOOLEAN`,
      `Whether there is ${what} on exactly these properties.`,
      ({ graph }, name: string, keys: Value) =>
        catalogOf(graph)[kind === 'index' ? 'indexes' : 'constraints'].some(({ definition }) => {
          if (!('properties' in definition) || definition.entity !== entity) return false;
          const names = 'labelOrType' in definition ? [definition.labelOrType] : definition.labelsOrTypes;
          return names.includes(name) && equivalent(definition.properties, keys);
        }),
    );
  }
}
