/** Streaming, writing and dropping a projection's node properties, and labelling its nodes. */

import {
  type AlgorithmJob,
  anyName,
  columnValue,
  type GraphRecord,
  hasBit,
  idOfNode,
  inSlices,
  type ProjectedProperty,
  type Projection,
  selectionOf,
  selectLabels,
  setBit,
  wordsForBits,
} from '../../algorithms/index.js';
import {
  type FunctionEnvironment,
  type ProcedureContext,
  type ProcedureStream,
  Refusal,
} from '../../callables/index.js';
import type { Task } from '../../tasks/index.js';
import { asList, isMap, type MapValue, type Value } from '../../values/index.js';
import { ProcedureGroup, writing } from '../procedure-group.js';
import { nodeFilter } from './filters.js';
import { catalogFor, changeGraph, chooseNames, findGraph, inJob, millisSince, withEntry, without } from './jobs.js';
import {
  checkName,
  concurrencySetting,
  flagSetting,
  jobSettings,
  listed,
  listSetting,
  readSettings,
  textSetting,
  writeSettings,
} from './settings.js';
import { newestWriter, storedId, writeNodeProperty } from './storing.js';

export const gdsNodeProperties = new ProcedureGroup();

const baseSettings = { ...jobSettings, concurrency: concurrencySetting };
const namesSetting = listSetting(textSetting);

/** The labels whose nodes are meant. With `*` they are those that have all the properties; named ones must have them. */
function labelsWith({ labels, nodeProperties }: Projection, names: readonly string[], asked: Value): string[] {
  const chosen = namesSetting.read(asked ?? '*', 'nodeLabels');
  const lackedBy = (label: string): string[] =>
    names.filter((name) => nodeProperties.get(name)?.labels.includes(label) !== true);
  const all = chooseNames(chosen, labels, 'nodeLabels');
  const fit = all.filter((label) => lackedBy(label).length === 0);
  const unfit = all.find((label) => !fit.includes(label));
  if (unfit !== undefined && !chosen.includes('*'))
    throw new Refusal(`The label \`${unfit}\` lacks the properties ${listed(lackedBy(unfit))}.`);
  if (fit.length === 0)
    throw new Refusal(`No label has the properties ${listed(names)}. The graph has ${listed(nodeProperties.keys())}.`);
  return fit;
}

function streamProperties(
  context: ProcedureContext,
  graphName: Value,
  given: Value,
  nodeLabels: Value,
  map: MapValue | null,
  showsNames: boolean,
): ProcedureStream {
  const configuration = readSettings({ ...baseSettings, listNodeLabels: flagSetting(false) }, map);
  const { projection } = findGraph(context.environment, graphName, configuration.values.username);
  const names = namesSetting.read(given, 'nodeProperties');
  const labels = labelsWith(projection, names, nodeLabels);
  const shownLabels = configuration.values.listNodeLabels
    ? [...projection.labels].filter(([label]) => label !== anyName)
    : [];
  return inJob(context, 'Streaming node properties', configuration, function* (job) {
    job.hold(projection);
    const members = (yield* selectLabels(job, projection, labels))?.members;
    for (let at = 0; at < (members?.length ?? projection.nodes.count); at++) {
      const node = members?.[at] ?? at;
      const own = shownLabels.filter(([, bits]) => hasBit(bits, node)).map(([label]) => label);
      for (const name of names) {
        const [id, value] = [
          idOfNode(projection.nodes, node),
          columnValue(projection.nodeProperties.get(name)!.column, node),
        ];
        yield showsNames ? [id, name, value, own] : [id, value, own];
      }
    }
  });
}

type Inputs = [graphName: string | null, properties: Value, labels: Value, configuration: MapValue | null];
const labelInputs = 'nodeLabels = ["*"] :: ANY, configuration = {} :: MAP';

gdsNodeProperties.add<Inputs>(
  `gds.graph.nodeProperty.stream(graphName :: STRING, nodeProperties :: STRING, ${labelInputs}) :: (nodeId :: INTEGER, propertyValue :: ANY, nodeLabels :: LIST<STRING>)`,
  { mode: 'READ', description: 'Streams one node property of a named graph.' },
  (context, ...inputs) => streamProperties(context, ...inputs, false),
);

gdsNodeProperties.add<Inputs>(
  `gds.graph.nodeProperties.stream(graphName :: STRING, nodeProperties :: ANY, ${labelInputs}) :: (nodeId :: INTEGER, nodeProperty :: STRING, propertyValue :: ANY, nodeLabels :: LIST<STRING>)`,
  { mode: 'READ', description: 'Streams some node properties of a named graph, with a row for each value.' },
  (context, ...inputs) => streamProperties(context, ...inputs, true),
);

gdsNodeProperties.add<Inputs>(
  `gds.graph.nodeProperties.write(graphName :: STRING, nodeProperties :: ANY, ${labelInputs}) :: (writeMillis :: INTEGER, graphName :: STRING, nodeProperties :: LIST<STRING>, propertiesWritten :: INTEGER, configuration :: MAP)`,
  writing('Writes node properties of a named graph to the database. A map gives them other names there.'),
  (context, graphName, given, nodeLabels, map) => {
    const configuration = readSettings({ ...baseSettings, ...writeSettings }, map);
    const { projection } = findGraph(context.environment, graphName, configuration.values.username);
    const renamings = (asList(given) ?? [given])
      .flatMap((item): Value[][] => (isMap(item) ? [...item] : [[item, item]]))
      .map((pair) => pair.map((name) => checkName(name, 'nodeProperties')));
    const labels = labelsWith(
      projection,
      renamings.map(([name]) => name),
      nodeLabels,
    );
    return inJob(context, 'Writing node properties', configuration, function* (job) {
      const began = performance.now();
      job.hold(projection);
      const { nodes, nodeProperties } = projection;
      const selection = yield* selectLabels(job, projection, labels);
      const includes = (node: number): boolean => selection === null || selection.positions[node] >= 0;
      let written = 0;
      for (const [name, key] of renamings) {
        const { column } = nodeProperties.get(name)!;
        written += yield* writeNodeProperty(context, nodes.count, (node) => idOfNode(nodes, node), key, {
          column,
          includes,
        });
      }
      yield [millisSince(began), graphName, renamings.map(([, key]) => key).sort(), written, configuration.shown];
    });
  },
);

