import type { FunctionEnvironment, ProcedureStream } from '../../../callables/index.js';
import { catalogOf, type EntityKind, indexStatistics } from '../../../index/index.js';
import { type Graph, INCOMING, nextMember, NODE, OUTGOING, RELATIONSHIP } from '../../../store/index.js';
import { EquivalenceMap, estimateBytes, float, mapOf, type MapValue, type Value } from '../../../values/index.js';
import {
  type Connection,
  labelsInUse,
  possibleConnections,
  schemaGraph,
  type Token,
  typesInUse,
} from '../../db/survey.js';
import { ProcedureGroup, reading } from '../../procedure-group.js';
import { apocTypeName } from '../functions/general.js';
import { Config } from './config.js';

export const apocMeta = new ProcedureGroup();

/** Unless `sample` is -1, this many entities of each label and type are read, spread evenly over all. */
const sampleSize = 10_000;

/** What a sample of one label or type showed. */
interface Survey extends Token {
  /** The type of each property, by its key. */
  readonly properties: Map<string, string>;
  /** For a label, the other labels that its nodes have. */
  readonly companions: Set<string>;
  /** For a type, the labels at its ends: for each start label, the end labels. */
  readonly ends: Map<number, Set<number>>;
}

function* survey(
  graph: Graph,
  entity: EntityKind,
  tokens: readonly Token[],
  config: Config,
): Generator<void, Survey[]> {
  const kind = entity === 'node' ? NODE : RELATIONSHIP;
  const surveys = tokens.map((token): Survey => ({
    ...token,
    properties: new Map(),
    companions: new Set(),
    ends: new Map(),
  }));
  for (const { token, count, properties, companions, ends } of surveys) {
    const members = kind === NODE ? graph.labelMembers(token) : graph.typeMembers(token);
    const stride = config.number('sample', 1000) < 0 ? 1 : Math.ceil(count / sampleSize);
    for (let id = nextMember(members, 0), seen = 0; id >= 0; id = nextMember(members, id + 1)) {
      if (seen++ % 1024 === 0) yield;
      if ((seen - 1) % stride !== 0) continue;
      for (const key of graph.propertyKeys(kind, id)) {
        const name = graph.tokens.keys.nameOf(key);
        if (!properties.has(name)) properties.set(name, apocTypeName(graph.property(kind, id, key)));
      }
      for (const label of graph.labelsOf(kind === NODE ? id : graph.startOf(id))) {
        if (kind === NODE && label !== token) companions.add(graph.tokens.labels.nameOf(label));
        if (kind === NODE) continue;
        if (!ends.has(label)) ends.set(label, new Set());
        for (const end of graph.labelsOf(graph.endOf(id))) ends.get(label)!.add(end);
      }
    }
  }
  return surveys;
}

function chosen(tokens: readonly Token[], config: Config, what: 'Labels' | 'Rels'): Token[] {
  const included = config.list(`include${what}`, what.toLowerCase());
  const excluded = config.list(`exclude${what}`, 'excludes');
  return tokens.filter(({ name }) => (included.length === 0 || included.includes(name)) && !excluded.includes(name));
}

function* surveyAll(graph: Graph, config: Config): Generator<void, { labels: Survey[]; types: Survey[] }> {
  return {
    labels: yield* survey(graph, 'node', chosen(labelsInUse(graph), config, 'Labels'), config),
    types: yield* survey(graph, 'relationship', chosen(typesInUse(graph), config, 'Rels'), config),
  };
}

function rulesOf(
  graph: Graph,
  entity: EntityKind,
  owner: string,
  key: string,
): Record<'indexed' | 'unique' | 'existence', boolean> {
  const { propertyIndexes, constraints } = catalogOf(graph);
  const covers = (target: { entity: EntityKind; labelOrType: string; properties: readonly string[] }): boolean =>
    target.entity === entity && target.labelOrType === owner && target.properties.includes(key);
  const kinds = constraints.filter(({ definition }) => covers(definition)).map(({ definition }) => definition.kind);
  const isKey = kinds.includes('key');
  return {
    indexed: propertyIndexes.some(covers),
    unique: isKey || kinds.includes('unique'),
    existence: isKey || kinds.includes('exists'),
  };
}

function labelNames(graph: Graph, tokens: Iterable<number>): string[] {
  return Array.from(tokens, (token) => graph.tokens.labels.nameOf(token));
}

