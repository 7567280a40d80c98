/** What is in the catalog, what is running, and what this library is. */

import {
  type AlgorithmJob,
  type GraphRecord,
  inSlices,
  missingInteger,
  type ProjectedProperty,
  type ProjectedType,
  type Projection,
  type ReadyProjection,
  relationshipCountOf,
  type RelationshipProperty,
} from '../../algorithms/index.js';
import {
  formatDefault,
  formatProcedureSignature,
  formatSignature,
  type FunctionEnvironment,
  Refusal,
} from '../../callables/index.js';
import { storeUsage } from '../../store/index.js';
import type { Task } from '../../tasks/index.js';
import { dateTimeOfMillis, float, localTimeOfNanos, mapOf, type MapValue, type Value } from '../../values/index.js';
import { ProcedureGroup, reading } from '../procedure-group.js';
import { formatBytes } from './estimates.js';
import { callerName, catalogFor, findGraph, inJob, maySee, ownerFor } from './jobs.js';
import { describeDistribution } from './outcomes.js';
import { checkName, jobSettings, listSetting, nameSetting, readSettings } from './settings.js';

export const gdsListing = new ProcedureGroup();

/** The release of GDS whose names, columns and defaults these are. Clients choose their calls by it. */
export const gdsVersion = '2.13.9';

function describeProperty(
  type: string,
  fallback: string,
  { defaultValue, isPersistent }: ProjectedProperty | RelationshipProperty,
  more: string = '',
): string {
  return `${type} (DefaultValue(${defaultValue === null ? fallback : formatDefault(defaultValue)}), ${isPersistent ? 'PERSISTENT' : 'TRANSIENT'}${more})`;
}

function describeNodeProperty(property: ProjectedProperty): string {
  const { isInteger, lists } = property.column;
  const type = isInteger ? 'Integer' : 'Float';
  if (lists !== null) return describeProperty(`List of ${type}`, 'null', property);
  return describeProperty(type, isInteger ? String(BigInt(missingInteger)) : 'NaN', property);
}

function schemaOf({ labels, nodeProperties, types }: Projection, withOrientation: boolean): MapValue {
  const propertiesOfLabel = (label: string): MapValue =>
    new Map(
      [...nodeProperties].flatMap(([name, property]) =>
        property.labels.includes(label) ? [[name, describeNodeProperty(property)]] : [],
      ),
    );
  const describeType = ({ isUndirected, properties: all }: ProjectedType): MapValue => {
    const properties = new Map(
      all.map((property) => [
        property.name,
        describeProperty('Float', 'NaN', property, `, Aggregation.${property.aggregation}`),
      ]),
    );
    return withOrientation ? mapOf({ direction: isUndirected ? 'UNDIRECTED' : 'DIRECTED', properties }) : properties;
  };
  return mapOf({
    graphProperties: new Map(),
    nodes: new Map(Array.from(labels.keys(), (label) => [label, propertiesOfLabel(label)])),
    relationships: new Map(Array.from(types, ([name, type]) => [name, describeType(type)])),
  });
}

const graphColumns =
  'graphName :: STRING, database :: STRING, databaseLocation :: STRING, memoryUsage :: STRING, sizeInBytes :: INTEGER, nodeCount :: INTEGER, ' +
  'relationshipCount :: INTEGER, configuration :: MAP, density :: FLOAT, creationTime :: ZONED DATETIME, modificationTime :: ZONED DATETIME, ' +
  'schema :: MAP, schemaWithOrientation :: MAP';

/** `bytes` is -1 for a graph that has been dropped. */
function graphValues({ databaseName }: FunctionEnvironment, record: GraphRecord, bytes: number): Value[] {
  const { name, projection, configuration } = record;
  const [nodes, relationships] = [projection.nodes.count, relationshipCountOf(projection)];
  return [
    ...[name, databaseName, 'local', bytes < 0 ? '' : formatBytes(bytes), bytes, nodes, relationships, configuration],
    float(nodes > 1 ? relationships / (nodes * (nodes - 1)) : 0),
    ...[dateTimeOfMillis(record.createdMillis), dateTimeOfMillis(record.modifiedMillis)],
    ...[schemaOf(projection, false), schemaOf(projection, true)],
  ];
}

function* degreeDistribution(job: AlgorithmJob, { nodes, types }: ReadyProjection): Task<MapValue> {
  const totals = yield* job.filled(Float64Array, nodes.count);
  for (const {
    relationships: { offsets },
  } of types.values()) {
    yield* inSlices(nodes.count, (from, to) => {
      for (let node = from; node < to; node++) totals[node] += offsets[node + 1] - offsets[node];
    });
  }
  return yield* describeDistribution(job, totals, 'degrees');
}

gdsListing.add<[string | null]>(
  `gds.graph.list(graphName = null :: STRING) :: (degreeDistribution :: MAP, ${graphColumns})`,
  { mode: 'READ', description: "Describes a named graph, or all of the caller's. An administrator sees everyone's." },
  function* (context, name) {
    const { environment } = context;
    const catalog = catalogFor(environment);
    const own = name === null ? undefined : catalog.find(callerName(environment), name);
    const chosen =
      own === undefined
        ? catalog.list().filter((record) => maySee(environment, record.owner) && (name ?? record.name) === record.name)
        : [own];
    for (const { owner, name } of chosen) {
      // It may have been dropped while an earlier row was made or sent.
      const record = catalog.find(owner, name);
      if (record === undefined) continue;
      yield* inJob(context, 'gds.graph.list', readSettings(jobSettings, null), function* (job) {
        const distribution = context.isYielded('degreeDistribution')
          ? yield* degreeDistribution(job, yield* catalog.open(job, record))
          : null;
        yield [distribution, ...graphValues(environment, record, catalog.bytesOf(record))];
      });
    }
  },
);

