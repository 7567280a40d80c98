import { type Entity, Refusal } from '../../../callables/index.js';
import { semanticError } from '../../../errors/index.js';
import type { Task } from '../../../tasks/index.js';
import type { CounterName, GraphWriter } from '../../../transaction/index.js';
import { equals, type MapValue, NodeRef, RelationshipRef, type Value } from '../../../values/index.js';
import { ApocProcedures } from './group.js';
import { countersAsMap } from './nested.js';
import { findNodes, keyed, labelTokens, type Names, relationshipsBetween, setProperties } from './writes.js';

const procedures = new ApocProcedures('apoc.merge');
export const apocMerge = procedures.definitions;

type Properties = MapValue | null;
type Merged = { readonly entities: Entity[]; readonly counters: Partial<Record<CounterName, number>> };

function identity(writer: GraphWriter, properties: Properties): [keys: number[], values: Value[]] {
  for (const [key, value] of properties ?? []) {
    if (value === null) throw semanticError(`Cannot merge on a null value for the property '${key}'`);
  }
  return keyed(writer, properties);
}

/** `created` has the counters of a creation, or is null after a match. */
function* finish(
  writer: GraphWriter,
  entities: Entity[],
  created: Merged['counters'] | null,
  onCreate: Properties,
  onMatch: Properties,
): Task<Merged> {
  const changes = (created === null ? onMatch : onCreate) ?? new Map();
  for (const [at, entity] of entities.entries()) {
    if (at > 0) yield;
    setProperties(writer, entity, changes);
  }
  return {
    entities,
    counters: { ...created, propertiesSet: (created?.propertiesSet ?? 0) + entities.length * changes.size },
  };
}

export function* mergeNode(
  writer: GraphWriter,
  names: Names,
  identifying: Properties,
  onCreate: Properties,
  onMatch: Properties,
): Task<Merged> {
  if (identifying === null || identifying.size === 0)
    throw new Refusal('you need to supply at least one identifying property for a merge');
  if (names?.includes(null)) throw new Refusal('A label must not be null');
  const [labels, [keys, values]] = [labelTokens(writer, names), identity(writer, identifying)];
  const found = yield* findNodes(writer.graph, labels, keys, values);
  const created = found.length > 0 ? null : { nodesCreated: 1, labelsAdded: labels.length, propertiesSet: keys.length };
  if (created !== null) {
    writer.lockNodeMerge(labels, keys, values, -1);
    found.push(writer.createNode(labels, keys, values));
  }
  return yield* finish(
    writer,
    found.map((id) => new NodeRef(id)),
    created,
    onCreate,
    onMatch,
  );
}

export function* mergeRelationship(
  writer: GraphWriter,
  { nodeId: start }: NodeRef,
  name: string,
  identifying: Properties,
  onCreate: Properties,
  { nodeId: end }: NodeRef,
  onMatch: Properties,
): Task<Merged> {
  const { graph } = writer;
  if (start < 0 || end < 0) throw new Refusal('A stored relationship cannot have a virtual node');
  const [type, [keys, values]] = [writer.typeToken(name), identity(writer, identifying)];
  const found = relationshipsBetween(graph, start, type, end).filter((id) =>
    keys.every((key, at) => equals(graph.relationshipProperty(id, key), values[at])),
  );
  const created = found.length > 0 ? null : { relationshipsCreated: 1, propertiesSet: keys.length };
  if (created !== null) {
    writer.lockRelationshipMerge(type, start, end);
    found.push(writer.createRelationship(type, start, end, keys, values));
  }
  return yield* finish(
    writer,
    found.map((id) => new RelationshipRef(id)),
    created,
    onCreate,
    onMatch,
  );
}

function addForms<Arguments extends Value[]>(
  kind: string,
  inputs: string,
  output: string,
  merge: (writer: GraphWriter, ...args: Arguments) => Task<Merged>,
): void {
  // Every writing procedure is kept apart from the reads around it, so the eager forms are the same.
  for (const eager of ['', '.eager']) {
    const description = `MERGE of a ${kind} whose names and keys are values`;
    procedures.addWriting<Arguments>(
      `${kind}${eager}(${inputs}) :: (${output})`,
      `${description}.`,
      function* ({ writer }, ...args) {
        for (const entity of (yield* merge(writer, ...args)).entities) yield [entity];
      },
    );
    procedures.addWriting<Arguments>(
      `${kind}WithStats${eager}(${inputs}) :: (stats :: MAP, ${output})`,
      `${description}, with its counters.`,
      function* ({ writer }, ...args) {
        const { entities, counters } = yield* merge(writer, ...args);
        for (const entity of entities) yield [countersAsMap(counters), entity];
      },
    );
  }
}

addForms(
  'node',
  'labels? :: LIST<STRING>, identProps? :: MAP, onCreateProps = {} :: MAP, onMatchProps = {} :: MAP',
  'node :: NODE',
  mergeNode,
);
addForms(
  'relationship',
  'startNode :: NODE, relType :: STRING, identProps? :: MAP, onCreateProps? :: MAP, endNode :: NODE, onMatchProps = {} :: MAP',
  'rel :: RELATIONSHIP',
  mergeRelationship,
);