function* metaData(graph: Graph, config: Config): ProcedureStream {
  const { labels, types } = yield* surveyAll(graph, config);
  const link = (entity: EntityKind, label: Token, type: Survey): Value[] => {
    const count = graph.stepCount(label.token, type.token, OUTGOING);
    const names = entity === 'node' ? [label.name, type.name] : [type.name, label.name];
    const [left, right] = [
      Math.round(count / label.count),
      Math.round(graph.stepCount(label.token, type.token, INCOMING) / label.count),
    ];
    const others = labelNames(graph, type.ends.get(label.token)!);
    return [
      ...names,
      count,
      false,
      false,
      false,
      'RELATIONSHIP',
      count > label.count,
      null,
      left,
      right,
      others,
      [],
      entity,
    ];
  };
  for (const [entity, owners] of [['node', labels] as const, ['relationship', types] as const]) {
    for (const owner of owners) {
      for (const other of entity === 'node' ? types : labels) {
        const [label, type] = entity === 'node' ? [owner, other] : [other, owner];
        if (type.ends.has(label.token)) yield link(entity, label, type);
      }
      for (const [key, type] of owner.properties) {
        const { unique, indexed, existence } = rulesOf(graph, entity, owner.name, key);
        yield [owner.name, key, 0, unique, indexed, existence, type, type === 'LIST', null, 0, 0, [], [], entity];
      }
    }
  }
}

function describeProperties(graph: Graph, entity: EntityKind, { name, properties }: Survey): MapValue {
  const described = Array.from(properties, ([key, type]) => {
    const { unique, ...rules } = rulesOf(graph, entity, name, key);
    return [key, mapOf({ type, ...rules, ...(entity === 'node' ? { unique } : { array: type === 'LIST' }) })] as const;
  });
  return new Map(described);
}

/** A type that both leaves and reaches the label is listed as leaving it. */
function describeRelationships(graph: Graph, label: Token, types: readonly Survey[]): MapValue {
  const described = types.flatMap((type) => {
    const leaves = type.ends.has(label.token);
    const others = leaves
      ? type.ends.get(label.token)!
      : [...type.ends].filter(([, ends]) => ends.has(label.token)).map(([start]) => start);
    const count = graph.stepCount(label.token, type.token, leaves ? OUTGOING : INCOMING);
    const properties = describeProperties(graph, 'relationship', type);
    const description = mapOf({
      direction: leaves ? 'out' : 'in',
      count,
      labels: labelNames(graph, others),
      properties,
    });
    return count === 0 ? [] : [[type.name, description] as const];
  });
  return new Map(described);
}

function* metaSchema(graph: Graph, config: Config): ProcedureStream {
  const { labels, types } = yield* surveyAll(graph, config);
  const schema = new Map<string, Value>();
  for (const label of labels) {
    const [properties, relationships] = [
      describeProperties(graph, 'node', label),
      describeRelationships(graph, label, types),
    ];
    schema.set(
      label.name,
      mapOf({ type: 'node', count: label.count, labels: [...label.companions], properties, relationships }),
    );
  }
  for (const type of types) {
    const description = mapOf({
      type: 'relationship',
      count: type.count,
      properties: describeProperties(graph, 'relationship', type),
    });
    schema.set(schema.has(type.name) ? `${type.name} (RELATIONSHIP)` : type.name, description);
  }
  yield [schema];
}

function* metaGraph(graph: Graph, config: Config, prunes: boolean): ProcedureStream {
  const [labels, types] = [chosen(labelsInUse(graph), config, 'Labels'), chosen(typesInUse(graph), config, 'Rels')];
  const surveys = prunes ? yield* survey(graph, 'relationship', types, config) : null;
  const occurs = ({ start, type, end }: Connection): boolean =>
    surveys === null || surveys[types.indexOf(type)].ends.get(start.token)?.has(end.token) === true;
  const counts = ({ start, type, end }: Connection): MapValue => {
    const [leaving, reaching] = [
      graph.stepCount(start.token, type.token, OUTGOING),
      graph.stepCount(end.token, type.token, INCOMING),
    ];
    return mapOf({ type: type.name, count: type.count, out: leaving, in: reaching });
  };
  yield schemaGraph(
    labels,
    possibleConnections(graph, labels, types).filter(occurs),
    ({ name, count }) => mapOf({ name, count }),
    counts,
  );
}

function* metaStatistics({ graph, memory }: FunctionEnvironment): ProcedureStream {
  const [labels, types] = [labelsInUse(graph), typesInUse(graph)];
  const counts = (tokens: readonly Token[]): MapValue => new Map(tokens.map(({ name, count }) => [name, count]));
  const patterns = new Map<string, number>();
  const note = (pattern: string, count: number): void => {
    memory.charge(64 + estimateBytes(pattern));
    patterns.set(pattern, count);
  };
  for (const { token, name, count } of types) {
    note(`()-[:${name}]->()`, count);
    for (const label of labels) {
      const leaving = graph.stepCount(label.token, token, OUTGOING);
      const reaching = graph.stepCount(label.token, token, INCOMING);
      if (leaving > 0) note(`(:${label.name})-[:${name}]->()`, leaving);
      if (reaching > 0) note(`()-[:${name}]->(:${label.name})`, reaching);
    }
    yield;
  }
  const statistics = {
    ...{ labelCount: labels.length, relTypeCount: types.length, propertyKeyCount: graph.tokens.keys.size },
    ...{ nodeCount: graph.nodeCount, relCount: graph.relationshipCount, labels: counts(labels) },
    relTypes: patterns,
  };
  yield [...Object.values(statistics), counts(types), mapOf(statistics)];
}

