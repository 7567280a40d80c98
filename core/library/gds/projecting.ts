/** The ways to make a projection: by labels and types, from queries, and from another projection. */

import {
  anyName,
  Holding,
  outsideProjectionError,
  type Projection,
  ProjectionBuilder,
  projectStore,
  relationshipCountOf,
  subgraphOf,
} from '../../algorithms/index.js';
import {
  type Aggregator,
  type FunctionEnvironment,
  labelsOfNode,
  type ProcedureContext,
  Refusal,
  reportRefusal,
  required,
} from '../../callables/index.js';
import type { Task } from '../../tasks/index.js';
import { isInteger, mapOf, type MapValue, NodeRef, typeNameOf, type Value } from '../../values/index.js';
import { ProcedureGroup } from '../procedure-group.js';
import { estimateColumns, estimateProjection, estimateRow } from './estimates.js';
import { nodeFilter, relationshipFilter } from './filters.js';
import { addGraph, catalogFor, checkNewName, findGraph, inJob, millisSince } from './jobs.js';
import { countSettings, projectSettings, readMapping } from './mappings.js';
import {
  concurrencySetting,
  type Configuration,
  flagSetting,
  integerSetting,
  jobSettings,
  listed,
  listSetting,
  mapSetting,
  readSettings,
  textSetting,
  unexpectedKeysError,
  unlisted,
  type ValuesOf,
} from './settings.js';

export const gdsProjecting = new ProcedureGroup();

const projectedColumns =
  'graphName :: STRING, nodeCount :: INTEGER, relationshipCount :: INTEGER, projectMillis :: INTEGER';

function projectedValues(name: string, projection: Projection, began: number): Value[] {
  return [name, projection.nodes.count, relationshipCountOf(projection), millisSince(began)];
}

function mappingOf(
  nodes: Value,
  relationships: Value,
  values: ValuesOf<typeof projectSettings>,
): ReturnType<typeof readMapping> {
  const given = {
    nodes: required(nodes, 'nodeProjection'),
    relationships: required(relationships, 'relationshipProjection'),
  };
  return readMapping({ ...values, ...given, isStrict: values.validateRelationships });
}

gdsProjecting.add<[string | null, Value, Value, MapValue | null]>(
  `gds.graph.project(graphName :: STRING, nodeProjection :: ANY, relationshipProjection :: ANY, configuration = {} :: MAP) :: (nodeProjection :: MAP, relationshipProjection :: MAP, ${projectedColumns})`,
  { mode: 'READ', description: 'Copies some labels and types into a named graph for algorithms to run on.' },
  (context, graphName, nodes, relationships, map) => {
    const { environment } = context;
    const configuration = readSettings(projectSettings, map);
    const { values, shown } = configuration;
    const name = checkNewName(environment, graphName, values.username);
    const { mapping, nodeProjection, relationshipProjection } = mappingOf(nodes, relationships, values);
    return inJob(context, `The projection '${name}'`, configuration, function* (job) {
      const began = performance.now();
      const projection = yield* projectStore(job, environment.graph, mapping);
      // The properties for all labels or types now show under each.
      const details = mapOf({
        nodeProjection,
        relationshipProjection,
        nodeProperties: new Map(),
        relationshipProperties: new Map(),
      });
      addGraph(environment, name, values.username, projection, new Map([...shown, ...details]));
      yield [nodeProjection, relationshipProjection, ...projectedValues(name, projection, began)];
    });
  },
);

gdsProjecting.add<[Value, Value, MapValue | null]>(
  `gds.graph.project.estimate(nodeProjection :: ANY, relationshipProjection :: ANY, configuration = {} :: MAP) :: ${estimateColumns}`,
  { mode: 'READ', description: 'The memory that gds.graph.project would take.' },
  ({ environment }, nodes, relationships, map) => {
    const { values } = readSettings({ ...projectSettings, ...countSettings }, map);
    const { part, ...counts } = estimateProjection(
      environment.graph,
      mappingOf(nodes, relationships, values).mapping,
      values,
    );
    return [estimateRow(counts, [part])];
  },
);

