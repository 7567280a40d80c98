/** Streaming, writing, dropping and undirecting a projection's relationships. */

import {
  type AdjacencyLists,
  type Aggregation,
  type AlgorithmJob,
  collapseParallel,
  idOfNode,
  inSlices,
  type ProjectedType,
  type Projection,
  symmetrize,
} from '../../algorithms/index.js';
import { type ProcedureContext, type ProcedureStream, Refusal } from '../../callables/index.js';
import type { Task } from '../../tasks/index.js';
import { float, isMap, type MapValue, type Value } from '../../values/index.js';
import { ProcedureGroup, writing } from '../procedure-group.js';
import { catalogFor, changeGraph, chooseNames, findGraph, inJob, millisSince, without } from './jobs.js';
import {
  anySetting,
  checkName,
  choiceSetting,
  concurrencySetting,
  jobSettings,
  listed,
  listSetting,
  nameSetting,
  readSettings,
  textSetting,
  writeSettings,
} from './settings.js';
import { addType, checkNewType, writeRelationships } from './storing.js';

export const gdsRelationships = new ProcedureGroup();

const baseSettings = { ...jobSettings, concurrency: concurrencySetting };
const namesSetting = listSetting(textSetting);

function typeNamed({ types }: Projection, name: string | null): ProjectedType {
  const type = types.get(checkName(name, 'relationshipType'));
  if (type === undefined)
    throw new Refusal(`Relationship type \`${name}\` not found. The graph has ${listed(types.keys())}.`);
  return type;
}

function lackedProperties({ properties }: ProjectedType, names: readonly string[]): string[] {
  return names.filter((name) => !properties.some((property) => property.name === name));
}

function columnsNamed(type: ProjectedType, typeName: string, names: readonly string[]): Float64Array[] {
  const lacked = lackedProperties(type, names);
  if (lacked.length > 0)
    throw new Refusal(`The relationship type \`${typeName}\` lacks the properties ${listed(lacked)}.`);
  return names.map(
    (name) => type.relationships.columns[type.properties.findIndex((property) => property.name === name)],
  );
}

/** With `names`, a row for each value, of the types that have them all. Without, a row for each relationship. */
function streamRelationships(
  context: ProcedureContext,
  graphName: Value,
  names: string[] | null,
  asked: Value,
  map: MapValue | null,
  showsNames: boolean,
): ProcedureStream {
  const configuration = readSettings(baseSettings, map);
  const record = findGraph(context.environment, graphName, configuration.values.username);
  const chosen = namesSetting.read(asked ?? '*', 'relationshipTypes');
  return inJob(context, 'Streaming relationships', configuration, function* (job) {
    const { nodes, types } = yield* catalogFor(context.environment).open(job, record);
    const lists = chooseNames(chosen, types, 'relationshipTypes')
      .filter((name) => !chosen.includes('*') || lackedProperties(types.get(name)!, names ?? []).length === 0)
      .map((name) => ({
        ...types.get(name)!.relationships,
        name,
        columns: columnsNamed(types.get(name)!, name, names ?? []),
      }));
    if (names !== null && lists.length === 0)
      throw new Refusal(`No relationship type has the properties ${listed(names)}.`);
    for (let node = 0; node < nodes.count; node++) {
      for (const { name, offsets, targets, columns } of lists) {
        for (let at = offsets[node]; at < offsets[node + 1]; at++) {
          const row = [idOfNode(nodes, node), idOfNode(nodes, targets[at]), name];
          if (names === null) yield row;
          else
            for (const [column, key] of names.entries())
              yield [...row, ...(showsNames ? [key] : []), float(columns[column][at])];
        }
      }
      if (node % 1024 === 0) yield;
    }
  });
}

const typeInputs = 'relationshipTypes = ["*"] :: ANY, configuration = {} :: MAP';
const endColumns = 'sourceNodeId :: INTEGER, targetNodeId :: INTEGER, relationshipType :: STRING';

gdsRelationships.add<[string | null, Value, MapValue | null]>(
  `gds.graph.relationships.stream(graphName :: STRING, ${typeInputs}) :: (${endColumns})`,
  { mode: 'READ', description: 'Streams the relationships of a named graph.' },
  (context, graphName, types, map) => streamRelationships(context, graphName, null, types, map, false),
);

gdsRelationships.add<[string | null, Value, Value, MapValue | null]>(
  `gds.graph.relationshipProperty.stream(graphName :: STRING, relationshipProperty :: STRING, ${typeInputs}) :: (${endColumns}, propertyValue :: INTEGER | FLOAT)`,
  { mode: 'READ', description: 'Streams one relationship property of a named graph.' },
  (context, graphName, name, types, map) =>
    streamRelationships(context, graphName, namesSetting.read(name, 'relationshipProperty'), types, map, false),
);

