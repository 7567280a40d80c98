import type { Expression, VariableId } from './bound-expression.js';

/** Seen from the node on the left. */
export type PatternDirection = 'out' | 'in' | 'both';

export interface RelationshipLink {
  readonly kind: 'relationship';
  readonly variable: VariableId;
  readonly direction: PatternDirection;
  /** Alternatives, without duplicates; none means any type. A richer type expression is a `hasLabels` predicate. */
  readonly types: readonly string[];
}

/**
 * A quantified path pattern, or a variable-length relationship as one with a single step. Its first inner node starts
 * as the node on its left, and its last ends as the node on its right.
 */
export interface RepeatLink {
  readonly kind: 'repeat';
  readonly min: number;
  /** `Infinity` if unbounded. */
  readonly max: number;
  /** The variables of one repetition, which only `predicates` can see. One more node than relationships. */
  readonly nodes: readonly VariableId[];
  readonly relationships: readonly RelationshipLink[];
  /** Hold for every repetition. They may also read variables from outside. */
  readonly predicates: readonly Expression[];
  /**
   * The group variables: the lists seen outside the pattern, left to right. One that was already bound is replaced by a
   * new variable and an equality test.
   */
  readonly groups: readonly { readonly inner: VariableId; readonly list: VariableId }[];
  /** All relationships of all repetitions, left to right. The user's own variable for `-[r*]-`. */
  readonly trail: VariableId;
}

export type Link = RelationshipLink | RepeatLink;

export type PathSelector =
  /** `shortestPath` and `allShortestPaths`: one link, and the clause's predicates apply before the choice. */
  | { readonly kind: 'shortestPath' | 'allShortestPaths' }
  /** Per pair of ends, after the path's own predicates and before the clause's. ALL SHORTEST is one group. */
  | { readonly kind: 'any' | 'shortest' | 'shortestGroups'; readonly count: Expression };

/**
 * A chain with one more node than links. Every element has a variable, anonymous or not; one that was bound before,
 * or that occurs twice, is the same id. Labels, property maps and inline WHERE are predicates.
 */
export interface PathPattern {
  readonly variable: VariableId | null;
  readonly nodes: readonly VariableId[];
  readonly links: readonly Link[];
  readonly predicates: readonly Expression[];
  readonly selector: PathSelector | null;
  /** No node occurs twice in the path. */
  readonly acyclic: boolean;
}
