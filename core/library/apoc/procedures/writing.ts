import { Refusal, required } from '../../../callables/index.js';
import { semanticError } from '../../../errors/index.js';
import { catalogOf, PropertyCursor } from '../../../index/index.js';
import { BOTH, type Graph, INCOMING, nextMember, OUTGOING } from '../../../store/index.js';
import type { Task } from '../../../tasks/index.js';
import type { GraphWriter } from '../../../transaction/index.js';
import {
  asList,
  equals,
  equivalent,
  isMap,
  type ListValue,
  type MapValue,
  matchesRegex,
  NodeRef,
  RelationshipRef,
  type Value,
} from '../../../values/index.js';
import { ProcedureGroup, writing } from '../../procedure-group.js';
import { Config } from './config.js';
import { idsOf } from './entities.js';

export const apocWriting = new ProcedureGroup();

type Names = readonly (string | null)[] | null;
type Properties = MapValue | null;

function labelTokens(writer: GraphWriter, labels: Names): number[] {
  return [...new Set((labels ?? []).map((label) => writer.labelToken(required(label, 'label'))))];
}

function keyed(writer: GraphWriter, properties: Properties): [keys: number[], values: Value[]] {
  return [Array.from(properties?.keys() ?? [], (key) => writer.keyToken(key)), [...(properties?.values() ?? [])]];
}

function createRelationship(
  writer: GraphWriter,
  start: NodeRef | null,
  type: string | null,
  properties: Properties,
  end: NodeRef | null,
): number {
  const ends = [required(start, 'from').nodeId, required(end, 'to').nodeId] as const;
  return writer.createRelationship(writer.typeToken(required(type, 'relType')), ...ends, ...keyed(writer, properties));
}

function identity(writer: GraphWriter, properties: Properties): [keys: number[], values: Value[]] {
  for (const [key, value] of properties ?? []) {
    if (value === null) throw semanticError(`Cannot merge on a null value for the property '${key}'`);
  }
  return keyed(writer, properties);
}

/** Through an index if one fits, and otherwise by a scan of the rarest label. */
function findNodes(
  graph: Graph,
  labels: readonly number[],
  keys: readonly number[],
  values: readonly Value[],
): number[] {
  const fits = (node: number): boolean =>
    labels.every((label) => graph.hasLabel(node, label)) &&
    keys.every((key, at) => equals(graph.nodeProperty(node, key), values[at]));
  const index = catalogOf(graph).propertyIndexes.find(
    (index) =>
      index.kind === 'range' &&
      index.entity === 'node' &&
      labels.includes(index.token) &&
      index.keys.every((key) => keys.includes(key)),
  );
  const found: number[] = [];
  if (index !== undefined) {
    const cursor = new PropertyCursor(graph, index.id);
    cursor.seek(
      index.keys.map((key) => values[keys.indexOf(key)]),
      null,
    );
    for (let node = cursor.next(); node >= 0; node = cursor.next()) if (fits(node)) found.push(node);
    return found;
  }
  const [rarest] = labels.toSorted((a, b) => graph.labelCount(a) - graph.labelCount(b));
  const members = rarest === undefined ? graph.nodeSet : graph.labelMembers(rarest);
  for (let node = nextMember(members, 0); node >= 0; node = nextMember(members, node + 1))
    if (fits(node)) found.push(node);
  return found;
}

function mergeNode(
  writer: GraphWriter,
  names: Names,
  identifying: Properties,
  onCreate: Properties,
  onMatch: Properties,
): number[] {
  if (identifying === null || identifying.size === 0)
    throw new Refusal('you need to supply at least one identifying property for a merge');
  const [labels, [keys, values]] = [labelTokens(writer, names), identity(writer, identifying)];
  const found = findNodes(writer.graph, labels, keys, values);
  const changes = (found.length === 0 ? onCreate : onMatch) ?? new Map();
  if (found.length === 0) {
    writer.lockNodeMerge(labels, keys, values, -1);
    found.push(writer.createNode(labels, keys, values));
  }
  if (changes.size > 0) for (const node of found) writer.setNodeProperties(node, changes, false);
  return found;
}

function relationshipsBetween(graph: Graph, start: number, type: number, end: number): number[] {
  const found: number[] = [];
  const fromStart = graph.degree(start, OUTGOING, type) <= graph.degree(end, INCOMING, type);
  graph.forEachRelationship(
    fromStart ? start : end,
    fromStart ? OUTGOING : INCOMING,
    type,
    (relationship, neighbour) => {
      if (neighbour === (fromStart ? end : start)) found.push(relationship);
    },
  );
  return found;
}

