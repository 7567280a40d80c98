import type { FunctionEnvironment, ProcedureContext, ProcedureStream } from '../../../callables/index.js';
import { catalogOf } from '../../../index/index.js';
import { type Graph, INCOMING, NODE, OUTGOING, RELATIONSHIP } from '../../../store/index.js';
import type { Task } from '../../../tasks/index.js';
import { estimateBytes, mapOf, type MapValue, type MemoryAccount, type Value } from '../../../values/index.js';
import {
  type Connection,
  labelsInUse,
  possibleConnections,
  schemaGraph,
  type Token,
  typesInUse,
} from '../../db/survey.js';
import { Config } from '../config.js';
import { apocTypeName } from '../functions/general.js';
import { type SchemaItem, schemaItemsOf } from '../schema-items.js';
import { ApocProcedures } from './group.js';
import { chosenTokens, type Population, populationOf, sampleSize, wholeGraph } from './population.js';

const procedures = new ApocProcedures('apoc.meta');
export const apocMeta = procedures.definitions;

/** The type of each property's first value, by the token of its key. */
type PropertyTypes = Map<number, string>;

/** What the nodes of a label that have outgoing relationships of a type showed. */
interface Link {
  nodes: number;
  leaving: number;
  reaching: number;
  hasSeveral: boolean;
  readonly endLabels: Set<number>;
}

interface LabelSurvey extends Token {
  readonly properties: PropertyTypes;
  /** For each unique key, the other labels of the nodes that have it. */
  readonly companions: Map<number, Set<number>>;
  readonly links: Map<number, Link>;
}

interface Survey {
  readonly labels: readonly LabelSurvey[];
  readonly types: readonly (Token & { readonly properties: PropertyTypes })[];
}

function noteProperties(
  graph: Graph,
  kind: typeof NODE | typeof RELATIONSHIP,
  id: number,
  types: PropertyTypes,
): number[] {
  const keys = graph.propertyKeys(kind, id);
  for (const key of keys) if (!types.has(key)) types.set(key, apocTypeName(graph.property(kind, id, key)));
  return keys;
}

function* survey(graph: Graph, population: Population, config: Config): Task<Survey> {
  const relationshipsMax = config.integer('maxRels', 100) >>> 0;
  const types = population.types.map((type) => ({ ...type, properties: new Map() }));
  const labels = population.labels.map((label): LabelSurvey => {
    const unique = catalogOf(graph)
      .byToken.node[label.token]?.filter((index) => index.unique)
      .flatMap(({ keys }) => keys);
    return {
      ...label,
      properties: new Map(),
      links: new Map(),
      companions: new Map(unique?.map((key) => [key, new Set()])),
    };
  });
  for (const label of labels) {
    yield;
    const leavingTypes = types.filter(({ token }) => graph.stepCount(label.token, token, OUTGOING) > 0);
    for (const node of population.sample(label, sampleSize(config))) {
      if (node === undefined) {
        yield;
        continue;
      }
      for (const key of noteProperties(graph, NODE, node, label.properties)) {
        if (label.companions.has(key))
          for (const other of graph.labelsOf(node)) if (other !== label.token) label.companions.get(key)!.add(other);
      }
      for (const { token, properties } of leavingTypes) {
        const leaving = graph.degree(node, OUTGOING, token);
        if (leaving === 0) continue;
        if (!label.links.has(token))
          label.links.set(token, { nodes: 0, leaving: 0, reaching: 0, hasSeveral: false, endLabels: new Set() });
        const link = label.links.get(token)!;
        link.nodes++;
        link.leaving += leaving;
        link.reaching += graph.degree(node, INCOMING, token);
        link.hasSeveral ||= leaving > 1;
        let seen = 0;
        graph.forEachRelationship(node, OUTGOING, token, (relationship, end) => {
          if (seen++ >= relationshipsMax) return;
          for (const endLabel of graph.labelsOf(end)) link.endLabels.add(endLabel);
          noteProperties(graph, RELATIONSHIP, relationship, properties);
        });
      }
    }
  }
  return { labels, types };
}

export function rulesOf(
  graph: Graph,
  entity: 'node' | 'relationship',
  owner: string,
  key: string,
): Record<'indexed' | 'unique' | 'existence', boolean> {
  const { indexes, constraints } = schemaItemsOf(graph, entity);
  const covers = ({ names, keys }: SchemaItem): boolean => names.includes(owner) && keys.includes(key);
  const kinds = constraints.filter(covers).map(({ definition }) => definition.kind);
  const isKey = kinds.includes('key');
  return {
    indexed: indexes.some(covers),
    unique: isKey || kinds.includes('unique'),
    existence: isKey || kinds.includes('exists'),
  };
}

