import type { PropertyIndex } from '../../index/index.js';
import type { Planned } from '../context.js';
import type { Operator } from '../plan.js';
import type { PatternGraph } from './pattern-graph.js';
import type { PatternNode, UnsolvedSet } from './pattern-parts.js';
import { labelsPredicate } from './predicates.js';

/** One way to extend a partial match. Costs are in units of about one adjacency entry read. */
export interface Candidate {
  /** The variables that it binds, the links that it follows and the checks that it makes unnecessary. */
  readonly solves: UnsolvedSet;
  /** The checks of which it tests a part, and which are still to be applied. */
  readonly narrows?: UnsolvedSet;
  /** Rows out for each row in. */
  readonly fanOut: number;
  /** The cost for each input row. */
  readonly cost: number;
  /** A cost that is paid once for the execution. */
  readonly fixedCost?: number;
  /** The cost for each input row if its output is only counted, where that is cheaper. */
  readonly countCost?: number;
  /** It scans for its nodes and ignores the links to them. Considered only if no link can be followed to them. */
  readonly isScan?: boolean;
  /** The property index that it reads. */
  readonly index?: PropertyIndex;
  readonly isJoin?: boolean;
  /** Its fan-out comes from a path index's exact counts, which estimates from other join orders must not override. */
  readonly hasIndexedFanOut?: boolean;
  /** It reads an index or makes a join that a hint names, so no other candidate may follow its links. */
  readonly isHinted?: boolean;
  /** It only counts or tests what it solves, and binds none of it. */
  readonly bindsNothing?: boolean;
  /**
   * It only tests a part that few rows have. Those that pass are the ones that following the part would give, and are
   * as likely to be hubs, so they get the same estimates.
   */
  readonly isSparse?: boolean;
  /** Called only for the candidates that are chosen. */
  readonly operators: () => readonly Operator[];
}

export interface SearchState {
  readonly pattern: PatternGraph;
  readonly unsolved: UnsolvedSet;
  /** Rows that arrive, over the whole execution. */
  readonly rows: number;
  /** What the enclosing loops have solved. A part that was only counted is in neither this set nor `unsolved`. */
  readonly followed: UnsolvedSet;
  /** What the innermost loop has bound. */
  readonly newest: UnsolvedSet;
  /** The node that the innermost scan has bound. Its lists are read in the order in which they are stored. */
  readonly scanned: UnsolvedSet;
  /** The state is inside the build side of a join. */
  readonly isBuildSide: boolean;
  /** Plans part of the pattern on its own, from one input row, as the build side of a hash join. */
  planBuildSide(bits: UnsolvedSet): { readonly cost: number; readonly rows: number; build(): Planned };
}

/** Offers every candidate of one kind that is possible in a state. The search picks among them by cost. */
export type CandidateSource = (state: SearchState) => Iterable<Candidate>;

export const isBound = (bits: UnsolvedSet, unsolved: UnsolvedSet): boolean => (bits & unsolved) === 0n;

/** The filter for a node's labels other than `checked`, to follow an operator that binds it without testing them. */
export function labelCheck(node: PatternNode, checked: string | null = null): Operator[] {
  const labels = node.labels.filter((label) => label !== checked);
  return labels.length === 0 ? [] : [{ kind: 'filter', predicate: labelsPredicate(node.variable, labels) }];
}
