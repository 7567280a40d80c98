import {
  type FunctionEnvironment,
  isDeleted,
  type ProcedureContext,
  type ProcedureStream,
  Refusal,
} from '../../../callables/index.js';
import type { Task } from '../../../tasks/index.js';
import {
  asList,
  estimateBytes,
  isMap,
  kindOf,
  type ListValue,
  type MapValue,
  matchesRegex,
  NodeRef,
  RelationshipRef,
  type Value,
  virtualRelationship,
} from '../../../values/index.js';
import { Config } from '../config.js';
import { idsOf } from '../entities.js';
import { makeVirtualNode } from '../functions/graph.js';
import { javaDistinct, javaText } from '../java/text.js';
import { ApocProcedures, type WritingContext } from './group.js';
import { partsOfRelationship, type RelationshipParts, replaceRelationship, setProperties } from './writes.js';

// Making one node or relationship of several.
const procedures = new ApocProcedures('apoc');
export const apocCombining = procedures.definitions;

/** What to do where two entities have one key: the `properties` setting is one rule, or a map of them by key or pattern. */
export class PropertyRules {
  readonly #rules: Value;
  readonly #keepsLists: boolean;

  constructor(config: Config, otherwise: 'overwrite' | 'combine') {
    this.#rules = config.value('properties') ?? otherwise;
    this.#keepsLists = config.flag('singleElementAsArray', false);
  }