function describeIndexes(graph: Graph, config: Config): Value[][] {
  const { propertyIndexes, constraints } = catalogOf(graph);
  const wanted = new Set(
    chosen(
      Array.from({ length: graph.tokens.labels.size }, (_, token) => ({
        token,
        name: graph.tokens.labels.nameOf(token),
        count: 0,
      })),
      config,
      'Labels',
    ).map(({ name }) => name),
  );
  const row = (label: string, keys: readonly string[], name: string, ...details: Value[]): Value[][] =>
    wanted.has(label) ? [[`:${label}(${keys.join(',')})`, label, keys, ...details, name]] : [];
  const indexRows = propertyIndexes.flatMap(({ id, entity, labelOrType, properties, kind, name }) => {
    const { entries, distinct } = indexStatistics(graph, id);
    const selectivity = float(entries === 0 ? 1 : distinct.at(-1)! / entries);
    return entity === 'node'
      ? row(labelOrType, properties, name, 'ONLINE', kind.toUpperCase(), 'NO FAILURE', float(100), entries, selectivity)
      : [];
  });
  const types = {
    unique: 'UNIQUENESS',
    key: 'NODE_KEY',
    exists: 'NODE_PROPERTY_EXISTENCE',
    type: 'NODE_PROPERTY_TYPE',
  };
  const constraintRows = constraints.flatMap(({ definition: { entity, labelOrType, properties, kind, name } }) =>
    entity === 'node' ? row(labelOrType, properties, name, '', types[kind], 'NO FAILURE', float(0), 0, float(0)) : [],
  );
  return [...indexRows, ...constraintRows];
}

function add(
  name: string,
  outputs: string,
  description: string,
  work: (graph: Graph, config: Config) => ProcedureStream | Value[][],
): void {
  apocMeta.add(
    `apoc.${name}(config = {} :: MAP) :: (${outputs})`,
    reading(description),
    ({ environment }, config: MapValue | null) => work(environment.graph, new Config(config)),
  );
}

const graphOutputs = 'nodes :: LIST<NODE>, relationships :: LIST<RELATIONSHIP>';

add(
  'meta.data',
  'label :: STRING, property :: STRING, count :: INTEGER, unique :: BOOLEAN, index :: BOOLEAN, existence :: BOOLEAN, ' +
    'type :: STRING, array :: BOOLEAN, sample :: LIST<ANY>, left :: INTEGER, right :: INTEGER, other :: LIST<STRING>, ' +
    'otherLabels :: LIST<STRING>, elementType :: STRING',
  'A row for each property and each outgoing type of each label, and for each property of each type.',
  metaData,
);
add('meta.schema', 'value :: MAP', 'One map that describes every label and type.', metaSchema);
add('meta.graph', graphOutputs, 'A virtual graph of the labels and the types that join them.', (graph, config) =>
  metaGraph(graph, config, true),
);
add(
  'meta.graphSample',
  graphOutputs,
  'Like apoc.meta.graph from counts alone, so it may show connections that do not occur.',
  (graph, config) => metaGraph(graph, config, false),
);
add(
  'schema.nodes',
  'name :: STRING, label :: ANY, properties :: LIST<STRING>, status :: STRING, type :: STRING, failure :: STRING, ' +
    'populationProgress :: FLOAT, size :: INTEGER, valuesSelectivity :: FLOAT, userDescription :: STRING',
  'The range, text and point indexes and the constraints on nodes.',
  describeIndexes,
);
apocMeta.add(
  'apoc.meta.stats() :: (labelCount :: INTEGER, relTypeCount :: INTEGER, propertyKeyCount :: INTEGER, nodeCount :: INTEGER, ' +
    'relCount :: INTEGER, labels :: MAP, relTypes :: MAP, relTypesCount :: MAP, stats :: MAP)',
  reading('The counts of nodes and relationships, by label and by type.'),
  ({ environment }) => metaStatistics(environment),
);
apocMeta.addPortable(
  'apoc.schema.properties.distinct(label :: STRING, key :: STRING) :: (value :: LIST<ANY>)',
  reading('The distinct values that the nodes with a label have for a property.'),
  function* ({ environment: { graph, memory } }, label: string | null, key: string | null) {
    const [members, token] = [
      graph.labelMembers(graph.tokens.labels.idOf(label ?? '')),
      graph.tokens.keys.idOf(key ?? ''),
    ];
    const seen = new EquivalenceMap<null>();
    for (let id = nextMember(members, 0), count = 1; id >= 0; id = nextMember(members, id + 1), count++) {
      const value = graph.nodeProperty(id, token);
      if (value !== null && seen.set(value, null)) memory.charge(64 + estimateBytes(value));
      if (count % 512 === 0) yield;
    }
    yield [seen.keys];
  },
);
