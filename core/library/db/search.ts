import { quoteName } from '../../../grammar/index.js';
import {
  defineProcedure,
  type ProcedureContext,
  type ProcedureStream,
  propertyOf,
  Refusal,
  required,
} from '../../callables/index.js';
import { argumentError, DatabaseError, typeError } from '../../errors/index.js';
import {
  analyzers,
  catalogOf,
  type EntityKind,
  type Hit,
  indexedVector,
  isCosine,
  noteRead,
  searchFulltext,
  type SearchIndexDefinition,
  searchVectors,
  TextQueryError,
} from '../../index/index.js';
import type { Graph } from '../../store/index.js';
import * as values from '../../values/index.js';
import { float, type IntegerValue, type MapValue, NodeRef, RelationshipRef, type Value } from '../../values/index.js';
import { indexNotFoundError, ProcedureGroup, reading, writing } from '../procedure-group.js';

export const searchProcedures = new ProcedureGroup();

interface SearchIndex {
  readonly id: number;
  readonly definition: SearchIndexDefinition;
}

function findIndex(graph: Graph, kind: SearchIndexDefinition['kind'], name: Value): SearchIndex | undefined {
  const index = catalogOf(graph).indexes.find(({ definition }) => definition.name === name && definition.kind === kind);
  if (index !== undefined) noteRead(index.usage);
  return index as SearchIndex | undefined;
}

function openIndex(graph: Graph, kind: SearchIndexDefinition['kind'], entity: EntityKind, name: Value): SearchIndex {
  const index = findIndex(graph, kind, name);
  if (index === undefined) throw new Refusal(`There is no such ${kind} schema index: ${String(name)}`);
  if (index.definition.entity === entity) return index;
  throw new Refusal(
    `The '${String(name)}' index is on ${index.definition.entity}s, so it cannot be queried for ${entity}s.`,
  );
}

function refOf(entity: EntityKind, id: number): NodeRef | RelationshipRef {
  return entity === 'node' ? new NodeRef(id) : new RelationshipRef(id);
}

function* rowsOf(entity: EntityKind, hits: Iterable<Hit>, skip: number = 0, limit: number = Infinity): ProcedureStream {
  let rank = 0;
  for (const { id, score } of hits) {
    if (rank >= skip + limit) return;
    yield rank++ < skip ? undefined : [refOf(entity, id), float(score)];
  }
}

function countOption(options: MapValue | null, key: string): number | undefined {
  const value = options?.get(key) ?? null;
  if (value === null) return undefined;
  if (values.isNumber(value) && values.toDouble(value) >= 0) return Math.trunc(values.toDouble(value));
  throw new Refusal(`The option '${key}' must be a number that is not negative`);
}

function* queryText(
  graph: Graph,
  entity: EntityKind,
  name: Value,
  text: string | null,
  options: MapValue | null,
): ProcedureStream {
  const { id, definition } = openIndex(graph, 'fulltext', entity, name);
  const analyzerName = options?.get('analyzer') ?? null;
  const analyzer = analyzerName === null ? undefined : analyzers.get(String(analyzerName));
  if (analyzerName !== null && analyzer === undefined)
    throw new Refusal(`There is no analyzer '${String(analyzerName)}'`);
  try {
    const hits = yield* searchFulltext(graph, id, definition, required(text, 'queryString'), analyzer);
    yield* rowsOf(entity, hits, countOption(options, 'skip'), countOption(options, 'limit'));
  } catch (error) {
    if (!(error instanceof TextQueryError)) throw error;
    throw new Refusal(error.message, 'org.apache.lucene.queryparser.classic.ParseException');
  }
}

function queryVector(
  definition: SearchIndexDefinition,
  query: Value,
  refuse: (message: string) => Error,
): Float32Array {
  const vector = indexedVector(query, isCosine(definition));
  if (vector === null) throw refuse('Vector must only contain finite values, and for the cosine not only zeros.');
  const dimension = definition.config['vector.dimensions'] ?? vector.length;
  if (vector.length === dimension) return vector;
  throw refuse(`Index query vector has ${vector.length} dimensions, but indexed vectors have ${String(dimension)}.`);
}

function setVector(context: ProcedureContext, entity: Value, key: string | null, vector: Value): void {
  const coordinates = values.toFloat32s(required(vector, 'vector'));
  if (coordinates === null) throw new Refusal('Vector must only contain finite values.');
  const [writer, list] = [context.writer!, Array.from(coordinates, float)];
  const token = writer.keyToken(required(key, 'key'));
  if (entity instanceof NodeRef) writer.setNodeProperty(entity.nodeId, token, list);
  else writer.setRelationshipProperty((required(entity, 'entity') as RelationshipRef).relationshipId, token, list);
}

