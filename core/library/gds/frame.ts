/** What all algorithms share: their modes, the checking of their configuration, the graph that they run on, and estimates. */

import {
  type AlgorithmJob,
  computedProperty,
  type GraphRecord,
  listsOfEdges,
  type Mapping,
  type ProjectedType,
  type Projection,
  projectStore,
  selectNodes,
  selectRows,
  type ViewChoice,
  viewOf,
} from '../../algorithms/index.js';
import { type ProcedureContext, type ProcedureStream, Refusal } from '../../callables/index.js';
import type { Task } from '../../tasks/index.js';
import { isMap, type MapValue, type Value } from '../../values/index.js';
import type { ProcedureGroup } from '../procedure-group.js';
import { type Algorithm, AlgorithmCall, columnTypes, type Mode, type Outcome } from './algorithm.js';
import { type Counts, estimateColumns, estimateProjection, estimateRow, type MemoryPart } from './estimates.js';
import { catalogFor, changeGraph, chooseNames, findGraph, inJob, millisSince, withEntry } from './jobs.js';
import { countSettings, inlineSettings, readInlineMapping } from './mappings.js';
import {
  concurrencySetting,
  type Configuration,
  jobSettings,
  listed,
  listSetting,
  nameSetting,
  readSettings,
  type Setting,
  type Settings,
  textSetting,
  type ValuesOf,
  type weightSettings,
  writeSettings,
} from './settings.js';
import { addType, checkNewProperty, checkNewType, writeNodeProperty, writeRelationships } from './storing.js';

const viewSettings = {
  ...jobSettings,
  concurrency: concurrencySetting,
  nodeLabels: listSetting(textSetting, ['*']),
  relationshipTypes: listSetting(textSetting, ['*']),
};

type CommonSettings = typeof viewSettings & Partial<typeof weightSettings>;
type AnyAlgorithm = Algorithm<Settings>;
type AnyConfiguration = Configuration<typeof viewSettings & Settings>;

const descriptions: Record<Mode, (finds: string) => string> = {
  stream: (finds) => `Streams ${finds}.`,
  stats: (finds) => `Summarizes ${finds}.`,
  mutate: (finds) => `Adds to the projection ${finds}.`,
  write: (finds) => `Writes to the database ${finds}.`,
};

function configure(algorithm: AnyAlgorithm, mode: Mode, map: MapValue | null): AnyConfiguration {
  const settings: Record<string, Setting<unknown>> = {
    ...viewSettings,
    ...algorithm.settings,
    ...(mode === 'write' && writeSettings),
  };
  // A key of the algorithm's that begins with `write`, such as `writeCosts`, belongs to that mode alone.
  if (mode !== 'write') for (const key of Object.keys(settings)) if (key.startsWith('write')) delete settings[key];
  if (mode === 'mutate' || mode === 'write') {
    if (algorithm.adds !== 'relationships') settings[`${mode}Property`] = nameSetting;
    if (algorithm.adds !== 'nodeProperty') settings[`${mode}RelationshipType`] = nameSetting;
  }
  const configuration = readSettings(settings as CommonSettings & Settings, map);
  algorithm.check?.(configuration as Configuration<Settings>);
  return configuration as AnyConfiguration;
}

function reportedColumns({ reports, adds }: AnyAlgorithm, mode: Mode): string[] {
  const written = adds === 'nodeProperty' ? 'nodePropertiesWritten' : 'relationshipsWritten';
  return `${typeof reports === 'string' ? reports : reports![mode]} configuration`
    .replace('$timings', 'postProcessingMillis preProcessingMillis computeMillis')
    .replace('$millis ', mode === 'stats' ? '' : `${mode}Millis `)
    .replace('$written ', mode === 'stats' ? '' : `${written} `)
    .split(' ');
}

/** An inline projection loads the properties that the settings name, and is undirected if the algorithm needs that. */
function inlineMapping(
  algorithm: AnyAlgorithm,
  { values }: AnyConfiguration,
  inline: ValuesOf<typeof inlineSettings>,
): Mapping {
  const implied = { nodeProperties: [] as string[], relationshipProperties: [] as string[] };
  for (const [key, { names }] of Object.entries(algorithm.settings)) {
    const value = values[key] as string | string[] | Map<string, unknown> | null;
    if (names !== undefined && value !== null)
      implied[names].push(...(value instanceof Map ? value.keys() : [value].flat()));
  }
  return readInlineMapping(inline, {
    implied,
    orientation: algorithm.needsUndirected?.(values) === true ? 'UNDIRECTED' : null,
  });
}

