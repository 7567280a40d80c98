import type { Language } from '../../grammar/index.js';
import type { CypherType } from '../values/index.js';

/*
 * What a user declared. Definitions are stored as JSON in the commit log and in checkpoints, so they hold names and
 * never tokens, and a field may be added but never renamed or given another meaning.
 */

export type EntityKind = 'node' | 'relationship';

export type IndexSetting = boolean | number | string | readonly number[];

/** Range, text and point indexes. Only a range index may have several properties. */
export interface PropertyIndexDefinition {
  readonly kind: 'range' | 'text' | 'point';
  readonly name: string;
  readonly entity: EntityKind;
  readonly labelOrType: string;
  readonly properties: readonly string[];
  /** The `indexConfig` of its OPTIONS. */
  readonly config?: Readonly<Record<string, IndexSetting>>;
}

/** Listed for compatibility. The store finds the entities of a label or type with or without one. */
export interface LookupIndexDefinition {
  readonly kind: 'lookup';
  readonly name: string;
  readonly entity: EntityKind;
}

/** Covers an entity that has any of the labels or types. */
export interface SearchIndexDefinition {
  readonly kind: 'fulltext' | 'vector';
  readonly name: string;
  readonly entity: EntityKind;
  readonly labelsOrTypes: readonly string[];
  readonly properties: readonly string[];
  /** The `indexConfig` of its OPTIONS. */
  readonly config: Readonly<Record<string, IndexSetting>>;
}

/** Seen from the node on the left. */
export type StepDirection = 'out' | 'in' | 'both';

export interface PatternNode {
  readonly variable: string | null;
  /** A node must have all of them. */
  readonly labels: readonly string[];
}

export interface PatternStep {
  readonly variable: string | null;
  /** Alternatives; none means any type. */
  readonly types: readonly string[];
  readonly direction: StepDirection;
}

/** A chain with one more node than steps. */
export interface IndexedPattern {
  readonly nodes: readonly PatternNode[];
  readonly steps: readonly PatternStep[];
  /** Cypher text over the variables, inline predicates and property maps included. Each conjunct reads one of them. */
  readonly where: string | null;
}

export type PathMaintenance = 'auto' | 'smt' | 'tbt';

export interface PathIndexDefinition {
  readonly kind: 'path';
  readonly name: string;
  readonly pattern: IndexedPattern;
  readonly maintenance: PathMaintenance;
}

/** A path index that is more than a plain chain. It is kept as a view. */
export interface PatternIndexDefinition {
  readonly kind: 'pattern';
  readonly name: string;
  /** What follows FOR, with its WHERE, as it was written. */
  readonly pattern: string;
  /** The sort keys that follow ON, each with its direction, as they were written. */
  readonly on: readonly string[];
  readonly language: Language;
  readonly maintenance: PathMaintenance;
}

export interface ViewDefinition {
  readonly kind: 'view';
  readonly name: string;
  /** What follows AS, as it was written. */
  readonly query: string;
  readonly language: Language;
}

export function isViewDefinition(definition: IndexDefinition): definition is ViewDefinition | PatternIndexDefinition {
  return definition.kind === 'view' || definition.kind === 'pattern';
}

/** The type by which SHOW INDEXES lists an index. */
export function typeOfIndex({ kind }: IndexDefinition): string {
  return kind === 'pattern' ? 'PATH' : kind.toUpperCase();
}

export interface ReachabilityIndexDefinition {
  readonly kind: 'reachability';
  readonly name: string;
  /** The sequence that repeats; one step for plain reachability. */
  readonly steps: readonly Pick<PatternStep, 'types' | 'direction'>[];
  readonly anySubset: boolean;
}

export type IndexDefinition =
  | PropertyIndexDefinition
  | LookupIndexDefinition
  | SearchIndexDefinition
  | PathIndexDefinition
  | PatternIndexDefinition
  | ViewDefinition
  | ReachabilityIndexDefinition;

interface ConstraintTarget {
  readonly name: string;
  readonly entity: EntityKind;
  readonly labelOrType: string;
  /** One, unless the kind is `unique` or `key`. */
  readonly properties: readonly string[];
}

/** `unique` and `key` own a range index of the same name, which comes and goes with them. */
export type ConstraintDefinition =
  | (ConstraintTarget & { readonly kind: 'unique' | 'key' | 'exists' })
  | (ConstraintTarget & { readonly kind: 'type'; readonly type: CypherType });

/** A statement that runs when a transaction that changed the graph commits. */
export interface TriggerDefinition {
  readonly name: string;
  readonly statement: string;
  readonly phase: 'before' | 'after' | 'afterAsync' | 'rollback';
  readonly paused: boolean;
  /** Maps, in the value codec and then in base64, since JSON would lose their types. */
  readonly selector: string;
  readonly parameters: string;
}

export type CaptureMode = 'DIFF' | 'FULL';

/** The change feed has the events of every commit after `since`. */
export interface Capture {
  readonly mode: CaptureMode;
  readonly since: number;
}

/** One schema statement's effect, as the commit log holds it. */
export type SchemaChange =
  | { readonly kind: 'setCapture'; readonly capture: Capture | null }
  | { readonly kind: 'createIndex'; readonly definition: IndexDefinition }
  | { readonly kind: 'createConstraint'; readonly definition: ConstraintDefinition }
  | { readonly kind: 'dropIndex' | 'dropConstraint'; readonly name: string }
  /** Adds or replaces a trigger, or with null drops it. */
  | { readonly kind: 'setTrigger'; readonly name: string; readonly definition: TriggerDefinition | null };

/** All that a checkpoint keeps of the indexes: their contents are rebuilt on opening. */
export interface StoredSchema {
  /** Absent or null while the change feed is off. */
  readonly capture?: Capture | null;
  readonly nextId: number;
  /** Without the indexes that constraints own. */
  readonly indexes: readonly { readonly id: number; readonly definition: IndexDefinition }[];
  /** An owned index has the id before its constraint's. */
  readonly constraints: readonly { readonly id: number; readonly definition: ConstraintDefinition }[];
  /** In the order in which they were added. */
  readonly triggers?: readonly TriggerDefinition[];
}
