import type { Expression } from '../../grammar/index.js';
import { DatabaseError } from '../errors/index.js';
import type { IndexDefinition, IndexSetting } from '../index/index.js';
import { isList, isMap, isNumber, type MapValue, toDisplayString, toDouble, type Value } from '../values/index.js';
import { evaluate, type SchemaContext, syntaxError } from './constants.js';

type IndexKind = IndexDefinition['kind'];
export type IndexConfig = Readonly<Record<string, IndexSetting>>;

/** The names by which Neo4j knows its index implementations. The first is the one that SHOW gives. */
export const providers: Readonly<Record<IndexKind, readonly string[]>> = {
  range: ['range-1.0'],
  text: ['text-2.0', 'text-1.0', 'text-3.0'],
  point: ['point-1.0'],
  lookup: ['token-lookup-1.0'],
  fulltext: ['fulltext-1.0', 'fulltext-2.0'],
  vector: ['vector-2.0', 'vector-1.0', 'vector-3.0'],
  path: ['path-1.0'],
  pattern: ['path-1.0'],
  view: ['view-1.0'],
  reachability: ['reachability-1.0'],
};

interface Setting {
  /** Completes "must be ...". */
  readonly expected: string;
  /** `undefined` if the value is of the wrong type. */
  readonly read: (value: Value) => IndexSetting | undefined;
  readonly accepts?: (value: IndexSetting) => boolean;
  readonly initial?: IndexSetting;
}

export function flag(initial: boolean): Setting {
  return { expected: 'a boolean', read: (value) => (typeof value === 'boolean' ? value : undefined), initial };
}

export function oneOf(words: readonly string[], initial?: string): Setting {
  return {
    expected: `one of ${words.join(', ')}`,
    read: (value) =>
      typeof value === 'string'
        ? (words.find((word) => word.toLowerCase() === value.toLowerCase()) ?? value)
        : undefined,
    accepts: (value) => words.includes(value as string),
    initial,
  };
}

function between(min: number, max: number, initial?: number): Setting {
  return {
    expected: `an integer from ${min} to ${max}`,
    read: (value) => (Number.isInteger(value) || typeof value === 'bigint' ? Number(value) : undefined),
    accepts: (value) => (value as number) >= min && (value as number) <= max,
    initial,
  };
}

function corners(system: string, max: readonly number[]): Record<string, Setting> {
  const read = (value: Value): number[] | undefined =>
    isList(value) && value.every(isNumber) ? value.map(toDouble) : undefined;
  const accepts = (value: IndexSetting): boolean => (value as number[]).every(Number.isFinite);
  const expected = 'a list of finite numbers';
  return {
    [`spatial.${system}.min`]: { expected, read, accepts, initial: max.map((bound) => -bound) },
    [`spatial.${system}.max`]: { expected, read, accepts, initial: max },
  };
}

const configSettings: Partial<Record<IndexKind, Readonly<Record<string, Setting>>>> = {
  point: {
    ...corners('cartesian', [1e6, 1e6]),
    ...corners('cartesian-3d', [1e6, 1e6, 1e6]),
    ...corners('wgs-84', [180, 90]),
    ...corners('wgs-84-3d', [180, 90, 1e6]),
  },
  fulltext: {
    // The index itself knows which analyzers there are.
    'fulltext.analyzer': {
      expected: 'a string',
      read: (value) => (typeof value === 'string' ? value : undefined),
      initial: 'standard-no-stop-words',
    },
    'fulltext.eventually_consistent': flag(false),
  },
  vector: {
    'vector.dimensions': between(1, 4096),
    'vector.similarity_function': oneOf(['COSINE', 'EUCLIDEAN'], 'COSINE'),
    'vector.hnsw.m': between(1, 512, 16),
    'vector.hnsw.ef_construction': between(1, 3200, 100),
    'vector.quantization.enabled': flag(true),
    'vector.quantization.type': oneOf(['NONE', 'SCALAR', 'BINARY']),
    'vector.default_search_expansion_factor': {
      expected: 'a number',
      read: (value) => (isNumber(value) ? toDouble(value) : undefined),
    },
  },
};

function invalid(kind: IndexKind, problem: string): DatabaseError {
  return new DatabaseError(
    'Neo.ClientError.General.InvalidArguments',
    `Could not create the ${kind} index: ${problem}.`,
  );
}

function asMap(kind: IndexKind, what: string, value: Value): MapValue {
  if (isMap(value)) return value;
  throw invalid(kind, `${what} must be a map, but is ${toDisplayString(value)}`);
}

/** The given settings over the initial ones. Their names ignore case. */
function readSettings(kind: IndexKind, settings: Readonly<Record<string, Setting>>, given: MapValue): IndexConfig {
  const names = Object.keys(settings);
  const config = Object.fromEntries(
    names.flatMap((name) => (settings[name].initial === undefined ? [] : [[name, settings[name].initial]])),
  );
  for (const [written, value] of given) {
    const name = names.find((known) => known.toLowerCase() === written.toLowerCase());
    if (name === undefined) throw invalid(kind, `'${written}' is not a setting. It has ${names.join(', ') || 'none'}`);
    const { expected, read, accepts } = settings[name];
    const problem = `'${name}' must be ${expected}, but is ${toDisplayString(value)}`;
    const setting = read(value);
    if (setting === undefined) throw invalid(kind, problem);
    if (accepts?.(setting) === false) {
      // Neo4j's own kinds report a value that is out of range with this code.
      throw kind in configSettings
        ? new DatabaseError('Neo.DatabaseError.Statement.ExecutionFailed', `${problem}.`)
        : invalid(kind, problem);
    }
    config[name] = setting;
  }
  return config;
}

/** The `indexConfig` of one of Neo4j's kinds of index, complete with what was left out. */
export function readIndexConfig(context: SchemaContext, kind: IndexKind, options: Expression | undefined): IndexConfig {
  let given: MapValue = new Map();
  for (const [key, value] of options ? asMap(kind, 'OPTIONS', evaluate(context, options)) : []) {
    if (key.toLowerCase() === 'indexconfig') given = asMap(kind, 'indexConfig', value);
    else if (key.toLowerCase() !== 'indexprovider') {
      throw syntaxError(
        context,
        `Invalid option '${key}': the options are \`indexProvider\` and \`indexConfig\``,
        options!.start,
      );
    } else if (typeof value !== 'string' || !providers[kind].includes(value.toLowerCase())) {
      throw invalid(kind, `its provider is '${providers[kind][0]}', not ${toDisplayString(value)}`);
    }
  }
  return readSettings(kind, configSettings[kind] ?? {}, given);
}

/** The options of our own kinds of index, which stand directly in OPTIONS. */
export function readOptions(
  context: SchemaContext,
  kind: IndexKind,
  settings: Readonly<Record<string, Setting>>,
  options: Expression | undefined,
): IndexConfig {
  return readSettings(kind, settings, options ? asMap(kind, 'OPTIONS', evaluate(context, options)) : new Map());
}