export function graphExists(environment: FunctionEnvironment, name: Value): boolean {
  return catalogFor(environment).find(callerName(environment), checkName(name, 'graphName')) !== undefined;
}

gdsListing.add<[string | null]>(
  'gds.graph.exists(graphName :: STRING) :: (graphName :: STRING, exists :: BOOLEAN)',
  { mode: 'READ', description: 'Whether the caller has a graph of this name.' },
  ({ environment }, name) => [[name, graphExists(environment, name)]],
);

gdsListing.add<[Value, boolean | null, string | null, string | null]>(
  `gds.graph.drop(graphName :: ANY, failIfMissing = true :: BOOLEAN, dbName = "" :: STRING, username = "" :: STRING) :: (${graphColumns})`,
  { mode: 'READ', description: 'Frees a named graph, or a list of them.' },
  ({ environment }, names, failIfMissing, database, username) => {
    const { databaseName } = environment;
    if (database && database.toLowerCase() !== databaseName.toLowerCase()) {
      throw new Refusal(
        `To drop a graph of the database \`${database}\`, call this there, and not in \`${databaseName}\`.`,
      );
    }
    const [catalog, owner] = [catalogFor(environment), ownerFor(environment, username)];
    const records = [...new Set(listSetting(nameSetting).read(names, 'graphName'))].flatMap((name) =>
      failIfMissing === false ? (catalog.find(owner, name) ?? []) : findGraph(environment, name, owner),
    );
    for (const { name } of records) catalog.put(environment.statement!, owner, name, null);
    return records.map((record) => graphValues(environment, record, -1));
  },
);

// `showCompleted` is of a later GDS, but the Python client sends it to any.
gdsListing.add<[string | null, boolean | null]>(
  'gds.listProgress(jobId = "" :: STRING, showCompleted = false :: BOOLEAN) :: (username :: STRING, jobId :: STRING, taskName :: STRING, progress :: STRING, progressBar :: STRING, status :: STRING, timeStarted :: LOCAL TIME, elapsedTime :: STRING)',
  reading('The algorithms and projections that are running in this database, or the one with this id.'),
  ({ environment }, jobId, showCompleted) => {
    if (showCompleted === true)
      throw new Refusal('`showCompleted` cannot be used, since Magpie forgets a job when it ends.');
    const jobs = [...catalogFor(environment).jobs].filter(
      ({ id, owner }) => maySee(environment, owner) && (jobId || id) === id,
    );
    if (jobId && jobs.length === 0) throw new Refusal(`No task with job id \`${jobId}\` was found.`);
    return jobs.map(({ id, owner, startMillis, job }) => {
      const { label, fraction } = job.progress;
      const bar = `[${'#'.repeat(Math.floor(10 * fraction)).padEnd(10, '~')}]`;
      const [started, seconds] = [
        localTimeOfNanos((startMillis % 86_400_000) * 1e6),
        Math.floor((Date.now() - startMillis) / 1000),
      ];
      return [
        owner,
        id,
        label,
        `${Math.floor(1000 * fraction) / 10}%`,
        bar,
        'RUNNING',
        started,
        `${seconds} second${seconds === 1 ? '' : 's'}`,
      ];
    });
  },
);

gdsListing.add<[string | null]>(
  'gds.list(name = "" :: STRING) :: (name :: STRING, description :: STRING, signature :: STRING, type :: STRING)',
  reading('The procedures and functions of the graph algorithms whose names contain a text.'),
  (context, part) => {
    const procedures = context
      .listProcedures()
      .map((each) => [each, () => formatProcedureSignature(each), 'procedure'] as const);
    const functions = context.functions
      .list()
      .map((each) => [each, () => formatSignature(each.name, each.signatures[0]), 'function'] as const);
    return [...procedures, ...functions]
      .filter(([{ name }]) => name.startsWith('gds.') && name.includes(part ?? ''))
      .map(([{ name, description }, signature, type]) => [name, description, signature(), type]);
  },
);

gdsListing.add(
  'gds.version() :: (gdsVersion :: STRING)',
  reading('The release of GDS that the graph algorithms follow.'),
  () => [[gdsVersion]],
);

gdsListing.add(
  'gds.license.state() :: (isLicensed :: BOOLEAN, details :: STRING)',
  reading('Says that no GDS licence is in use.'),
  () => [[false, "Magpie's graph algorithms need no licence."]],
);

gdsListing.add(
  'gds.debug.sysInfo() :: (key :: STRING, value :: ANY)',
  reading('The edition, the threads and the memory of the graph algorithms.'),
  ({ workerCount }) => {
    const { usedBytes, limitBytes } = storeUsage();
    const freeBytes = Math.max(0, limitBytes - usedBytes);
    const memory = { availableHeapInBytes: freeBytes, availableHeap: formatBytes(freeBytes) };
    return Object.entries({ gdsVersion, gdsEdition: 'Magpie', availableCPUs: Math.max(1, workerCount), ...memory });
  },
);

gdsListing.add(
  'gds.debug.arrow() :: (running :: BOOLEAN, enabled :: BOOLEAN, listenAddress :: STRING, versions :: LIST<STRING>)',
  reading('Says that there is no Arrow server, so that clients stay on Bolt.'),
  () => [[false, false, '', []]],
);