function labelNames(graph: Graph, tokens: Iterable<number>): string[] {
  return Array.from(new Set(tokens), (token) => graph.tokens.labels.nameOf(token));
}

function* metaData({ graph }: FunctionEnvironment, population: Population, config: Config): ProcedureStream {
  const { labels, types } = yield* survey(graph, population, config);
  for (const [entity, owners] of [['relationship', types] as const, ['node', labels] as const]) {
    for (const owner of owners) {
      yield;
      for (const other of entity === 'node' ? types : labels) {
        const [label, type] = entity === 'node' ? [owner, other] : [other, owner];
        const link = (label as LabelSurvey).links.get(type.token);
        if (link === undefined) continue;
        const means = [link.leaving, link.reaching].map((count) => Math.floor(count / link.nodes));
        yield [
          owner.name,
          other.name,
          link.nodes,
          false,
          false,
          false,
          'RELATIONSHIP',
          link.hasSeveral,
          null,
          ...means,
          labelNames(graph, link.endLabels),
          [],
          entity,
        ];
      }
      for (const [token, type] of owner.properties) {
        const key = graph.tokens.keys.nameOf(token);
        const { unique, indexed, existence } = rulesOf(graph, entity, owner.name, key);
        const companions = labelNames(graph, ('companions' in owner && owner.companions.get(token)) || []);
        yield [
          owner.name,
          key,
          0,
          unique,
          indexed,
          existence,
          type,
          type === 'LIST',
          null,
          0,
          0,
          [],
          companions,
          entity,
        ];
      }
    }
  }
}

function describeProperties(
  graph: Graph,
  entity: 'node' | 'relationship',
  { name, properties }: Survey['types'][number],
): MapValue {
  const described = Array.from(properties, ([token, type]) => {
    const key = graph.tokens.keys.nameOf(token);
    const { unique, ...rules } = rulesOf(graph, entity, name, key);
    return [key, mapOf({ type, ...rules, ...(entity === 'node' ? { unique } : { array: type === 'LIST' }) })] as const;
  });
  return new Map(described);
}

type DescribedType = Token & { readonly properties: MapValue };

/**
 * A type that both leaves and reaches the label is listed as leaving it. The counts are APOC's, odd as they are: for
 * `out`, the relationships that reach the nodes that have one leaving; for `in`, those that leave the first other label.
 */
function describeRelationships(
  graph: Graph,
  label: LabelSurvey,
  starts: ReadonlyMap<number, readonly LabelSurvey[]> | undefined,
  types: readonly DescribedType[],
): MapValue {
  const described = new Map<string, Value>();
  for (const { token, name, properties } of types) {
    const [own, others] = [label.links.get(token), starts?.get(token)];
    if (own !== undefined) {
      const labels = labelNames(graph, own.endLabels);
      described.set(name, mapOf({ direction: 'out', count: own.reaching, labels, properties }));
    } else if (others !== undefined) {
      const [count, labels] = [others[0].links.get(token)!.leaving, others.map((other) => other.name)];
      described.set(name, mapOf({ direction: 'in', count, labels, properties }));
    }
  }
  return described;
}

/** By the token of a label and then of a type, the labels whose nodes reach it by that type. */
function* startLabels(labels: readonly LabelSurvey[]): Task<Map<number, Map<number, LabelSurvey[]>>> {
  const starts = new Map(labels.map(({ token }) => [token, new Map<number, LabelSurvey[]>()]));
  for (const label of labels) {
    for (const [type, { endLabels }] of label.links) {
      for (const end of endLabels) {
        const byType = starts.get(end);
        if (byType?.has(type) === false) byType.set(type, []);
        byType?.get(type)!.push(label);
      }
    }
    yield;
  }
  return starts;
}

function* metaSchema({ graph }: FunctionEnvironment, population: Population, config: Config): ProcedureStream {
  const found = yield* survey(graph, population, config);
  const starts = yield* startLabels(found.labels);
  const types: DescribedType[] = [];
  for (const type of found.types) {
    types.push({ ...type, properties: describeProperties(graph, 'relationship', type) });
    yield;
  }
  const schema = new Map<string, Value>();
  for (const label of found.labels) {
    const labels = labelNames(
      graph,
      [...label.companions.values()].flatMap((others) => [...others]),
    );
    const [properties, relationships] = [
      describeProperties(graph, 'node', label),
      describeRelationships(graph, label, starts.get(label.token), types),
    ];
    schema.set(label.name, mapOf({ type: 'node', count: label.count, labels, properties, relationships }));
    yield;
  }
  for (const { name, count, properties } of types) {
    schema.set(schema.has(name) ? `${name} (RELATIONSHIP)` : name, mapOf({ type: 'relationship', count, properties }));
  }
  yield [schema];
}

