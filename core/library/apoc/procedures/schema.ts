import { quoteName } from '../../../../grammar/index.js';
import {
  type FunctionEnvironment,
  type ProcedureContext,
  type ProcedureStream,
  Refusal,
} from '../../../callables/index.js';
import { indexStatistics } from '../../../index/index.js';
import { nextMember } from '../../../store/index.js';
import type { Task } from '../../../tasks/index.js';
import {
  asList,
  EquivalenceMap,
  estimateBytes,
  float,
  type ListValue,
  type MapValue,
  type Value,
} from '../../../values/index.js';
import { Config } from '../config.js';
import { type SchemaItem, schemaItemsOf } from '../schema-items.js';
import { ApocProcedures } from './group.js';

const procedures = new ApocProcedures('apoc.schema');
export const apocSchema = procedures.definitions;

/** The items whose labels or types the settings choose. */
function chosenItems<Item extends SchemaItem>(
  items: Item[],
  settings: MapValue,
  noun: 'Labels' | 'Relationships',
): Item[] {
  const config = new Config(settings);
  const listsOf = (kind: string): ListValue[] => [
    config.list(kind.toLowerCase(), `include${kind}`),
    config.list(`exclude${kind}`),
  ];
  const clash = ['Labels', 'Relationships'].find((kind) => listsOf(kind).every((list) => list.length > 0));
  if (clash !== undefined) throw new Refusal(`Give either ${clash.toLowerCase()} or exclude${clash}`);
  const [included, excluded] = listsOf(noun);
  return items.filter(({ names }) =>
    included.length > 0
      ? names.some((name) => included.includes(name))
      : !names.some((name) => excluded.includes(name)),
  );
}

/** An item's name as APOC makes it, and its label or type, or the list of them for a full-text index. */
function headOf({ type, names, keys }: SchemaItem, any: string): [name: string, label: Value] {
  if (type === 'FULLTEXT') return [`:[${names.join(', ')}],(${keys.join(',')})`, names];
  return [`:${names[0] ?? any}(${keys.join(',')})`, names[0] ?? any];
}

function demandShowing(rights: ProcedureContext['rights']): void {
  if (rights.allows('show_index') && rights.allows('show_constraint')) return;
  throw rights.refusal('Listing indexes and constraints');
}

function describeNodeSchema(
  { environment: { graph }, indexes: manager, rights }: ProcedureContext,
  settings: MapValue,
): Value[][] {
  demandShowing(rights);
  const { indexes, constraints } = schemaItemsOf(graph, 'node');
  const row = (item: SchemaItem, status: string, ...figures: Value[]): Value[] => [
    ...headOf(item, '<any-labels>'),
    item.keys,
    status,
    item.type,
    ...figures,
    item.description,
  ];
  const indexRows = chosenItems(indexes, settings, 'Labels').map((index) => {
    const { state, populationPercent, failure } = manager.describe(graph, index.entry);
    const statistics = /^(?:RANGE|TEXT|POINT)$/.test(index.type) ? indexStatistics(graph, index.id) : null;
    const selectivity = statistics?.entries ? statistics.distinct.at(-1)! / statistics.entries : 1;
    return row(
      index,
      state,
      failure || 'NO FAILURE',
      float(populationPercent),
      statistics?.entries ?? 0,
      float(selectivity),
    );
  });
  return [
    ...chosenItems(constraints, settings, 'Labels').map((item) => row(item, '', 'NO FAILURE', float(0), 0, float(0))),
    ...indexRows,
  ];
}

function describeRelationshipSchema(
  { environment: { graph }, indexes: manager, rights }: ProcedureContext,
  settings: MapValue,
): Value[][] {
  demandShowing(rights);
  const { indexes, constraints } = schemaItemsOf(graph, 'relationship');
  return [
    ...chosenItems(constraints, settings, 'Relationships').map(({ rule, type, keys, names }) => [
      `CONSTRAINT ${rule}`,
      type,
      keys,
      '',
      names[0],
    ]),
    ...chosenItems(indexes, settings, 'Relationships').map((index) => {
      const [name, type] = headOf(index, '<any-types>');
      return [name, index.type, index.keys, manager.describe(graph, index.entry).state, type];
    }),
  ];
}

/** `{Label: ['key', ['one', 'two']]}` as pairs of a label and keys. */
function wantedIn(map: MapValue | null): [label: string, keys: string[]][] {
  return [...(map ?? [])].flatMap(([label, entries]) =>
    (entries === null ? [] : (asList(entries) ?? [entries])).map((entry): [string, string[]] => {
      const keys = asList(entry) ?? [entry];
      if (keys.length > 0 && keys.every((key) => typeof key === 'string')) return [label, keys.slice()];
      throw new Refusal(`The keys of '${label}' must be strings, or lists of them`);
    }),
  );
}