for (const [entity, title] of [['node', 'Node'] as const, ['relationship', 'Relationship'] as const]) {
  const outputs = `(${entity} :: ${entity.toUpperCase()}, score :: FLOAT)`;
  searchProcedures.add(
    `db.index.fulltext.query${title}s(indexName :: STRING, queryString :: STRING, options = {} :: MAP) :: ${outputs}`,
    reading(`The ${entity}s that match a Lucene query, best first. Options: skip, limit and analyzer.`),
    ({ environment }, name: Value, text: string | null, options: MapValue | null) =>
      queryText(environment.graph, entity, name, text, options),
  );
  searchProcedures.add(
    `db.index.vector.query${title}s(indexName :: STRING, numberOfNearestNeighbours :: INTEGER, query :: ANY) :: ${outputs}`,
    reading(`The ${entity}s whose vectors are nearest to the query, best first, with a score from 0 to 1.`),
    function* ({ environment: { graph } }, name: Value, count: IntegerValue | null, query: Value) {
      if (count === null || count < 1) throw new Refusal("'numberOfNearestNeighbours' must be positive");
      const { id, definition } = openIndex(graph, 'vector', entity, name);
      const vector = queryVector(definition, required(query, 'query'), (message) => new Refusal(message));
      yield* rowsOf(entity, yield* searchVectors(graph, id, definition, vector, Number(count)));
    },
  );
  searchProcedures.add(
    `db.create.set${title}VectorProperty(${entity} :: ${entity.toUpperCase()}, key :: STRING, vector :: ANY)`,
    writing('Sets a property to a list of numbers, rounded to 32-bit floats.'),
    setVector,
  );
  searchProcedures.add(
    `SEARCH_${entity}s(index :: ANY, query :: ANY, limit :: ANY, conditions :: LIST<ANY>) :: ${outputs}`,
    { ...reading('Stands behind the SEARCH of a MATCH.'), hidden: true },
    (context, name: Value, query: Value, limit: Value, conditions: Condition[]) =>
      searchClause(context, entity, name, query, limit, conditions),
  );
}

/** A property's name, an operator, and the operand. */
type Condition = [string, keyof typeof operators, Value];

const operators = {
  '=': values.equals,
  '<': values.lessThan,
  '<=': values.lessThanOrEqual,
  '>': values.greaterThan,
  '>=': values.greaterThanOrEqual,
  in: values.isIn,
  isNull: (value: Value, expected: Value): boolean => (value === null) === expected,
};

function* searchClause(
  { environment }: ProcedureContext,
  entity: EntityKind,
  name: Value,
  query: Value,
  limit: Value,
  conditions: readonly Condition[],
): ProcedureStream {
  const index = findIndex(environment.graph, 'vector', name);
  if (index === undefined) throw indexNotFoundError(name);
  const { id, definition } = index;
  if (definition.entity !== entity)
    throw typeError(`The index '${definition.name}' finds ${definition.entity}s, not ${entity}s`);
  for (const [key] of conditions.filter(([key]) => !definition.properties.includes(key, 1))) {
    const message = `The property \`${key}\` is not among those that the vector index \`${definition.name}\` has for filters.`;
    throw new DatabaseError('Neo.ClientError.Statement.PropertyNotFound', message, { gqlStatus: '22ND3' });
  }
  if (!values.isInteger(limit) || limit < 0)
    throw argumentError('The LIMIT of a SEARCH must be a non-negative integer');
  if (query === null || limit === 0) return;
  const holds = (found: number): boolean =>
    conditions.every(([key, operator, operand]) =>
      operators[operator](propertyOf(environment, refOf(entity, found), key), operand),
    );
  const vector = queryVector(definition, query, argumentError);
  const filter = conditions.length === 0 ? null : holds;
  yield* rowsOf(entity, yield* searchVectors(environment.graph, id, definition, vector, Number(limit), filter));
}

searchProcedures.add(
  'db.create.setVectorProperty(node :: NODE, key :: STRING, vector :: ANY) :: (node :: NODE)',
  {
    ...writing('Sets a vector property, and yields the node.'),
    onlyIn: 5,
    deprecatedBy: 'db.create.setNodeVectorProperty',
  },
  (context, node: Value, key: string | null, vector: Value) => {
    setVector(context, node, key, vector);
    return [[node]];
  },
);
searchProcedures.add(
  'db.index.fulltext.listAvailableAnalyzers() :: (analyzer :: STRING, description :: STRING, stopwords :: LIST<STRING>)',
  reading('The analyzers that a full-text index can use.'),
  () => Array.from(analyzers, ([name, { description, stopWords }]) => [name, description, stopWords]),
);
searchProcedures.add(
  'db.index.fulltext.awaitEventuallyConsistentIndexRefresh()',
  reading('Returns at once, because every full-text index is updated by the commit itself.'),
  () => [],
);
searchProcedures.definitions.push(
  defineProcedure(
    'db.index.vector.createNodeIndex(indexName :: STRING, label :: STRING, propertyKey :: STRING, ' +
      'vectorDimension :: INTEGER, vectorSimilarityFunction :: STRING)',
    { mode: 'SCHEMA', description: 'Creates a vector index on nodes.', onlyIn: 5, deprecatedBy: 'CREATE VECTOR INDEX' },
    function* (context, [name, label, key, dimension, similarity]) {
      if ([name, label, key].includes(null)) throw argumentError('The index, the label and the key each need a name');
      const config = new Map([
        ['vector.dimensions', dimension] as const,
        ['vector.similarity_function', similarity] as const,
      ]);
      const text = `CREATE VECTOR INDEX $name FOR (n:${quoteName(label as string)}) ON n.${quoteName(key as string)} OPTIONS {indexConfig: $config}`;
      yield* context.run(text, new Map([['name', name] as const, ['config', config] as const]));
    },
  ),
);