function chooseView(algorithm: AnyAlgorithm, { values }: AnyConfiguration, projection: Projection): ViewChoice {
  const labels = chooseNames(values.nodeLabels, projection.labels, 'nodeLabels');
  const types = chooseNames(values.relationshipTypes, projection.types, 'relationshipTypes');
  const weight = (values.relationshipWeightProperty ?? null) as string | null;
  const typesThat = (test: (type: ProjectedType) => boolean): string[] =>
    types.filter((name) => test(projection.types.get(name)!));
  const unweighted = typesThat(({ properties }) => weight !== null && !properties.some(({ name }) => name === weight));
  if (unweighted.length > 0)
    throw new Refusal(
      `Relationship weight property \`${weight}\` not found in relationship types ${listed(unweighted)}.`,
    );
  const directed = typesThat(({ isUndirected }) => !isUndirected);
  if (directed.length > 0 && algorithm.needsUndirected?.(values) === true) {
    throw new Refusal(
      `gds.${algorithm.name} needs relationships that are projected as UNDIRECTED, and ${listed(directed)} are not.`,
    );
  }
  return { labels, types, weight };
}

/** Gives how many properties or relationships were added. */
function* mutate(
  call: AlgorithmCall,
  record: GraphRecord,
  { values }: AnyConfiguration,
  outcome: Outcome,
): Task<number> {
  const {
    job,
    view: { selection },
    context: { environment },
  } = call;
  const [name, type] = [values.mutateProperty, values.mutateRelationshipType] as [string, string | undefined];
  if (type === undefined) {
    const column = yield* selectNodes(job, (yield* outcome.nodes!()).column, selection?.positions ?? null);
    const property = { column, labels: call.choice.labels, defaultValue: null, isPersistent: false };
    changeGraph(environment, record, (now) => {
      checkNewProperty(now, name);
      return { ...now, nodeProperties: withEntry(now.nodeProperties, name, property) };
    });
    return call.graph.nodeCount;
  }
  const { edges, keys } = yield* outcome.relationships!(name);
  let { sources, targets } = edges;
  if (selection !== null)
    [sources, targets] = [
      yield* selectRows(job, selection.members, sources, 0),
      yield* selectRows(job, selection.members, targets, 0),
    ];
  const relationships = yield* listsOfEdges(job, { ...edges, sources, targets }, call.projection.nodes.count);
  addType(environment, record, type, { isUndirected: false, properties: keys.map(computedProperty), relationships });
  return targets.length;
}

function* write({ context, graph, idOf }: AlgorithmCall, { values }: AnyConfiguration, outcome: Outcome): Task<number> {
  const [key, type] = [values.writeProperty, values.writeRelationshipType] as [string, string | undefined];
  if (type === undefined) return yield* writeNodeProperty(context, graph.nodeCount, idOf, key, yield* outcome.nodes!());
  return yield* writeRelationships(context, idOf, type, yield* outcome.relationships!(key));
}

function* openGraph(
  context: ProcedureContext,
  job: AlgorithmJob,
  algorithm: AnyAlgorithm,
  configuration: AnyConfiguration,
  source: GraphRecord | MapValue,
): Task<AlgorithmCall> {
  const { environment } = context;
  if ('projection' in source) {
    const catalog = catalogFor(environment);
    const choice = chooseView(algorithm, configuration, source.projection);
    const projection = yield* catalog.open(job, source);
    return new AlgorithmCall(context, job, projection, choice, yield* catalog.view(job, source, projection, choice));
  }
  const mapping = inlineMapping(algorithm, configuration, readSettings(inlineSettings, source).values);
  const projection = yield* projectStore(job, environment.graph, mapping);
  job.restartProgress();
  const choice = chooseView(algorithm, configuration, projection);
  return new AlgorithmCall(context, job, projection, choice, yield* viewOf(job, projection, choice));
}

function runAlgorithm(
  context: ProcedureContext,
  algorithm: AnyAlgorithm,
  mode: Mode,
  graph: Value,
  map: MapValue | null,
): ProcedureStream {
  const configuration = configure(algorithm, mode, map);
  const { values, shown } = configuration;
  if (mode === 'mutate' && isMap(graph))
    throw new Refusal(
      'An inline projection ends with the call, so there is nothing to mutate. Name one with gds.graph.project.',
    );
  const source = isMap(graph) ? graph : findGraph(context.environment, graph, values.username);
  if (mode === 'mutate') {
    const { projection } = source as GraphRecord;
    if (algorithm.adds === 'nodeProperty') checkNewProperty(projection, values.mutateProperty as string);
    else checkNewType(projection, values.mutateRelationshipType as string);
  }
  return inJob(context, `gds.${algorithm.name}`, configuration, function* (job) {
    const row: Record<string, Value> = { configuration: shown };
    const timed = function* <T>(column: string, task: Task<T>): Task<T> {
      const began = performance.now();
      const result = yield* task;
      row[column] = millisSince(began);
      return result;
    };
    const call = yield* timed('preProcessingMillis', openGraph(context, job, algorithm, configuration, source));
    const outcome = yield* timed('computeMillis', algorithm.run(call, values));
    if (mode === 'stream') return yield* outcome.rows();
    const report = function* (): Task<void> {
      for (const [column, value] of Object.entries(outcome.report ?? {})) {
        row[column] = typeof value !== 'function' ? value : context.isYielded(column) ? yield* value() : null;
      }
    };
    yield* timed('postProcessingMillis', report());
    if (mode !== 'stats') {
      const storing =
        mode === 'mutate'
          ? mutate(call, source as GraphRecord, configuration, outcome)
          : write(call, configuration, outcome);
      row.nodePropertiesWritten = row.relationshipsWritten = yield* timed(`${mode}Millis`, storing);
    }
    yield reportedColumns(algorithm, mode).map((column) => row[column]);
  });
}

