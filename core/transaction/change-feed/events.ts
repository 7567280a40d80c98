/**
 * What a commit did to each node and relationship. It is worked out once, where the commit is made, and travels in the
 * commit's record, so that every replica gives the same events in the same order. The bytes are values in the codec:
 *
 *   [mode, authenticated user, protocol, client address], then one `ChangeEvent` after another
 */
import { DatabaseError } from '../../errors/index.js';
import { areIdentical, type CaptureMode, storedSchema } from '../../index/index.js';
import { type EntityKind, type Graph, NODE, RELATIONSHIP } from '../../store/index.js';
import { IdSet, type Task } from '../../tasks/index.js';
import { ByteReader, ByteWriter, type MapValue, type Value } from '../../values/index.js';
import { ChangeReader, type ChangeTarget } from '../change-list.js';

export type Operation = 'c' | 'u' | 'd';
/** A relationship has no labels. */
export type EntityState = [labels: string[], properties: MapValue];
/** The values of each key constraint that applies, with its label or type. */
export type EntityKeys = [labelOrType: string, values: MapValue][];
export type NodeSummary = [id: number, labels: string[], keys: EntityKeys];

export type ChangeEvent = [
  operation: Operation,
  /** For a relationship, its type stands in place of the labels. */
  entity: NodeSummary,
  /** Null for a node. */
  ends: [start: NodeSummary, end: NodeSummary] | null,
  before: EntityState | null,
  after: EntityState | null,
];

export type EventsHeader = [
  mode: CaptureMode,
  authenticatedUser: string | null,
  protocol: string | null,
  clientAddress: string | null,
];

const eventBytesMax = 2 ** 30;
const entitiesPerStep = 128;

/** The entities that a change list names. */
class NamedEntities implements ChangeTarget {
  /** By `EntityKind`. */
  readonly ids = [new IdSet(), new IdSet()];

  createNode(node: number): void {
    this.ids[NODE].add(node);
  }

  createRelationship(relationship: number): void {
    this.ids[RELATIONSHIP].add(relationship);
  }

  setProperty(kind: EntityKind, id: number): void {
    this.ids[kind].add(id);
  }

  addLabel(node: number): void {
    this.ids[NODE].add(node);
  }

  removeLabel(node: number): void {
    this.ids[NODE].add(node);
  }

  delete(kind: EntityKind, id: number): void {
    this.ids[kind].add(id);
  }
}

/** In this order, a consumer never meets a relationship whose ends it lacks. */
const eventOrder: readonly (readonly [Operation, EntityKind])[] = [
  ['c', NODE],
  ['c', RELATIONSHIP],
  ['u', NODE],
  ['u', RELATIONSHIP],
  ['d', RELATIONSHIP],
  ['d', NODE],
];

function has(graph: Graph, kind: EntityKind, id: number): boolean {
  return kind === NODE ? graph.hasNode(id) : graph.hasRelationship(id);
}

function operationOn(before: Graph, after: Graph, kind: EntityKind, id: number): Operation | null {
  if (has(before, kind, id)) return has(after, kind, id) ? 'u' : 'd';
  return has(after, kind, id) ? 'c' : null;
}

function summaryOf(graph: Graph, kind: EntityKind, id: number): NodeSummary {
  const names = kind === NODE ? graph.labelNamesOf(id) : [graph.tokens.types.nameOf(graph.typeOf(id))];
  const keys: EntityKeys = [];
  for (const { definition } of storedSchema(graph).constraints) {
    const { entity, labelOrType, properties } = definition;
    if (definition.kind !== 'key' || (entity === 'node') !== (kind === NODE) || !names.includes(labelOrType)) continue;
    const valueOf = (key: string): Value => graph.property(kind, id, graph.tokens.keys.idOf(key));
    keys.push([labelOrType, new Map(properties.map((key) => [key, valueOf(key)]))]);
  }
  return [id, names, keys];
}

function stateOf(graph: Graph, kind: EntityKind, id: number): EntityState {
  return [kind === NODE ? graph.labelNamesOf(id) : [], graph.properties(kind, id)];
}

/** What `state` has and `other` lacks, or has with another value. */
export function stateBeyond([labels, properties]: EntityState, [otherLabels, others]: EntityState): EntityState {
  return [
    labels.filter((label) => !otherLabels.includes(label)),
    new Map([...properties].filter(([key, value]) => !areIdentical([value], [others.get(key) ?? null]))),
  ];
}

/** Null for an update that left the entity as it was. */
function eventOf(
  [before, after]: readonly Graph[],
  mode: CaptureMode,
  operation: Operation,
  kind: EntityKind,
  id: number,
): ChangeEvent | null {
  let old = operation === 'c' ? null : stateOf(before, kind, id);
  let now = operation === 'd' ? null : stateOf(after, kind, id);
  if (old !== null && now !== null) {
    const differences = [stateBeyond(old, now), stateBeyond(now, old)];
    if (differences.every(([labels, properties]) => labels.length + properties.size === 0)) return null;
    if (mode === 'DIFF') [old, now] = differences;
  }
  const graph = operation === 'c' ? after : before;
  const end = (node: number): NodeSummary => summaryOf(graph, NODE, node);
  const ends: ChangeEvent[2] = kind === NODE ? null : [end(graph.startOf(id)), end(graph.endOf(id))];
  return [operation, summaryOf(graph, kind, id), ends, old, now];
}

/** The events of the change list that leads from `before` to `after`. */
export function* captureEvents(
  before: Graph,
  after: Graph,
  changes: Uint8Array,
  header: EventsHeader,
): Task<Uint8Array> {
  const named = new NamedEntities();
  for (const reader = new ChangeReader(changes); ; yield) {
    reader.applyTo(named, 8 * entitiesPerStep);
    if (reader.done) break;
  }
  const out = new ByteWriter();
  out.value(header);
  const versions = [before, after];
  let count = 0;
  for (const [operation, kind] of eventOrder) {
    for (const id of named.ids[kind]) {
      if (++count % entitiesPerStep === 0) yield;
      if (operationOn(before, after, kind, id) !== operation) continue;
      const event = eventOf(versions, header[0], operation, kind, id);
      if (event !== null) out.value(event);
      if (out.length > eventBytesMax) throw tooLargeError();
    }
  }
  return out.finish();
}

function tooLargeError(): DatabaseError {
  return new DatabaseError(
    'Neo.ClientError.General.TransactionOutOfMemoryError',
    "The transaction's events for the change feed take more than 1 GiB. Split it with CALL { } IN TRANSACTIONS.",
  );
}

export class EventReader {
  readonly header: EventsHeader;
  readonly #input: ByteReader;

  constructor(bytes: Uint8Array) {
    this.#input = new ByteReader(bytes);
    this.header = this.#input.value() as EventsHeader;
  }

  get done(): boolean {
    return this.#input.done;
  }

  next(): ChangeEvent {
    return this.#input.value() as ChangeEvent;
  }
}