gdsProjecting.add<[string | null, string | null, string | null, string | null, MapValue | null]>(
  `gds.graph.filter(graphName :: STRING, fromGraphName :: STRING, nodeFilter :: STRING, relationshipFilter :: STRING, configuration = {} :: MAP) :: (fromGraphName :: STRING, nodeFilter :: STRING, relationshipFilter :: STRING, ${projectedColumns})`,
  {
    mode: 'READ',
    description: 'Makes a named graph of the nodes and relationships of another that meet two conditions.',
  },
  (context, graphName, fromName, nodeText, relationshipText, map) => {
    const { environment } = context;
    const configuration = readSettings(
      { ...jobSettings, concurrency: concurrencySetting, parameters: mapSetting },
      map,
    );
    const { username, parameters } = configuration.values;
    const name = checkNewName(environment, graphName, username);
    const source = findGraph(environment, fromName, username);
    return inJob(context, `The projection '${name}'`, configuration, function* (job) {
      const began = performance.now();
      const whole = yield* catalogFor(environment).open(job, source);
      const keepsNode = nodeFilter(whole, required(nodeText, 'nodeFilter'), parameters);
      const keepsRelationship = relationshipFilter(whole, required(relationshipText, 'relationshipFilter'), parameters);
      const projection = yield* subgraphOf(job, whole, keepsNode, keepsRelationship);
      const filters = mapOf({ nodeFilter: nodeText, relationshipFilter: relationshipText });
      addGraph(
        environment,
        name,
        username,
        projection,
        new Map([...source.configuration, ...configuration.shown, ...filters]),
      );
      yield [fromName, nodeText, relationshipText, ...projectedValues(name, projection, began)];
    });
  },
);

function projectedId(node: Value): number {
  const id = node instanceof NodeRef ? node.nodeId : node;
  if (!isInteger(id))
    throw new Refusal(`A node must be a NODE or an INTEGER, but was of the type ${typeNameOf(node)}.`);
  if (typeof id === 'bigint' || id < 0) throw new Refusal(`A node's id must lie from 0 to 2^53, but was ${id}.`);
  return id;
}

const namesSetting = listSetting(textSetting, []);

const legacySettings = {
  ...jobSettings,
  readConcurrency: concurrencySetting,
  parameters: mapSetting,
  validateRelationships: flagSetting(true),
};

/** Passes on each row of a query: the `needed` columns, the `optionalColumn` or null, and a map of the others. */
function* readRows(
  context: ProcedureContext,
  query: string,
  parameters: MapValue,
  needed: string[],
  optionalColumn: string,
  take: (fixed: Value[], others: MapValue) => void,
): Task<void> {
  const cursor = yield* context.run(query, parameters);
  const { columns } = cursor;
  const absent = needed.filter((name) => !columns.includes(name));
  if (absent.length > 0) throw new Refusal(`The query \`${query}\` must return the columns ${listed(absent)}.`);
  const places = [...needed, optionalColumn].map((name) => columns.indexOf(name));
  const others = [...columns.keys()].filter((at) => !places.includes(at));
  for (let rows = yield* cursor.take(256); rows.length > 0; rows = yield* cursor.take(256)) {
    for (const row of rows)
      take(
        places.map((at) => row[at] ?? null),
        new Map(others.map((at) => [columns[at], row[at]])),
      );
    yield;
  }
}

gdsProjecting.add<[string | null, string | null, string | null, MapValue | null]>(
  `gds.graph.project.cypher(graphName :: STRING, nodeQuery :: STRING, relationshipQuery :: STRING, configuration = {} :: MAP) :: (nodeQuery :: STRING, relationshipQuery :: STRING, ${projectedColumns})`,
  { mode: 'READ', description: 'Makes a named graph from a query for its nodes and one for its relationships.' },
  (context, graphName, nodeQuery, relationshipQuery, map) => {
    const configuration = readSettings(legacySettings, map);
    const { username, parameters, validateRelationships } = configuration.values;
    const name = checkNewName(context.environment, graphName, username);
    return inJob(context, `The projection '${name}'`, configuration, function* (job) {
      const began = performance.now();
      const builder = new ProjectionBuilder(job, []);
      yield* readRows(
        context,
        required(nodeQuery, 'nodeQuery'),
        parameters,
        ['id'],
        'labels',
        ([node, labels], properties) => {
          const id = projectedId(node);
          if (builder.findNode(id) < 0) builder.addNode(id, namesSetting.read(labels ?? [], 'labels'), properties);
        },
      );
      yield* readRows(
        context,
        required(relationshipQuery, 'relationshipQuery'),
        parameters,
        ['source', 'target'],
        'type',
        ([start, end, type], properties) => {
          const [source, target] = [builder.findNode(projectedId(start)), builder.findNode(projectedId(end))];
          if (source >= 0 && target >= 0)
            builder.addRelationship(source, target, textSetting.read(type ?? anyName, 'type'), properties);
          else if (validateRelationships) throw outsideProjectionError(projectedId(source < 0 ? start : end));
        },
      );
      const projection = builder.finish();
      const details = mapOf({ nodeQuery, relationshipQuery, parameters: [...parameters.keys()] });
      addGraph(context.environment, name, username, projection, new Map([...configuration.shown, ...details]));
      yield [nodeQuery, relationshipQuery, ...projectedValues(name, projection, began)];
    });
  },
);