gdsRelationships.add<[string | null, Value, Value, MapValue | null]>(
  `gds.graph.relationshipProperties.stream(graphName :: STRING, relationshipProperties :: LIST<STRING>, ${typeInputs}) :: (${endColumns}, relationshipProperty :: STRING, propertyValue :: INTEGER | FLOAT)`,
  { mode: 'READ', description: 'Streams some relationship properties of a named graph, with a row for each value.' },
  (context, graphName, names, types, map) =>
    streamRelationships(context, graphName, namesSetting.read(names, 'relationshipProperties'), types, map, true),
);

/** `shownKeys` is what the result says of the properties. */
function writeType(
  context: ProcedureContext,
  graphName: Value,
  typeName: string | null,
  keys: string[],
  shownKeys: Value,
  map: MapValue | null,
): ProcedureStream {
  const configuration = readSettings({ ...baseSettings, ...writeSettings }, map);
  const record = findGraph(context.environment, graphName, configuration.values.username);
  columnsNamed(typeNamed(record.projection, typeName), typeName!, keys);
  return inJob(context, 'Writing relationships', configuration, function* (job) {
    const began = performance.now();
    const { nodes, types } = yield* catalogFor(context.environment).open(job, record);
    const type = types.get(typeName!)!;
    const { offsets, targets } = type.relationships;
    const sources = job.allocate(Int32Array, targets.length);
    yield* inSlices(nodes.count, (from, to) => {
      for (let node = from; node < to; node++)
        for (let at = offsets[node]; at < offsets[node + 1]; at++) sources[at] = node;
    });
    const edges = { sources, targets, columns: columnsNamed(type, typeName!, keys) };
    const written = yield* writeRelationships(context, (node) => idOfNode(nodes, node), typeName!, { edges, keys });
    yield [millisSince(began), graphName, typeName, shownKeys, written, written * keys.length, configuration.shown];
  });
}

const writtenColumns = (properties: string): string =>
  `(writeMillis :: INTEGER, graphName :: STRING, relationshipType :: STRING, ${properties}, relationshipsWritten :: INTEGER, propertiesWritten :: INTEGER, configuration :: MAP)`;

gdsRelationships.add<[string | null, string | null, string | null, MapValue | null]>(
  `gds.graph.relationship.write(graphName :: STRING, relationshipType :: STRING, relationshipProperty = "" :: STRING, configuration = {} :: MAP) :: ${writtenColumns('relationshipProperty :: STRING')}`,
  writing('Writes one type of a named graph to the database, with at most one property.'),
  (context, graphName, type, key, map) => writeType(context, graphName, type, key ? [key] : [], key || null, map),
);

gdsRelationships.add<[string | null, string | null, Value, MapValue | null]>(
  `gds.graph.relationshipProperties.write(graphName :: STRING, relationshipType :: STRING, relationshipProperties :: LIST<STRING>, configuration = {} :: MAP) :: ${writtenColumns('relationshipProperties :: LIST<STRING>')}`,
  writing('Writes one type of a named graph to the database, with some of its properties.'),
  (context, graphName, type, keys, map) =>
    writeType(context, graphName, type, [...new Set(namesSetting.read(keys, 'relationshipProperties'))], keys, map),
);

gdsRelationships.add<[string | null, string | null]>(
  'gds.graph.relationships.drop(graphName :: STRING, relationshipType :: STRING) :: (graphName :: STRING, relationshipType :: STRING, deletedRelationships :: INTEGER, deletedProperties :: MAP)',
  { mode: 'READ', description: 'Removes a relationship type from a named graph.' },
  ({ environment }, graphName, typeName) => {
    const record = findGraph(environment, graphName);
    const {
      properties,
      relationships: {
        targets: { length },
      },
    } = typeNamed(record.projection, typeName);
    changeGraph(environment, record, (now) => ({ ...now, types: without(now.types, [typeName!]) }));
    return [[graphName, typeName, length, new Map(properties.map(({ name }) => [name, length]))]];
  },
);

const aggregationSetting = choiceSetting<Aggregation>(['NONE', 'SINGLE', 'SUM', 'MIN', 'MAX', 'COUNT']);
const undirectingSettings = {
  ...baseSettings,
  relationshipType: nameSetting,
  mutateRelationshipType: nameSetting,
  aggregation: anySetting(null),
};

