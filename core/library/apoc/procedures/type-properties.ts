import { backtickName } from '../../../../grammar/index.js';
import type { FunctionEnvironment, ProcedureStream } from '../../../callables/index.js';
import { BOTH, type Graph, NODE, OUTGOING, RELATIONSHIP } from '../../../store/index.js';
import type { MapValue, Value } from '../../../values/index.js';
import { type Token, typesInUse } from '../../db/survey.js';
import { javaTypeName } from '../../db/type-properties.js';
import { Config } from '../config.js';
import { ApocProcedures } from './group.js';
import { rulesOf } from './meta.js';
import { chosenTokens, sampleSize, wholeGraph } from './population.js';

// The graph as tables, for connectors: one for each set of labels, and one for each type between two sets.
const procedures = new ApocProcedures('apoc.meta');
export const apocTypeProperties = procedures.definitions;

interface Table {
  /** The first columns of its rows. */
  readonly head: Value[];
  readonly names: readonly string[];
  total: number;
  readonly columns: Map<number, { count: number; readonly types: Set<string> }>;
}

class Tables {
  readonly #tables = new Map<string, Table>();

  constructor(
    readonly environment: FunctionEnvironment,
    readonly entity: 'node' | 'relationship',
  ) {}

  observe(id: number, identity: string, describe: () => Pick<Table, 'head' | 'names'>): void {
    const { graph, memory } = this.environment;
    const kind = this.entity === 'node' ? NODE : RELATIONSHIP;
    if (!this.#tables.has(identity)) this.#tables.set(identity, { ...describe(), total: 0, columns: new Map() });
    const table = this.#tables.get(identity)!;
    table.total++;
    for (const key of graph.propertyKeys(kind, id)) {
      if (!table.columns.has(key)) {
        memory.charge(300);
        table.columns.set(key, { count: 0, types: new Set() });
      }
      const column = table.columns.get(key)!;
      column.count++;
      column.types.add(javaTypeName(graph.property(kind, id, key)));
    }
  }

  *rows(): ProcedureStream {
    const { graph } = this.environment;
    for (const { head, names, total, columns } of this.#tables.values()) {
      if (columns.size === 0) yield [...head, null, null, false, 0, total];
      for (const [token, { count, types }] of columns) {
        const key = graph.tokens.keys.nameOf(token);
        yield [
          ...head,
          key,
          [...types],
          names.some((name) => rulesOf(graph, this.entity, name, key).existence),
          count,
          total,
        ];
      }
    }
  }
}

const chosenTypes = (graph: Graph, config: Config): Token[] =>
  chosenTokens(typesInUse(graph), config.list('includeRels'), config.list('excludeRels'));

/** As in APOC, a node is observed once for each of its labels, unless it has relationships and none of a chosen type. */
function* sampledNodes(graph: Graph, config: Config): Generator<number | undefined> {
  const [population, types] = [wholeGraph(graph), chosenTypes(graph, config)];
  const passes = (node: number): boolean =>
    types.length === population.types.length ||
    !graph.hasRelationships(node) ||
    types.some(({ token }) => graph.degree(node, BOTH, token) > 0);
  for (const label of chosenTokens(population.labels, config.list('includeLabels'), config.list('excludeLabels'))) {
    for (const node of population.sample(label, sampleSize(config))) if (node === undefined || passes(node)) yield node;
  }
}

const sortedLabels = (graph: Graph, node: number): string[] => graph.labelNamesOf(node).sort();
const figures =
  'propertyName :: STRING, propertyTypes :: LIST<STRING>, mandatory :: BOOLEAN, propertyObservations :: INTEGER, totalObservations :: INTEGER';

procedures.addPortable(
  `nodeTypeProperties(config = {} :: MAP) :: (nodeType :: STRING, nodeLabels :: LIST<STRING>, ${figures})`,
  'The properties of each set of labels, from a sample.',
  function* ({ environment }, settings: MapValue) {
    const { graph } = environment;
    const tables = new Tables(environment, 'node');
    for (const node of sampledNodes(graph, new Config(settings))) {
      if (node === undefined) yield;
      else
        tables.observe(node, graph.labelsOf(node).join(), () => {
          const names = sortedLabels(graph, node);
          return { names, head: [names.map((name) => `:${backtickName(name)}`).join(''), names] };
        });
    }
    yield* tables.rows();
  },
);
procedures.addPortable(
  `relTypeProperties(config = {} :: MAP) :: (relType :: STRING, sourceNodeLabels :: LIST<STRING>, targetNodeLabels :: LIST<STRING>, ${figures})`,
  'The properties of each type between two sets of labels, from a sample.',
  function* ({ environment }, settings: MapValue) {
    const { graph } = environment;
    const config = new Config(settings);
    const [tables, types] = [new Tables(environment, 'relationship'), chosenTypes(graph, config)];
    const relationshipsMax = config.integer('maxRels', 100) >>> 0;
    for (const node of sampledNodes(graph, config)) {
      yield;
      for (const { token, name } of node === undefined ? [] : types) {
        let seen = 0;
        graph.forEachRelationship(node!, OUTGOING, token, (id, end) => {
          if (seen++ >= relationshipsMax) return;
          tables.observe(id, `${graph.labelsOf(node!).join()} ${token} ${graph.labelsOf(end).join()}`, () => {
            const ends = [node!, end]
              .map((each) => sortedLabels(graph, each))
              .map((labels) => (labels.length === 0 ? [''] : labels));
            return { names: [name], head: [`:${backtickName(name)}`, ...ends] };
          });
        });
      }
    }
    yield* tables.rows();
  },
);