/** Adds `incoming` to `own` as the policy says: one for all keys, or a map of them by key. */
function mergeProperties(own: MapValue, incoming: MapValue, policies: Value): MapValue {
  const changes = new Map<string, Value>();
  for (const [key, value] of incoming) {
    const chosen = isMap(policies)
      ? (policies.get(key) ?? [...policies].find(([pattern]) => matchesRegex(key, pattern))?.[1])
      : policies;
    const [policy, old] = [String(chosen ?? 'overwrite').toLowerCase(), own.get(key)];
    if (!['overwrite', 'override', 'discard', 'combine'].includes(policy))
      throw new Refusal(`'${policy}' is no way to merge properties`);
    if (old === undefined || policy.startsWith('over')) {
      changes.set(key, value);
    } else if (policy === 'combine') {
      const all = [...(asList(old) ?? [old]), ...(asList(value) ?? [value])];
      const distinct = all.filter((item, index) => all.findIndex((other) => equivalent(item, other)) === index);
      changes.set(key, distinct.length === 1 ? distinct[0] : distinct);
    }
  }
  return changes;
}

function* absorb(
  writer: GraphWriter,
  target: number,
  source: number,
  merging: ReadonlySet<number>,
  config: Config,
): Task<void> {
  const { graph } = writer;
  const policies = config.value('properties');
  writer.lockNode(source);
  for (const relationship of graph.relationshipsOf(source, BOTH)) {
    yield;
    const [from, to] = [graph.startOf(relationship), graph.endOf(relationship)];
    const [start, end] = [from, to].map((node) => (merging.has(node) ? target : node));
    const [type, properties] = [graph.typeOf(relationship), graph.relationshipProperties(relationship)];
    writer.deleteRelationship(relationship);
    if (start === end && !config.flag(from === to ? 'preserveExistingSelfRels' : 'produceSelfRel', true)) continue;
    const [twin] = config.flag('mergeRels', false) ? relationshipsBetween(graph, start, type, end) : [];
    if (twin === undefined) writer.createRelationship(type, start, end, ...keyed(writer, properties));
    else
      writer.setRelationshipProperties(
        twin,
        mergeProperties(graph.relationshipProperties(twin), properties, policies),
        false,
      );
  }
  // Delete the source before copying its values, or they would violate a uniqueness constraint.
  const [labels, properties] = [graph.labelsOf(source), graph.nodeProperties(source)];
  writer.deleteNode(source);
  writer.setNodeProperties(target, mergeProperties(graph.nodeProperties(target), properties, policies), false);
  for (const label of labels) writer.addLabel(target, label);
  yield;
}

function add<Arguments extends Value[]>(
  signature: string,
  description: string,
  write: (writer: GraphWriter, ...args: Arguments) => Iterable<number>,
): void {
  const yieldsNodes = signature.endsWith('NODE)');
  apocWriting.add<Arguments>(`apoc.${signature}`, writing(description), function* ({ writer }, ...args) {
    for (const id of write(writer!, ...args)) yield [yieldsNodes ? new NodeRef(id) : new RelationshipRef(id)];
  });
}