function estimate(
  { environment, workerCount }: ProcedureContext,
  algorithm: AnyAlgorithm,
  mode: Mode,
  graph: Value,
  map: MapValue | null,
): Value[] {
  const configuration = configure(algorithm, mode, map);
  const { values } = configuration;
  const parts: MemoryPart[] = [];
  let counts: Counts, isUndirected: boolean, isCopied: boolean;
  let properties: Projection['nodeProperties'] = new Map();
  if (isMap(graph)) {
    const inline = readSettings({ ...inlineSettings, ...countSettings }, graph).values;
    const mapping = inlineMapping(algorithm, configuration, inline);
    const { part, ...size } = estimateProjection(environment.graph, mapping, inline);
    parts.push(part);
    [counts, isUndirected, isCopied] = [
      size,
      mapping.types.every(({ orientation }) => orientation === 'UNDIRECTED'),
      mapping.types.length > 1,
    ];
  } else {
    const { projection } = findGraph(environment, graph, values.username);
    const choice = chooseView(algorithm, configuration, projection);
    const types = choice.types.map((name) => projection.types.get(name)!);
    counts = {
      nodes: projection.nodes.count,
      relationships: types.reduce((sum, { relationships }) => sum + relationships.targets.length, 0),
    };
    [isUndirected, isCopied] = [
      types.every((type) => type.isUndirected),
      types.length !== 1 || choice.labels.length < projection.labels.size,
    ];
    properties = projection.nodeProperties;
  }
  const { nodes, relationships } = counts;
  const threads = Math.max(1, Math.min(workerCount, values.concurrency ?? Infinity));
  const lists = 4 * (nodes + 1) + relationships * (typeof values.relationshipWeightProperty === 'string' ? 12 : 4);
  const itemsOf = (names: readonly string[]): number =>
    names.reduce((sum, name) => sum + (properties.get(name)?.column.values.length ?? nodes), 0);
  const bytes = algorithm.bytes(
    { ...counts, threads, lists, inverse: isUndirected ? 0 : lists + 4 * nodes * threads, itemsOf },
    values,
  );
  if (isCopied) parts.push({ name: 'chosen labels and types', min: 0, max: lists + 8 * nodes });
  // Seeds, distributions and the form that `mutate` stores are not always needed.
  parts.push({ name: 'algorithm', min: bytes, max: bytes + 48 * nodes + 1024 });
  return estimateRow(counts, parts);
}

/** Adds the algorithm's procedures to the group: one for each mode, and one for its estimate. */
export function addAlgorithm<S extends Settings>(
  group: ProcedureGroup,
  declared: Algorithm<S>,
  nameOf = (mode: Mode): string => `gds.${declared.name}.${mode}`,
): void {
  const algorithm = declared as unknown as AnyAlgorithm;
  for (const mode of algorithm.modes ?? (['stream', 'stats', 'mutate', 'write'] as const)) {
    const outputs =
      mode === 'stream'
        ? algorithm.streams
        : reportedColumns(algorithm, mode)
            .map((name) => `${name} :: ${columnTypes.get(name) ?? 'INTEGER'}`)
            .join(', ');
    group.add<[Value, MapValue | null]>(
      `${nameOf(mode)}(graphName :: ANY, configuration = {} :: MAP) :: (${outputs})`,
      { mode: mode === 'write' ? 'WRITE' : 'READ', description: descriptions[mode](algorithm.finds) },
      (context, graph, map) => runAlgorithm(context, algorithm, mode, graph, map),
    );
    group.add<[Value, MapValue | null]>(
      `${nameOf(mode)}.estimate(graphNameOrConfiguration :: ANY, algoConfiguration :: MAP) :: ${estimateColumns}`,
      { mode: 'READ', description: `The memory that ${nameOf(mode)} would take.` },
      (context, graph, map) => [estimate(context, algorithm, mode, graph, map)],
    );
  }
}
