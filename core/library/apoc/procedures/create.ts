import { randomUUID } from 'node:crypto';
import {
  endOfRelationship,
  type Entity,
  type FunctionEnvironment,
  idOf,
  labelsOfNode,
  propertiesOf,
  Refusal,
  required,
  startOfRelationship,
  typeOfRelationship,
} from '../../../callables/index.js';
import { assert } from '../../../errors/index.js';
import type { GraphWriter } from '../../../transaction/index.js';
import {
  EquivalenceMap,
  estimateBytes,
  type IntegerValue,
  type ListValue,
  type MapValue,
  NodeRef,
  pathElements,
  pathOfElements,
  type PathRef,
  RelationshipRef,
  type Value,
  virtualNode,
  virtualRelationship,
} from '../../../values/index.js';
import { reading } from '../../procedure-group.js';
import { idsOf } from '../entities.js';
import { makeVirtualNode } from '../functions/graph.js';
import { ApocProcedures } from './group.js';
import { createNode, createRelationship, labelTokens, type Names, setProperties } from './writes.js';

const procedures = new ApocProcedures('apoc.create');
export const apocCreate = procedures.definitions;

type Properties = MapValue | null;
const [labels, node, rel] = ['labels? :: LIST<STRING>', '(node :: NODE)', '(rel :: RELATIONSHIP)'];
const between = 'from :: NODE, relType :: STRING, props? :: MAP, to :: NODE';