/** A procedure that changes each of some nodes or relationships, and yields them. */
function addChange<Arguments extends Value[]>(
  kind: 'node' | 'relationship',
  head: string,
  description: string,
  change: (writer: GraphWriter, id: number, ...args: Arguments) => void,
): void {
  const [input, output] = kind === 'node' ? ['nodes', 'node :: NODE'] : ['rels', 'rel :: RELATIONSHIP'];
  const signature = `apoc.create.${head.replace('(', `(${input} :: ANY, `)} :: (${output})`;
  apocWriting.add<[Value, ...Arguments]>(
    signature,
    writing(description),
    function* ({ writer, environment }, entities, ...args) {
      for (const id of idsOf(environment, kind, entities)) {
        change(writer!, id, ...args);
        yield [kind === 'node' ? new NodeRef(id) : new RelationshipRef(id)];
      }
    },
  );
}

const labels = 'labels :: LIST<STRING>';

add(
  `create.node(${labels}, props :: MAP) :: (node :: NODE)`,
  'Creates a node.',
  (writer, names: Names, properties: Properties) => [
    writer.createNode(labelTokens(writer, names), ...keyed(writer, properties)),
  ],
);
add(
  `create.nodes(${labels}, props :: LIST<MAP>) :: (node :: NODE)`,
  'Creates a node for each map.',
  function* (writer, names: Names, maps: Properties[] | null) {
    for (const properties of maps ?? [])
      yield writer.createNode(labelTokens(writer, names), ...keyed(writer, properties));
  },
);
add(
  'create.relationship(from :: NODE, relType :: STRING, props :: MAP, to :: NODE) :: (rel :: RELATIONSHIP)',
  'Creates a relationship.',
  (writer, ...args: [NodeRef | null, string | null, Properties, NodeRef | null]) => [
    createRelationship(writer, ...args),
  ],
);
addChange('node', `addLabels(${labels})`, 'Adds labels to nodes.', (writer, node, names: Names) => {
  for (const label of labelTokens(writer, names)) writer.addLabel(node, label);
});
addChange('node', `removeLabels(${labels})`, 'Takes labels off nodes.', (writer, node, names: Names) => {
  for (const label of writer.graph.labelsOf(node))
    if (names?.includes(writer.graph.tokens.labels.nameOf(label))) writer.removeLabel(node, label);
});
addChange('node', `setLabels(${labels})`, 'Gives nodes these labels and no others.', (writer, node, names: Names) => {
  const wanted = labelTokens(writer, names);
  for (const label of writer.graph.labelsOf(node)) if (!wanted.includes(label)) writer.removeLabel(node, label);
  for (const label of wanted) writer.addLabel(node, label);
});
for (const [kind, infix] of [['node', ''] as const, ['relationship', 'Rel'] as const]) {
  const set = (writer: GraphWriter, id: number, keys: Names, values: ListValue | null): void => {
    const changes = new Map((keys ?? []).map((key, index) => [required(key, 'key'), values?.[index] ?? null]));
    if (kind === 'node') writer.setNodeProperties(id, changes, false);
    else writer.setRelationshipProperties(id, changes, false);
  };
  addChange(
    kind,
    `set${infix}Property(key :: STRING, value :: ANY)`,
    `Sets a property of ${kind}s.`,
    (writer, id, key: string | null, value: Value) => set(writer, id, [key], [value]),
  );
  addChange(
    kind,
    `set${infix}Properties(keys :: LIST<STRING>, values :: LIST<ANY>)`,
    `Sets properties of ${kind}s.`,
    set,
  );
  addChange(
    kind,
    `remove${infix}Properties(keys :: LIST<STRING>)`,
    `Removes properties of ${kind}s.`,
    (writer, id, keys: Names) => set(writer, id, keys, null),
  );
}
add(
  `merge.node(${labels}, identProps :: MAP, onCreateProps = {} :: MAP, onMatchProps = {} :: MAP) :: (node :: NODE)`,
  'MERGE of a node whose labels and keys are values.',
  mergeNode,
);
add(
  'merge.relationship(startNode :: NODE, relType :: STRING, identProps :: MAP, onCreateProps :: MAP, endNode :: NODE, ' +
    'onMatchProps = {} :: MAP) :: (rel :: RELATIONSHIP)',
  'MERGE of a relationship whose type and keys are values.',
  (
    writer,
    start: NodeRef | null,
    name: string | null,
    identifying: Properties,
    onCreate: Properties,
    end: NodeRef | null,
    onMatch: Properties,
  ) => {
    const [from, to] = [required(start, 'startNode').nodeId, required(end, 'endNode').nodeId];
    const [type, [keys, values]] = [writer.typeToken(required(name, 'relType')), identity(writer, identifying)];
    const found = relationshipsBetween(writer.graph, from, type, to).filter((id) =>
      keys.every((key, at) => equals(writer.graph.relationshipProperty(id, key), values[at])),
    );
    const changes = (found.length === 0 ? onCreate : onMatch) ?? new Map();
    if (found.length === 0) {
      writer.lockRelationshipMerge(type, from, to);
      found.push(writer.createRelationship(type, from, to, keys, values));
    }
    if (changes.size > 0) for (const id of found) writer.setRelationshipProperties(id, changes, false);
    return found;
  },
);
apocWriting.add(
  'apoc.refactor.mergeNodes(nodes :: LIST<NODE>, config = {} :: MAP) :: (node :: NODE)',
  writing('Merges nodes into the first, with their labels, properties and relationships.'),
  function* ({ writer, environment }, nodes: Value, config: Properties) {
    const merging = new Set(idsOf(environment, 'node', nodes));
    const [target, ...sources] = merging;
    if (target === undefined) return;
    writer!.lockNode(target);
    for (const source of sources) yield* absorb(writer!, target, source, merging, new Config(config));
    yield [new NodeRef(target)];
  },
);