gdsNodeProperties.add<[string | null, Value, MapValue | null]>(
  'gds.graph.nodeProperties.drop(graphName :: STRING, nodeProperties :: ANY, configuration = {} :: MAP) :: (graphName :: STRING, nodeProperties :: LIST<STRING>, propertiesRemoved :: INTEGER)',
  { mode: 'READ', description: 'Removes node properties from a named graph.' },
  (context, graphName, given, map) => {
    const configuration = readSettings({ ...baseSettings, failIfMissing: flagSetting(true) }, map);
    const record = findGraph(context.environment, graphName, configuration.values.username);
    const { projection } = record;
    const asked = [...new Set(namesSetting.read(given, 'nodeProperties'))].sort();
    const [names, absent] = [true, false].map((isPresent) =>
      asked.filter((name) => projection.nodeProperties.has(name) === isPresent),
    );
    if (absent.length > 0 && configuration.values.failIfMissing) {
      throw new Refusal(
        `Could not find the node properties ${listed(absent)}. The graph has ${listed(projection.nodeProperties.keys())}.`,
      );
    }
    return inJob(context, 'Dropping node properties', configuration, function* (job) {
      job.hold(projection);
      let removed = 0;
      for (const name of names) {
        const selection = yield* selectLabels(job, projection, projection.nodeProperties.get(name)!.labels);
        removed += selection?.members.length ?? projection.nodes.count;
        job.release(selection);
      }
      changeGraph(context.environment, record, (now) => ({
        ...now,
        nodeProperties: without(now.nodeProperties, names),
      }));
      yield [graphName, names, removed];
    });
  },
);

for (const mode of ['mutate', 'write'] as const) {
  const counts = mode === 'mutate' ? ['nodeLabelsWritten', 'nodeCount'] : ['nodeCount', 'nodeLabelsWritten'];
  const description = `Gives a label, in the ${mode === 'write' ? 'database' : 'projection'}, to the nodes of a named graph that meet a condition.`;
  gdsNodeProperties.add<[string | null, string | null, MapValue | null]>(
    `gds.graph.nodeLabel.${mode}(graphName :: STRING, nodeLabel :: STRING, configuration :: MAP) :: (${mode}Millis :: INTEGER, graphName :: STRING, nodeLabel :: STRING, ${counts.map((name) => `${name} :: INTEGER`).join(', ')}, configuration :: MAP)`,
    { mode: mode === 'write' ? 'WRITE' : 'READ', description },
    (context, graphName, nodeLabel, map) => {
      const { environment } = context;
      const configuration = readSettings(
        { ...baseSettings, nodeFilter: textSetting, ...(mode === 'write' && writeSettings) } as typeof baseSettings & {
          nodeFilter: typeof textSetting;
        },
        map,
      );
      const [record, label] = [
        findGraph(environment, graphName, configuration.values.username),
        checkName(nodeLabel, 'nodeLabel'),
      ];
      return inJob(context, 'Labelling nodes', configuration, function* (job) {
        const began = performance.now();
        const projection = yield* catalogFor(environment).open(job, record);
        const { count } = projection.nodes;
        const { members } = yield* selectionOf(
          job,
          count,
          nodeFilter(projection, configuration.values.nodeFilter, new Map()),
        );
        const written = yield* mode === 'write'
          ? writeLabel(context, projection, label, members)
          : addLabel(environment, job, record, label, members);
        yield [
          millisSince(began),
          graphName,
          label,
          ...(mode === 'write' ? [count, written] : [written, count]),
          configuration.shown,
        ];
      });
    },
  );
}

function* writeLabel(
  context: ProcedureContext,
  { nodes }: Projection,
  label: string,
  members: Int32Array,
): Task<number> {
  const writer = yield* newestWriter(context);
  const token = writer.labelToken(label);
  let written = 0;
  const write = (from: number, to: number): void => {
    for (const node of members.subarray(from, to)) {
      const id = storedId(writer.graph, idOfNode(nodes, node));
      if (id >= 0) writer.addLabel(id, token);
      written += +(id >= 0);
    }
  };
  yield* inSlices(members.length, write, 256);
  return written;
}

/** The new label has the properties that all labels had. */
function* addLabel(
  environment: FunctionEnvironment,
  job: AlgorithmJob,
  record: GraphRecord,
  label: string,
  members: Int32Array,
): Task<number> {
  const bits = yield* job.filled(Int32Array, wordsForBits(record.projection.nodes.count));
  yield* inSlices(members.length, (from, to) => {
    for (let at = from; at < to; at++) setBit(bits, members[at]);
  });
  changeGraph(environment, record, (now) => {
    if (now.labels.has(label) || label === '*')
      throw new Refusal(`The label \`${label}\` already exists in the in-memory graph.`);
    const widen = (property: ProjectedProperty): ProjectedProperty =>
      property.labels.length === now.labels.size ? { ...property, labels: [...property.labels, label] } : property;
    const nodeProperties = new Map(Array.from(now.nodeProperties, ([name, property]) => [name, widen(property)]));
    return { ...now, labels: withEntry(now.labels, label, bits), nodeProperties };
  });
  return members.length;
}
