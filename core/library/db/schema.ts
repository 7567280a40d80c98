import { createHash } from 'node:crypto';
import { required } from '../../callables/index.js';
import { catalogOf } from '../../index/index.js';
import { type Graph, NODE, RELATIONSHIP } from '../../store/index.js';
import { mapOf, type Value } from '../../values/index.js';
import { indexNotFoundError, ProcedureGroup, reading, writing } from '../procedure-group.js';
import { labelsInUse, possibleConnections, schemaGraph, typesInUse } from './survey.js';
import { typeProperties } from './type-properties.js';

export const schemaProcedures = new ProcedureGroup();

function describeLabel(graph: Graph, label: string): Value[] {
  const { indexes, constraints } = catalogOf(graph);
  const indexed = indexes.flatMap(({ definition, owningConstraint }) => {
    if (owningConstraint !== null || !('properties' in definition) || definition.entity !== 'node') return [];
    const labels = 'labelOrType' in definition ? [definition.labelOrType] : definition.labelsOrTypes;
    return labels.includes(label) ? definition.properties.join(',') : [];
  });
  const rules = constraints.flatMap(({ id, definition: { name, kind, entity, labelOrType, properties } }) => {
    if (entity !== 'node' || labelOrType !== label) return [];
    const type = {
      unique: 'UNIQUENESS',
      key: 'NODE KEY',
      exists: 'NODE PROPERTY EXISTENCE',
      type: 'NODE PROPERTY TYPE',
    };
    return `Constraint( id=${id}, name='${name}', type='${type[kind]}', schema=(:${label} {${properties.join(', ')}}) )`;
  });
  return [indexed, rules];
}

schemaProcedures.add('db.labels() :: (label :: STRING)', reading('The labels that some node has.'), ({ environment }) =>
  labelsInUse(environment.graph).map(({ name }) => [name]),
);
schemaProcedures.add(
  'db.relationshipTypes() :: (relationshipType :: STRING)',
  reading('The types that some relationship has.'),
  ({ environment }) => typesInUse(environment.graph).map(({ name }) => [name]),
);
schemaProcedures.add(
  'db.propertyKeys() :: (propertyKey :: STRING)',
  reading('Every property key that was ever used.'),
  ({ environment, rights }) =>
    environment.graph.tokens.keys.names.filter((key) => rights.mayEverRead(key)).map((key) => [key]),
);

const propertyColumns = 'propertyName :: STRING, propertyTypes :: LIST<STRING>, mandatory :: BOOLEAN';
schemaProcedures.add(
  `db.schema.nodeTypeProperties() :: (nodeType :: STRING, nodeLabels :: LIST<STRING>, ${propertyColumns})`,
  reading('The properties of the nodes with each set of labels, and their types.'),
  (context) => typeProperties(context, NODE),
);
schemaProcedures.add(
  `db.schema.relTypeProperties() :: (relType :: STRING, ${propertyColumns})`,
  reading('The properties of the relationships of each type, and their types.'),
  (context) => typeProperties(context, RELATIONSHIP),
);
schemaProcedures.add(
  'db.schema.visualization() :: (nodes :: LIST<NODE>, relationships :: LIST<RELATIONSHIP>)',
  reading('A virtual graph of the labels and the types between them. It may show connections that do not occur.'),
  function* ({ environment: { graph, memory } }) {
    const labels = labelsInUse(graph);
    yield yield* schemaGraph(
      labels,
      yield* possibleConnections(memory, graph, labels, typesInUse(graph)),
      ({ name }) => {
        const [indexes, constraints] = describeLabel(graph, name);
        return mapOf({ name, indexes, constraints });
      },
      ({ type }) => mapOf({ name: type.name }),
    );
  },
);

for (const [name, input, method] of [
  ['Label', 'newLabel', 'labelToken'],
  ['Property', 'newProperty', 'keyToken'],
  ['RelationshipType', 'newRelationshipType', 'typeToken'],
] as const) {
  schemaProcedures.add(
    `db.create${name}(${input} :: STRING)`,
    writing('Makes a name known before any data uses it.'),
    ({ writer }, token: string | null) => void writer![method](required(token, input)),
  );
}

schemaProcedures.add(
  'db.info() :: (id :: STRING, name :: STRING, creationDate :: STRING)',
  reading("The database's identity and name. When it was created is not recorded, and null."),
  ({ environment: { databaseId, databaseName } }) => [
    [createHash('sha256').update(databaseId).digest('hex').toUpperCase(), databaseName, null],
  ],
);
schemaProcedures.add(
  'db.ping() :: (success :: BOOLEAN)',
  { ...reading('Shows that the database answers.'), readsNothing: true },
  () => [[true]],
);

const nothingToDo = 'Does nothing, because the statistics that plans go by are always current.';
schemaProcedures.add('db.resampleIndex(indexName :: STRING)', reading(nothingToDo), ({ environment }, name: Value) => {
  if (!catalogOf(environment.graph).indexes.some(({ definition }) => definition.name === name))
    throw indexNotFoundError(name);
});
schemaProcedures.add('db.resampleOutdatedIndexes()', reading(nothingToDo), () => []);
schemaProcedures.add('db.prepareForReplanning(timeOutSeconds = 300 :: INTEGER)', reading(nothingToDo), () => []);
