import type { Expression, Link, PathPattern, RelationshipLink, VariableId } from '../../binder/index.js';
import type { EntityKind } from '../../index/index.js';
import type { PlanningContext, Situation } from '../context.js';
import type { Operator } from '../plan.js';

/**
 * A bit set over what a pattern's plan must solve: variables to bind, links to follow and checks to apply. The search
 * tracks the set that is still unsolved. A variable bound by an earlier clause has a bit too, which is never unsolved.
 */
export type UnsolvedSet = bigint;

export interface PatternNode {
  readonly variable: VariableId;
  readonly bit: UnsolvedSet;
  /** The operator that binds the node tests these. For a node bound by an earlier clause, labels are checks instead. */
  readonly labels: string[];
  /** The links that end at it. */
  links: UnsolvedSet;
}

interface LinkBase {
  readonly bit: UnsolvedSet;
  readonly left: PatternNode;
  readonly right: PatternNode;
  /** The variables that it binds, apart from its ends. */
  readonly binds: UnsolvedSet;
  /** Other variables that its own predicates read. */
  readonly needs: UnsolvedSet;
  readonly repeatable: boolean;
}

/** A path with a selector is one link, since its inside cannot be planned piece by piece. Steps of one clause have the same `match`. */
export type PatternLink =
  | (LinkBase & { readonly kind: 'step'; readonly link: Link; readonly match: number })
  | (LinkBase & { readonly kind: 'selection'; readonly path: PathPattern });

/** A link of exactly one relationship. */
export type Step = PatternLink & { readonly kind: 'step'; readonly link: RelationshipLink };

export const isStep = (patternLink: PatternLink): patternLink is Step =>
  patternLink.kind === 'step' && patternLink.link.kind === 'relationship';

export interface Check {
  readonly bit: UnsolvedSet;
  readonly needs: UnsolvedSet;
  readonly operator: Operator;
  readonly cost: number;
  readonly selectivity: number;
  /** Set if it only rules out one node, or one relationship. */
  readonly excludes: EntityKind | null;
  /** Whether it is an `EXISTS` or `NOT EXISTS` that reads just two of this pattern's nodes, as `NOT (a)-->(b)` does. */
  readonly isEdgeTest: boolean;
}

/** What estimates and terms may read of a pattern, also while `PatternGraph` is still taking it apart. */
export interface PatternOutline {
  readonly context: PlanningContext;
  readonly situation: Situation;
  readonly nodes: ReadonlyMap<VariableId, PatternNode>;
  readonly links: readonly PatternLink[];
  readonly entities: ReadonlyMap<VariableId, EntityKind>;
  readonly terms: readonly Term[];
  readonly all: UnsolvedSet;
  bitOf(variable: VariableId): UnsolvedSet;
  needsOf(expression: Expression): UnsolvedSet;
}

export type TermOperator = '=' | 'in' | '<' | '<=' | '>' | '>=' | 'startsWith' | 'endsWith' | 'contains' | 'exists';

export interface TermSubject {
  readonly variable: VariableId;
  readonly by: 'property' | 'id' | 'elementId' | 'entity';
  /** Empty unless `by` is `property`. */
  readonly key: string;
}

/** A sargable condition on one entity, as `subject operator value`. */
export interface Term extends TermSubject {
  readonly operator: TermOperator;
  readonly value: Expression;
  /** The variables that `value` reads. */
  readonly needs: UnsolvedSet;
  /** Whether the term is equivalent to its predicate, and not only implied by it. */
  readonly isExact: boolean;
  /** The check that it comes from. A term is of use only while that check is unsolved. */
  readonly check: UnsolvedSet;
  /** `check` if a seek by this term makes the check unnecessary, and otherwise empty. */
  readonly solves: UnsolvedSet;
}