function* metaGraph(memory: MemoryAccount, population: Population, prunes: boolean): ProcedureStream {
  const { labels, types } = population;
  const connections: Connection[] = [];
  for (const connection of yield* possibleConnections(memory, population, labels, types)) {
    if (!prunes || (yield* population.connects(connection))) connections.push(connection);
  }
  const counts = ({ start, type, end }: Connection): MapValue =>
    mapOf({
      type: type.name,
      count: type.count,
      out: population.stepCount(start.token, type.token, OUTGOING),
      in: population.stepCount(end.token, type.token, INCOMING),
    });
  yield yield* schemaGraph(labels, connections, ({ name, count }) => mapOf({ name, count }), counts);
}

function* metaStatistics({ environment: { graph, memory } }: ProcedureContext): ProcedureStream {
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
  // A name that only an index or a constraint has is in use too.
  const countInUse = (entity: 'node' | 'relationship', tokens: readonly Token[]): number => {
    const { indexes, constraints } = schemaItemsOf(graph, entity);
    const inSchema = [...indexes, ...constraints].flatMap(({ names }) => names);
    return new Set([...tokens.map(({ name }) => name), ...inSchema]).size;
  };
  const statistics = {
    ...{ labelCount: countInUse('node', labels), relTypeCount: countInUse('relationship', types) },
    propertyKeyCount: graph.tokens.keys.size,
    ...{ nodeCount: graph.nodeCount, relCount: graph.relationshipCount, labels: counts(labels) },
    relTypes: patterns,
  };
  yield [...Object.values(statistics), counts(types), mapOf(statistics)];
}

type Describe = (environment: FunctionEnvironment, population: Population, config: Config) => ProcedureStream;

function add(signature: string, description: string, describe: Describe): void {
  procedures.add(signature, description, ({ environment }, settings: MapValue | null) =>
    describe(environment, wholeGraph(environment.graph), new Config(settings)),
  );
}

function addOfPart(signature: string, whole: string, describe: Describe): void {
  procedures.add(
    signature,
    `\`apoc.meta.${whole}\` for what a query returns, or for a map of \`nodes\` and \`relationships\`.`,
    function* (context, part: Value, settings: MapValue) {
      yield* describe(context.environment, yield* populationOf(context, part), new Config(settings));
    },
  );
}

const config = 'config = {} :: MAP';
const graphOutputs = '(nodes :: LIST<NODE>, relationships :: LIST<RELATIONSHIP>)';
const dataOutputs =
  '(label :: STRING, property :: STRING, count :: INTEGER, unique :: BOOLEAN, index :: BOOLEAN, existence :: BOOLEAN, ' +
  'type :: STRING, array :: BOOLEAN, sample :: LIST<ANY>, left :: INTEGER, right :: INTEGER, other :: LIST<STRING>, ' +
  'otherLabels :: LIST<STRING>, elementType :: STRING)';
const exactGraph: Describe = ({ memory }, population) => metaGraph(memory, population, true);

/** As in APOC, `excludeLabels` also names the types to leave out. */
function chosenGraph({ memory }: FunctionEnvironment, population: Population, settings: Config): ProcedureStream {
  const excluded = settings.list('excludeLabels', 'excludes');
  const labels = chosenTokens(population.labels, settings.list('includeLabels', 'labels'), excluded);
  const types = chosenTokens(population.types, settings.list('includeRels', 'rels'), excluded);
  return metaGraph(memory, { ...population, labels, types }, true);
}

add(
  `data(${config}) :: ${dataOutputs}`,
  'A row for each property and each outgoing type of each label, and for each property of each type.',
  metaData,
);
addOfPart(`data.of(graph :: ANY, ${config}) :: ${dataOutputs}`, 'data', metaData);
add(`schema(${config}) :: (value :: MAP)`, 'One map that describes every label and type.', metaSchema);
add(`graph(${config}) :: ${graphOutputs}`, 'A virtual graph of the labels and the types that join them.', exactGraph);
add(
  `subGraph(config? :: MAP) :: ${graphOutputs}`,
  '`apoc.meta.graph` for the labels and types that the settings include or exclude.',
  chosenGraph,
);
addOfPart(`graph.of(graph = {} :: ANY, ${config}) :: ${graphOutputs}`, 'graph', exactGraph);
add(
  `graphSample(${config}) :: ${graphOutputs}`,
  '`apoc.meta.graph` from counts alone, so it may show connections that do not occur.',
  ({ memory }, population) => metaGraph(memory, population, false),
);
procedures.add(
  'stats() :: (labelCount :: INTEGER, relTypeCount :: INTEGER, propertyKeyCount :: INTEGER, nodeCount :: INTEGER, ' +
    'relCount :: INTEGER, labels :: MAP, relTypes :: MAP, relTypesCount :: MAP, stats :: MAP)',
  'The counts of nodes and relationships, by label and by type.',
  metaStatistics,
);