/** `aggregation` is one for all properties or a map by property. A property keeps its own where none is given. */
function* undirected(job: AlgorithmJob, type: ProjectedType<AdjacencyLists>, aggregation: Value): Task<ProjectedType> {
  const unknown = isMap(aggregation) ? lackedProperties(type, [...aggregation.keys()]) : [];
  if (unknown.length > 0) throw new Refusal(`\`aggregation\` names ${listed(unknown)}, which the type lacks.`);
  const askedFor = (name: string): Aggregation | null => {
    const given = isMap(aggregation) ? (aggregation.get(name) ?? null) : aggregation;
    return given === null || given === 'DEFAULT' ? null : aggregationSetting.read(given, 'aggregation');
  };
  const properties = type.properties.map((property) => ({
    ...property,
    aggregation: askedFor(property.name) ?? property.aggregation,
  }));
  const aggregations =
    properties.length > 0 ? properties.map((property) => property.aggregation) : [askedFor('') ?? 'NONE'];
  const both = yield* symmetrize(job, type.relationships);
  if (aggregations.every((each) => each === 'NONE')) return { isUndirected: true, properties, relationships: both };
  if (aggregations.includes('NONE')) throw new Refusal('Either all properties have an aggregation, or none has.');
  for (const [at, column] of both.columns.entries()) {
    if (askedFor(properties[at].name) === 'COUNT')
      yield* inSlices(column.length, (from, to) => column.fill(1, from, to));
  }
  // Parallel relationships come in another order at each end, so the one that is kept must not be the first.
  const symmetric = aggregations.map((each) => (each === 'SINGLE' ? 'MIN' : each));
  return { isUndirected: true, properties, relationships: yield* collapseParallel(job, both, symmetric) };
}

gdsRelationships.add<[string | null, MapValue | null]>(
  'gds.graph.relationships.toUndirected(graphName :: STRING, configuration = {} :: MAP) :: (inputRelationships :: INTEGER, relationshipsWritten :: INTEGER, mutateMillis :: INTEGER, postProcessingMillis :: INTEGER, preProcessingMillis :: INTEGER, computeMillis :: INTEGER, configuration :: MAP)',
  { mode: 'READ', description: 'Adds an undirected copy of a directed type to a named graph.' },
  (context, graphName, map) => {
    const { environment } = context;
    const configuration = readSettings(undirectingSettings, map);
    const { relationshipType, mutateRelationshipType, aggregation, username } = configuration.values;
    const record = findGraph(environment, graphName, username);
    if (typeNamed(record.projection, relationshipType).isUndirected)
      throw new Refusal(`The relationship type \`${relationshipType}\` is undirected already.`);
    checkNewType(record.projection, mutateRelationshipType);
    return inJob(context, 'gds.graph.relationships.toUndirected', configuration, function* (job) {
      const began = performance.now();
      const source = (yield* catalogFor(environment).open(job, record)).types.get(relationshipType)!;
      const type = yield* undirected(job, source, aggregation);
      addType(environment, record, mutateRelationshipType, type);
      yield [
        source.relationships.targets.length,
        type.relationships.targets.length,
        0,
        0,
        0,
        millisSince(began),
        configuration.shown,
      ];
    });
  },
);

// It only checks and counts, since an algorithm that needs the inverse makes it.
gdsRelationships.add<[string | null, MapValue | null]>(
  'gds.graph.relationships.indexInverse(graphName :: STRING, configuration = {} :: MAP) :: (inputRelationships :: INTEGER, mutateMillis :: INTEGER, postProcessingMillis :: INTEGER, preProcessingMillis :: INTEGER, computeMillis :: INTEGER, configuration :: MAP)',
  { mode: 'READ', description: 'Has no effect: an algorithm that follows relationships backwards needs no index.' },
  (context, graphName, map) => {
    const configuration = readSettings({ ...baseSettings, relationshipTypes: namesSetting }, map);
    const { values } = configuration;
    const { types } = findGraph(context.environment, graphName, values.username).projection;
    const chosen = chooseNames(values.relationshipTypes, types, 'relationshipTypes');
    const undirectedTypes = chosen.filter((name) => types.get(name)!.isUndirected);
    if (undirectedTypes.length > 0)
      throw new Refusal(`Undirected relationships have no inverse: ${listed(undirectedTypes)}.`);
    const count = chosen.reduce((sum, name) => sum + types.get(name)!.relationships.targets.length, 0);
    return inJob(context, 'gds.graph.relationships.indexInverse', configuration, function* () {
      yield [count, 0, 0, 0, 0, configuration.shown];
    });
  },
);
