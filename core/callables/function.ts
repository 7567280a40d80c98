import type { Graph } from '../store/index.js';
import type { CypherType, MemoryAccount, Value } from '../values/index.js';
import type { CallingStatement, Session } from './session.js';

export type CypherVersion = 5 | 25;

/** What a statement's functions may ask about their surroundings. */
export interface FunctionEnvironment {
  /** The version that the statement reads now, with its own writes. */
  readonly graph: Graph;
  readonly memory: MemoryAccount;
  readonly language: CypherVersion;
  readonly databaseName: string;
  /** The middle part of element ids. */
  readonly databaseId: string;
  /** The clocks, in whole milliseconds since 1970. */
  readonly transactionStartMillis: number;
  readonly statementStartMillis: number;
  /** Absent on a worker. A function that needs it says so with `mainThreadOnly`. */
  readonly session?: Session;
  /** Absent on a worker, likewise. */
  readonly statement?: CallingStatement;
}

export interface Parameter {
  readonly name: string;
  readonly type: CypherType;
  /** Present if the argument may be left out. Only the last parameters have one. */
  readonly defaultValue?: Value;
}

export interface Signature {
  readonly parameters: readonly Parameter[];
  /** Whether the last parameter may be repeated. */
  readonly variadic: boolean;
  readonly returns: CypherType;
  /** Absent if both versions of Cypher have this overload. The table leaves out those of the other version. */
  readonly onlyIn?: CypherVersion;
}

interface FunctionBase {
  readonly name: string;
  /** Overloads. INTEGER is accepted where FLOAT is declared, and a node or relationship where MAP is. */
  readonly signatures: readonly Signature[];
  readonly category: string;
  readonly description: string;
  /**
   * `language` functions are Cypher's own; `library` ones, such as APOC's, ship with us; `user` ones were registered,
   * and exist on the main thread only.
   */
  readonly origin: 'language' | 'library' | 'user';
  /** Keeps a statement that calls it off the workers. */
  readonly mainThreadOnly?: boolean;
  /** Absent if both versions of Cypher have it. */
  readonly onlyIn?: CypherVersion;
  readonly deprecatedBy?: string;
}

export interface ScalarFunction extends FunctionBase {
  readonly kind: 'scalar';
  /** Whether equal arguments give equal results throughout one statement, on an unchanged graph. */
  readonly deterministic: boolean;
  /** Takes the arguments as written, with none filled in or coerced. It checks their types and handles nulls. */
  readonly call: (environment: FunctionEnvironment, ...args: Value[]) => Value;
  /** For a function that pauses: the hidden procedure whose one row is its result, and which stands in for `call`. */
  readonly procedure?: string;
}

/** Gathers the rows of one group. It charges what it keeps of them to the environment's memory. */
export interface Aggregator {
  /** Takes every row's arguments as written, nulls too, after DISTINCT. */
  add(...args: Value[]): void;
  /** Does what `weight` calls of `add` would, where that can be done at once. A weight is at least 1. */
  addWeighted?(weight: number, ...args: Value[]): void;
  result(): Value;
}

/** An aggregator whose result does not depend on the order of the rows, so that they can be aggregated in parts. */
export interface MergingAggregator extends Aggregator {
  /** What it has gathered, as `stateWidth` values. */
  state(): readonly Value[];
  /** Takes in the rows behind another's state, `weight` times. A state of nulls stands for no rows. */
  merge(weight: number, ...state: Value[]): void;
}

export interface Merging {
  /** The number of values in a partial state. It is fixed, so that a plan can hold a state in columns. */
  readonly stateWidth: number;
  readonly create: (environment: FunctionEnvironment) => MergingAggregator;
}

export interface AggregateFunction extends FunctionBase {
  readonly kind: 'aggregate';
  readonly create: (environment: FunctionEnvironment) => Aggregator;
  /** Present if partial results merge, which lets a read be split over threads. */
  readonly merging?: Merging;
}

export type FunctionDefinition = ScalarFunction | AggregateFunction;