  /** The changes to make to `own`. */
  changes(environment: FunctionEnvironment, own: MapValue, incoming: MapValue): MapValue {
    const changes = new Map<string, Value>();
    for (const [key, value] of incoming) {
      const [rule, old] = [this.#ruleFor(key), own.get(key)];
      if (rule === 'combine') changes.set(key, this.#combined(environment, old === undefined ? [value] : [old, value]));
      else if (old === undefined || rule !== 'discard') changes.set(key, value);
    }
    return changes;
  }

  merged(environment: FunctionEnvironment, own: MapValue, incoming: MapValue): MapValue {
    return new Map([...own, ...this.changes(environment, own, incoming)]);
  }

  #ruleFor(key: string): string {
    const rules = this.#rules;
    const chosen = isMap(rules)
      ? (rules.get(key) ?? [...rules].find(([pattern]) => matchesRegex(key, pattern))?.[1])
      : rules;
    const rule = String(chosen ?? 'overwrite').toLowerCase();
    if (!['overwrite', 'override', 'discard', 'combine'].includes(rule))
      throw new Refusal(`'${rule}' is no way to merge properties`);
    return rule;
  }

  /** A property cannot hold values of several types, so those become strings. */
  #combined(environment: FunctionEnvironment, values: ListValue): Value {
    if (values.length === 1 && !this.#keepsLists) return values[0];
    const items = javaDistinct(values.flatMap((value) => asList(value) ?? [value]));
    if (items.length === 1 && !this.#keepsLists) return items[0];
    return items.every((item) => kindOf(item) === kindOf(items[0]))
      ? items
      : items.map((item) => javaText(environment, item));
  }
}

/** The source goes first, since it may hold a unique value. */
function absorbRelationship(
  { writer, environment }: WritingContext,
  target: number,
  source: number,
  rules: PropertyRules,
): void {
  const { graph } = writer;
  const incoming = graph.relationshipProperties(source);
  writer.deleteRelationship(source);
  setProperties(
    writer,
    new RelationshipRef(target),
    rules.changes(environment, graph.relationshipProperties(target), incoming),
  );
}

/** Leaves a node one relationship for each type and pair of ends. `spared` are loops that stay as they are. */
function* mergeTwins(context: WritingContext, node: number, config: Config, spared: ReadonlySet<number>): Task<void> {
  const { writer } = context;
  const { graph } = writer;
  const [rules, keepsLoops] = [new PropertyRules(config, 'combine'), config.flag('produceSelfRel', true)];
  const firstOfKind = new Map<string, number>();
  for (const id of graph.relationshipsOf(node).sort((a, b) => a - b)) {
    const [start, end] = [graph.startOf(id), graph.endOf(id)];
    const kind = `${start} ${graph.typeOf(id)} ${end}`;
    const first = firstOfKind.get(kind);
    if (start === end && !keepsLoops) {
      if (!spared.has(id)) writer.deleteRelationship(id);
    } else if (first === undefined) firstOfKind.set(kind, id);
    else absorbRelationship(context, first, id, rules);
    yield;
  }
}

function* mergeNodes(context: WritingContext, nodes: ListValue | null, settings: MapValue): ProcedureStream {
  const { writer, environment } = context;
  const { graph } = writer;
  const config = new Config(settings);
  const rules = new PropertyRules(config, 'overwrite');
  const merging = new Set(idsOf(environment, 'node', nodes?.filter((node) => !isDeleted(environment, node)) ?? null));
  const [target, ...sources] = merging;
  if (target === undefined) return;
  for (const node of merging) writer.lockNode(node);
  const isLoop = (id: number): boolean => graph.startOf(id) === graph.endOf(id);
  const spared = new Set(
    config.flag('preserveExistingSelfRels', true) ? graph.relationshipsOf(target).filter(isLoop) : [],
  );
  const keepsLoops = config.flag('produceSelfRel', true);
  for (const source of sources) {
    const moved = (node: number): number => (merging.has(node) ? target : node);
    for (const id of graph.relationshipsOf(source)) {
      // As in APOC, a relationship between two of the nodes is dropped only with `mergeRels`.
      if (!keepsLoops && isLoop(id)) writer.deleteRelationship(id);
      else replaceRelationship(writer, id, { start: moved(graph.startOf(id)), end: moved(graph.endOf(id)) });
      yield;
    }
    // Delete the source before copying its values, or they would violate a uniqueness constraint.
    const [labels, properties] = [graph.labelsOf(source), graph.nodeProperties(source)];
    writer.deleteNode(source);
    setProperties(writer, new NodeRef(target), rules.changes(environment, graph.nodeProperties(target), properties));
    for (const label of labels) writer.addLabel(target, label);
    yield;
  }
  if (sources.length > 0 && config.flag('mergeRels', false)) yield* mergeTwins(context, target, config, spared);
  yield [new NodeRef(target)];
}

function* mergeRelationships(
  context: WritingContext,
  relationships: ListValue | null,
  settings: MapValue,
): ProcedureStream {
  const { graph } = context.writer;
  const rules = new PropertyRules(new Config(settings), 'combine');
  const [target, ...sources] = new Set(idsOf(context.environment, 'relationship', relationships));
  if (target === undefined) return;
  for (const source of sources) {
    if (graph.startOf(source) !== graph.startOf(target) || graph.endOf(source) !== graph.endOf(target)) {
      throw new Refusal('All relationships must have the same start and end nodes', 'java.lang.RuntimeException');
    }
    absorbRelationship(context, target, source, rules);
    yield;
  }
  yield [new RelationshipRef(target)];
}

/** A virtual node in place of some nodes, with virtual relationships in place of theirs. */
function* collapse({ environment }: ProcedureContext, nodes: ListValue | null, settings: MapValue): ProcedureStream {
  const { graph, memory } = environment;
  const config = new Config(settings);
  const [members, rules] = [new Set(idsOf(environment, 'node', nodes)), new PropertyRules(config, 'overwrite')];
  if (members.size < 2) return yield* Array.from(members, (id) => [new NodeRef(id), null, null]);
  const [counts, merges] = [config.flag('countMerge', true), config.flag('mergeVirtualRels', true)];
  const [labels, relationships] = [new Set<string>(), new Set<number>()];
  let properties: MapValue | undefined;
  for (const id of members) {
    for (const label of graph.labelNamesOf(id)) labels.add(label);
    for (const relationship of graph.relationshipsOf(id)) relationships.add(relationship);
    const incoming = graph.nodeProperties(id);
    properties = properties === undefined ? incoming : rules.merged(environment, properties, incoming);
    yield;
  }
  if (config.flag('collapsedLabel', false)) labels.add('Collapsed');
  const center = makeVirtualNode([...labels], counts ? new Map(properties).set('count', members.size) : properties!);

  const links = new Map<string, RelationshipParts & { count: number }>();
  for (const id of relationships) {
    yield;
    const parts = partsOfRelationship(graph, id);
    const [start, end] = [parts.start, parts.end].map((node) => (members.has(node) ? -1 : node));
    if (start === end && !config.flag('selfRel', false)) continue;
    const key = `${start} ${end} ${parts.type}`;
    const twin = links.get(key);
    if (twin !== undefined && !merges) continue;
    memory.charge(estimateBytes(parts.properties));
    links.set(key, {
      ...parts,
      start,
      end,
      count: (twin?.count ?? 0) + 1,
      properties: twin ? rules.merged(environment, twin.properties, parts.properties) : parts.properties,
    });
  }
  if (links.size === 0) yield [center, null, null];
  for (const link of links.values()) {
    const [start, end] = [link.start, link.end].map((node) => (node < 0 ? center : new NodeRef(node)));
    const all = counts && link.count > 1 ? new Map(link.properties).set('count', link.count) : link.properties;
    yield [start, virtualRelationship(link.type, start, end, all), end];
  }
}

procedures.addWriting(
  'refactor.mergeNodes(nodes? :: LIST<NODE>, config = {} :: MAP) :: (node :: NODE)',
  'Merges nodes into the first, with their labels, properties and relationships.',
  mergeNodes,
);
procedures.addWriting(
  'refactor.mergeRelationships(rels? :: LIST<RELATIONSHIP>, config = {} :: MAP) :: (rel :: RELATIONSHIP)',
  'Merges relationships with the same ends into the first.',
  mergeRelationships,
);
procedures.add(
  'nodes.collapse(nodes? :: LIST<NODE>, config = {} :: MAP) :: (from :: NODE, rel :: RELATIONSHIP, to :: NODE)',
  'Shows nodes as one virtual node, with a row for each of its relationships.',
  collapse,
);