/** A procedure that changes each of some nodes or relationships, and yields them. */
function addChange<Arguments extends Value[]>(
  kind: 'node' | 'relationship',
  head: string,
  description: string,
  change: (writer: GraphWriter, entity: Entity, ...args: Arguments) => void,
): void {
  const signature = `${head.replace('(', `(${kind === 'node' ? 'nodes' : 'rels'}? :: ANY, `)} :: ${kind === 'node' ? node : rel}`;
  procedures.addWriting<[Value, ...Arguments]>(
    signature,
    description,
    function* ({ writer, environment }, entities, ...args) {
      for (const id of idsOf(environment, kind, entities)) {
        const entity = kind === 'node' ? new NodeRef(id) : new RelationshipRef(id);
        change(writer, entity, ...args);
        yield [entity];
      }
    },
  );
}

function removeLabels(writer: GraphWriter, entity: Entity, isUnwanted: (name: string) => boolean): void {
  const { graph } = writer;
  for (const label of graph.labelsOf(idOf(entity)))
    if (isUnwanted(graph.tokens.labels.nameOf(label))) writer.removeLabel(idOf(entity), label);
}

function addLabels(writer: GraphWriter, entity: Entity, names: Names): void {
  for (const label of labelTokens(writer, names)) writer.addLabel(idOf(entity), label);
}

function set(writer: GraphWriter, entity: Entity, keys: Names, values: ListValue | null): void {
  if (keys === null || keys.length !== values?.length)
    throw new Refusal('The keys and the values must be lists of one size');
  setProperties(writer, entity, new Map(keys.map((key, at) => [required(key, 'key'), values[at]])));
}

procedures.addWriting(
  `node(${labels}, props? :: MAP) :: ${node}`,
  'Creates a node.',
  ({ writer }, names: Names, properties: Properties) => [[createNode(writer, names, properties)]],
);
procedures.addWriting(
  `nodes(${labels}, props? :: LIST<MAP>) :: ${node}`,
  'Creates a node for each map.',
  function* ({ writer }, names: Names, maps: Properties[] | null) {
    for (const properties of maps ?? []) yield [createNode(writer, names, properties)];
  },
);
procedures.addWriting(
  `relationship(${between}) :: ${rel}`,
  'Creates a relationship.',
  ({ writer }, start: NodeRef, type: string, properties: Properties, end: NodeRef) => [
    [createRelationship(writer, start.nodeId, type, end.nodeId, properties)],
  ],
);
addChange('node', `addLabels(${labels})`, 'Adds labels to nodes.', addLabels);
addChange('node', `removeLabels(${labels})`, 'Takes labels off nodes.', (writer, entity, names: Names) =>
  removeLabels(writer, entity, (name) => names?.includes(name) ?? false),
);
addChange('node', `setLabels(${labels})`, 'Gives nodes these labels and no others.', (writer, entity, names: Names) => {
  removeLabels(writer, entity, (name) => !names?.includes(name));
  addLabels(writer, entity, names);
});
for (const [kind, infix] of [['node', ''] as const, ['relationship', 'Rel'] as const]) {
  addChange(
    kind,
    `set${infix}Property(key :: STRING, value? :: ANY)`,
    `Sets a property of ${kind}s.`,
    (writer, entity, key: string, value: Value) => set(writer, entity, [key], [value]),
  );
  addChange(
    kind,
    `set${infix}Properties(keys? :: LIST<STRING>, values? :: LIST<ANY>)`,
    `Sets properties of ${kind}s.`,
    set,
  );
  addChange(
    kind,
    `remove${infix}Properties(keys? :: LIST<STRING>)`,
    `Removes properties of ${kind}s.`,
    (writer, entity, keys: Names) =>
      setProperties(writer, entity, new Map(keys?.filter((key) => key !== null).map((key) => [key, null]))),
  );
}

/** `copies` has the virtual entities made so far, so that paths which share a node share its copy. */
function virtualCopyOf(environment: FunctionEnvironment, path: PathRef, copies: EquivalenceMap<Entity>): PathRef {
  const copyOf = (entity: Entity): Entity => {
    if (!copies.has(entity)) {
      const properties = propertiesOf(environment, entity)!;
      environment.memory.charge(estimateBytes(properties));
      copies.set(
        entity,
        entity instanceof NodeRef
          ? virtualNode(labelsOfNode(environment, entity), properties)
          : virtualRelationship(
              typeOfRelationship(environment, entity),
              endOf(startOfRelationship(environment, entity)),
              endOf(endOfRelationship(environment, entity)),
              properties,
            ),
      );
    }
    return copies.get(entity)!;
  };
  const endOf = (original: NodeRef): NodeRef => {
    const copy = copyOf(original);
    assert(copy instanceof NodeRef, 'the copy of a node is a node');
    return copy;
  };
  return pathOfElements(pathElements(path).map(copyOf));
}

procedures.add(
  `vNode(${labels}, props? :: MAP) :: ${node}`,
  'A virtual node, which is stored nowhere.',
  (_, names: Names, properties: Properties) => [[makeVirtualNode(names, properties)]],
);
procedures.add(
  `vNodes(${labels}, props :: LIST<MAP>) :: ${node}`,
  'A virtual node for each map.',
  function* (_, names: Names, maps: Properties[]) {
    const { labels } = makeVirtualNode(names, null);
    for (const properties of maps) yield [virtualNode(labels, properties ?? new Map())];
  },
);
procedures.add(
  `vRelationship(${between}) :: ${rel}`,
  'A virtual relationship, which is stored nowhere.',
  (_, start: NodeRef, type: string, properties: Properties, end: NodeRef) => [
    [virtualRelationship(type, start, end, properties ?? new Map())],
  ],
);
procedures.add(
  'virtualPath(labelsN? :: LIST<STRING>, n? :: MAP, arelType :: STRING, props? :: MAP, labelsM? :: LIST<STRING>, m? :: MAP) :: (from :: NODE, rel :: RELATIONSHIP, to :: NODE)',
  'Two virtual nodes, and a virtual relationship between them.',
  (
    _,
    startLabels: Names,
    first: Properties,
    type: string,
    properties: Properties,
    endLabels: Names,
    second: Properties,
  ) => {
    const [start, end] = [makeVirtualNode(startLabels, first), makeVirtualNode(endLabels, second)];
    return [[start, virtualRelationship(type, start, end, properties ?? new Map()), end]];
  },
);
procedures.add(
  'clonePathToVirtual(path :: PATH) :: (path :: PATH)',
  'A virtual copy of a path.',
  ({ environment }, path: PathRef) => [[virtualCopyOf(environment, path, new EquivalenceMap())]],
);
procedures.add(
  'clonePathsToVirtual(paths :: LIST<PATH>) :: (path :: PATH)',
  'Virtual copies of paths, which share what the paths share.',
  function* ({ environment }, paths: (PathRef | null)[]) {
    const copies = new EquivalenceMap<Entity>();
    for (const path of paths) yield [virtualCopyOf(environment, required(path, 'path'), copies)];
  },
);
procedures.add(
  'uuids(count :: INTEGER) :: (row :: INTEGER, uuid :: STRING)',
  { ...reading('Some random UUIDs.'), deprecatedBy: 'randomUUID' },
  function* (_, count: IntegerValue) {
    for (let row = 0; row < count; row++) yield [row, randomUUID()];
  },
);
