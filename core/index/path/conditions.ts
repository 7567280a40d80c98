import type { Graph } from '../../store/index.js';
import type { IndexedPattern } from '../definitions.js';

/** Reads nothing but one entity's labels or type and properties, and never throws. */
export type ConditionTest = (graph: Graph, id: number) => boolean;

/** One conjunct of a path index's WHERE. */
export interface CompiledCondition {
  /** The position in the pattern of the element that it reads: even for a node, odd for a relationship. */
  readonly position: number;
  /** Its bound tree, for the planner, which reads the node or relationship as variable 0. */
  readonly expression: unknown;
  /** Equal for conditions that are the same but for their variable's name. */
  readonly key: string;
  /** The properties that it reads, or null if it may read any. */
  readonly properties: readonly string[] | null;
  readonly test: ConditionTest;
}

/** Cypher's front end lies above the indexes, so the database supplies this. It throws if the WHERE is not allowed. */
export type ConditionCompiler = (pattern: IndexedPattern) => readonly CompiledCondition[];