const aggregateSettings = {
  ...jobSettings,
  sudo: unlisted(jobSettings.sudo),
  readConcurrency: integerSetting(1),
  undirectedRelationshipTypes: namesSetting,
  // Accepted without effect, as `indexInverse` is.
  inverseIndexedRelationshipTypes: namesSetting,
};

const dataKeys = [
  'sourceNodeLabels',
  'targetNodeLabels',
  'sourceNodeProperties',
  'targetNodeProperties',
  'relationshipType',
  'relationshipProperties',
];
const noData: MapValue = new Map();

/** The aggregating function `gds.graph.project`. The first row gives the name and the configuration. */
export class ProjectingAggregator implements Aggregator {
  readonly #environment: FunctionEnvironment;
  readonly #began = performance.now();
  #open: {
    name: string;
    configuration: Configuration<typeof aggregateSettings>;
    holding: Holding;
    builder: ProjectionBuilder;
  } | null = null;
  #result: Value = null;

  constructor(environment: FunctionEnvironment) {
    this.#environment = environment;
  }

  add(graphName: Value, source: Value, target: Value = null, data: Value = null, map: Value = null): void {
    try {
      const { builder } = (this.#open ??= this.#begin(graphName, map));
      const details = data === null ? noData : mapSetting.read(data, 'dataConfig');
      for (const key of details.keys()) if (!dataKeys.includes(key)) throw unexpectedKeysError([key], dataKeys);
      const start = this.#nodeOf(builder, source, details, 'sourceNodeLabels', 'sourceNodeProperties');
      if (target === null) return;
      const end = this.#nodeOf(builder, target, details, 'targetNodeLabels', 'targetNodeProperties');
      const type = textSetting.read(details.get('relationshipType') ?? anyName, 'relationshipType');
      builder.addRelationship(start, end, type, this.#propertiesIn(details, 'relationshipProperties'));
    } catch (error) {
      throw reportRefusal('function', 'gds.graph.project', error);
    }
  }

  result(): Value {
    if (this.#open === null) return this.#result;
    const {
      name,
      configuration: { values, shown },
      holding,
      builder,
    } = this.#open;
    this.#open = null;
    try {
      const projection = builder.finish();
      const unknown = values.undirectedRelationshipTypes.filter((type) => type !== '*' && !projection.types.has(type));
      if (unknown.length > 0)
        throw new Refusal(
          `\`undirectedRelationshipTypes\` has ${listed(unknown)}, but the projected types are ${listed(projection.types.keys())}.`,
        );
      const query = this.#environment.statement!.text;
      const configuration = shown.set('query', query).set('jobId', values.jobId ?? crypto.randomUUID());
      addGraph(this.#environment, name, values.username, projection, configuration);
      const [graphName, nodeCount, relationshipCount, projectMillis] = projectedValues(name, projection, this.#began);
      return (this.#result = mapOf({ graphName, nodeCount, relationshipCount, projectMillis, configuration, query }));
    } catch (error) {
      throw reportRefusal('function', 'gds.graph.project', error);
    } finally {
      holding.close();
    }
  }

  #begin(
    graphName: Value,
    map: Value,
  ): {
    name: string;
    configuration: Configuration<typeof aggregateSettings>;
    holding: Holding;
    builder: ProjectionBuilder;
  } {
    const configuration = readSettings(aggregateSettings, mapSetting.read(map ?? noData, 'configuration'));
    const name = checkNewName(this.#environment, graphName, configuration.values.username);
    const holding = new Holding(`The projection '${name}'`);
    this.#environment.statement!.defer(() => holding.close());
    return {
      name,
      configuration,
      holding,
      builder: new ProjectionBuilder(holding, configuration.values.undirectedRelationshipTypes),
    };
  }

  /** A node's first row gives its labels and properties. `true` stands for the labels that it has in the database. */
  #nodeOf(
    builder: ProjectionBuilder,
    node: Value,
    details: MapValue,
    labelsKey: string,
    propertiesKey: string,
  ): number {
    const id = projectedId(node);
    const known = builder.findNode(id);
    if (known >= 0) return known;
    const given = details.get(labelsKey) ?? false;
    const labels =
      given === false
        ? []
        : given === true && node instanceof NodeRef
          ? labelsOfNode(this.#environment, node)
          : namesSetting.read(given, labelsKey);
    return builder.addNode(id, labels, this.#propertiesIn(details, propertiesKey));
  }

  #propertiesIn(details: MapValue, key: string): MapValue | null {
    const given = details.get(key) ?? null;
    return given === null ? null : mapSetting.read(given, key);
  }
}