function* assertSchema(
  context: ProcedureContext,
  indexes: MapValue | null,
  constraints: MapValue | null,
  drops: boolean,
): ProcedureStream {
  const { graph } = context.environment;
  const items = [schemaItemsOf(graph, 'node'), schemaItemsOf(graph, 'relationship')];
  const kinds = [
    // The indexes that a pair of a label and keys cannot describe are left alone.
    {
      noun: 'INDEX',
      wanted: wantedIn(indexes),
      present: items
        .flatMap((own) => own.indexes)
        .filter(({ type, isOwned }) => !isOwned && !/LOOKUP|VECTOR|FULLTEXT/.test(type)),
    },
    { noun: 'CONSTRAINT', wanted: wantedIn(constraints), present: items.flatMap((own) => own.constraints) },
  ];
  const rows: Value[][] = [];
  const creations: string[] = [];
  for (const { noun, wanted, present } of kinds) {
    const note = (label: string, keys: readonly string[], action: string): number =>
      rows.push([label, keys.length === 1 ? keys[0] : null, keys, noun === 'CONSTRAINT', action]);
    const missing = new Map(wanted.map((entry) => [JSON.stringify(entry), entry]));
    const all = new Set(missing.keys());
    for (const {
      name,
      names: [label],
      keys,
    } of present) {
      const text = JSON.stringify([label, keys]);
      missing.delete(text);
      const isKept = all.has(text) || !drops;
      if (!isKept) yield* (yield* context.run(`DROP ${noun} ${quoteName(name)}`)).finish();
      note(label, keys, isKept ? 'KEPT' : 'DROPPED');
    }
    for (const [label, keys] of missing.values()) {
      const values = `(${keys.map((key) => `n.${quoteName(key)}`).join(', ')})`;
      const rule =
        noun === 'INDEX' ? `ON ${values}` : `REQUIRE ${values} IS ${keys.length > 1 ? 'NODE KEY' : 'UNIQUE'}`;
      creations.push(`CREATE ${noun} FOR (n:${quoteName(label)}) ${rule}`);
      note(label, keys, 'CREATED');
    }
  }
  // All that is dropped goes first, since an index and a constraint cannot have the same keys.
  for (const statement of creations) yield* (yield* context.run(statement)).finish();
  yield* rows;
}

function* countValues(
  { graph, memory }: FunctionEnvironment,
  label: string,
  key: string,
): Task<EquivalenceMap<number>> {
  const [members, token] = [graph.labelMembers(graph.tokens.labels.idOf(label)), graph.tokens.keys.idOf(key)];
  const counts = new EquivalenceMap<number>();
  for (let id = nextMember(members, 0), seen = 1; id >= 0; id = nextMember(members, id + 1), seen++) {
    const value = graph.nodeProperty(id, token);
    if (value !== null && counts.set(value, (counts.get(value) ?? 0) + 1)) memory.charge(64 + estimateBytes(value));
    if (seen % 512 === 0) yield;
  }
  return counts;
}

procedures.add(
  'nodes(config = {} :: MAP) :: (name :: STRING, label :: ANY, properties :: LIST<STRING>, status :: STRING, type :: STRING, ' +
    'failure :: STRING, populationProgress :: FLOAT, size :: INTEGER, valuesSelectivity :: FLOAT, userDescription :: STRING)',
  'The indexes and constraints on nodes.',
  describeNodeSchema,
);
procedures.add(
  'relationships(config = {} :: MAP) :: (name :: STRING, type :: STRING, properties :: LIST<STRING>, status :: STRING, relationshipType :: ANY)',
  'The indexes and constraints on relationships.',
  describeRelationshipSchema,
);
procedures.add(
  'assert(indexes? :: MAP, constraints? :: MAP, dropExisting = true :: BOOLEAN) :: (label :: ANY, key :: STRING, keys :: LIST<STRING>, unique :: BOOLEAN, action :: STRING)',
  {
    mode: 'SCHEMA',
    description:
      'Creates the indexes and uniqueness constraints of maps such as `{Person: ["name"]}`, and drops the others.',
  },
  assertSchema,
);
procedures.addPortable(
  'properties.distinct(label? :: STRING, key? :: STRING) :: (value :: LIST<ANY>)',
  'The distinct values that the nodes with a label have for a property.',
  function* ({ environment }, label: string | null, key: string | null) {
    yield [(yield* countValues(environment, label ?? '', key ?? '')).keys];
  },
);
procedures.addPortable(
  'properties.distinctCount(label = "" :: STRING, key = "" :: STRING) :: (label :: STRING, key :: STRING, value :: ANY, count :: INTEGER)',
  'How many nodes have each value of a property. Without a label or a key, for those of all indexes.',
  function* ({ environment }, label: string, key: string) {
    const indexed = schemaItemsOf(environment.graph, 'node').indexes.flatMap(({ names, keys }) =>
      names.flatMap((name) => keys.map((own) => [name, own])),
    );
    const pairs =
      label !== '' && key !== ''
        ? [[label, key]]
        : indexed.filter(([name, own]) => (label || name) === name && (key || own) === own);
    for (const [name, own] of new Map(pairs.map((pair) => [JSON.stringify(pair), pair])).values()) {
      const { keys, values } = yield* countValues(environment, name, own);
      for (const [at, value] of keys.entries()) yield [name, own, value, values[at]];
    }
  },
);
