import {
  type FunctionEnvironment,
  type ProcedureContext,
  type ProcedureStream,
  Refusal,
  required,
} from '../../../callables/index.js';
import { nextMember, OUTGOING } from '../../../store/index.js';
import type { Task } from '../../../tasks/index.js';
import {
  asList,
  bytesPerListItem,
  EquivalenceMap,
  estimateBytes,
  float,
  greaterThan,
  isNumber,
  lessThan,
  type ListValue,
  mapOf,
  type MapValue,
  type MemoryAccount,
  toDouble,
  type Value,
  virtualNode,
  type VirtualNode,
  type VirtualRelationship,
  virtualRelationship,
} from '../../../values/index.js';
import { extremeOf } from '../../cypher/lists.js';
import { addToSum } from '../../cypher/sums.js';
import { labelsInUse, typesInUse } from '../../db/survey.js';
import { Config } from '../config.js';
import { ApocProcedures } from './group.js';
import { chosenTokens } from './population.js';

// A summary of the graph: a virtual node for each label and values of some keys, and virtual relationships between them.
const procedures = new ApocProcedures('apoc.nodes');
export const apocGrouping = procedures.definitions;

/** From a map such as `{age: ['min', 'max'], `*`: 'count'}`, properties such as `min_age` and `count_*`. */
class Totals {
  readonly #values = new Map<string, Value[]>();

  constructor(
    readonly memory: MemoryAccount,
    readonly wanted: MapValue,
  ) {}

  add(properties: MapValue): void {
    for (const key of this.wanted.keys()) {
      const value = key === '*' ? 1 : properties.get(key);
      if (value === undefined) continue;
      this.memory.charge(bytesPerListItem + estimateBytes(value));
      if (this.#values.get(key)?.push(value) === undefined) this.#values.set(key, [value]);
    }
  }

  result(): Map<string, Value> {
    const entries = [...this.#values].flatMap(([key, values]) => {
      const given = this.wanted.get(key)!;
      return (asList(given) ?? [given]).map((name) => [`${String(name)}_${key}`, total(String(name), values)] as const);
    });
    return new Map(entries);
  }
}

function total(name: string, values: ListValue): Value {
  if (name === 'count') return values.length;
  if (name === 'collect') return values;
  if (name === 'min' || name === 'max') return extremeOf(values, name === 'min' ? -1 : 1);
  if (name !== 'sum' && name !== 'avg') throw new Refusal(`'${name}' is none of count, sum, avg, min, max and collect`);
  if (!values.every(isNumber)) throw new Refusal(`'${name}' takes only numbers`);
  const sum = values.reduce(addToSum);
  return name === 'sum' ? sum : float(toDouble(sum) / values.length);
}

/** `filter` has bounds such as `Person.count_*.min` or `sum_weight.max`. */
function passes(filter: MapValue, name: string, properties: MapValue): boolean {
  return [...properties].every(([key, value]) => {
    const bound = (side: string): Value => filter.get(`${name}.${key}.${side}`) ?? filter.get(`${key}.${side}`) ?? null;
    return lessThan(value, bound('min')) !== true && greaterThan(value, bound('max')) !== true;
  });
}

interface Group {
  readonly label: string;
  readonly values: MapValue;
  readonly totals: Totals;
  readonly members: number[];
}

function* groupNodes(
  { graph, memory }: FunctionEnvironment,
  labels: ListValue,
  keys: readonly string[],
  wanted: MapValue,
): Task<Group[]> {
  const groups = new EquivalenceMap<Group>();
  for (const { name, token } of labelsInUse(graph).filter(
    (label) => labels.includes('*') || labels.includes(label.name),
  )) {
    const members = graph.labelMembers(token);
    for (let id = nextMember(members, 0); id >= 0; id = nextMember(members, id + 1)) {
      const properties = graph.nodeProperties(id);
      const values = new Map(keys.map((key) => [key, properties.get(key) ?? null]));
      if (!groups.has([name, values])) {
        memory.charge(600 + estimateBytes(values));
        groups.set([name, values], { label: name, values, totals: new Totals(memory, wanted), members: [] });
      }
      const group = groups.get([name, values])!;
      group.totals.add(properties);
      memory.charge(100);
      if (group.members.push(id) % 64 === 1) yield;
    }
  }
  return groups.values;
}

function* group(
  { environment }: ProcedureContext,
  labels: ListValue,
  keys: ListValue,
  aggregations: readonly (MapValue | null)[],
  settings: MapValue,
): ProcedureStream {
  const { graph, memory } = environment;
  const config = new Config(settings);
  const [filter, counting] = [config.map('filter'), mapOf(aggregations.length === 0 ? { '*': 'count' } : {})];
  const types = new Set(
    chosenTokens(typesInUse(graph), config.list('includeRels'), config.list('excludeRels')).map(({ token }) => token),
  );
  const groups = (yield* groupNodes(
    environment,
    labels,
    keys.map((key) => String(required(key, 'key'))),
    aggregations[0] ?? counting,
  ))
    .map(({ label, values, totals, members }) => ({
      members,
      node: virtualNode([label], new Map([...values, ...totals.result()])),
    }))
    .filter(({ node }) => passes(filter, node.labels[0], node.properties))
    .slice(0, config.integer('limitNodes', -1) >>> 0);
  const standIns = new Map<number, VirtualNode[]>();
  for (const { members, node } of groups)
    for (const id of members) standIns.set(id, [...(standIns.get(id) ?? []), node]);

  let relationshipsLeft = config.integer('limitRels', -1) >>> 0;
  const rows: { node: VirtualNode; relationships: VirtualRelationship[] }[] = [];
  for (const { members, node } of groups) {
    const links = new Map<string, { type: string; end: VirtualNode; totals: Totals }>();
    for (const member of members) {
      yield graph.forEachRelationship(member, OUTGOING, undefined, (id, neighbour, token) => {
        for (const end of (types.has(token) && standIns.get(neighbour)) || []) {
          if (end === node && !config.flag('selfRels', true)) continue;
          const key = `${token} ${end.nodeId}`;
          if (!links.has(key))
            links.set(key, {
              type: graph.tokens.types.nameOf(token),
              end,
              totals: new Totals(memory, aggregations[1] ?? counting),
            });
          links.get(key)!.totals.add(graph.relationshipProperties(id));
        }
      });
    }
    const relationships = Array.from(links.values(), ({ type, end, totals }) =>
      virtualRelationship(type, node, end, totals.result()),
    )
      .filter(({ type, properties }) => passes(filter, type, properties))
      .slice(0, Math.min(relationshipsLeft, config.integer('relsPerNode', -1) >>> 0));
    relationshipsLeft -= relationships.length;
    rows.push({ node, relationships });
  }
  // As in APOC, a group that relationships only reach is an orphan too.
  for (const { node, relationships } of rows.filter(
    (row) => config.flag('orphans', true) || row.relationships.length > 0,
  )) {
    // As in APOC, a node's first row lists all its relationships, and each further one has a row of its own.
    yield [[node], relationships, node, relationships[0] ?? null];
    for (const relationship of relationships.slice(1)) yield [[node], [relationship], node, relationship];
  }
}

procedures.add(
  'group(labels :: LIST<STRING>, groupByProperties :: LIST<STRING>, aggregations = [{"*": "count"}, {"*": "count"}] :: LIST<MAP>, ' +
    'config = {} :: MAP) :: (nodes :: LIST<NODE>, relationships :: LIST<RELATIONSHIP>, node :: NODE, relationship :: RELATIONSHIP)',
  'A virtual graph of groups of nodes, with totals for the nodes and for the relationships between groups.',
  group,
);
