import type { Planned } from '../context.js';
import type { Operator } from '../plan.js';
import type { PatternGraph } from './pattern-graph.js';
import type { PatternNode, UnsolvedSet } from './pattern-parts.js';
import { labelsPredicate } from './predicates.js';

/** One way to go on from a partial match. Costs are in units of about one adjacency entry read. */
export interface Candidate {
  /** The variables that it binds, the links that it follows and the checks that it makes unnecessary. */
  readonly solves: UnsolvedSet;
  /** Rows out for each row in. */
  readonly fanOut: number;
  /** For each row in. */
  readonly cost: number;
  /** Once for the execution. */
  readonly fixedCost?: number;
  /** For each row in, if only the number of its rows is wanted and that is cheaper. */
  readonly countCost?: number;
  /** It starts afresh, ignoring the links that lead to its nodes. Considered only if nothing else leads there. */
  readonly isScan?: boolean;
  /** Its fan-out rests on an index's exact counts, which the estimate of another order must not overrule. */
  readonly isCounted?: boolean;
  /** It only counts or tests what it solves, and binds none of it. */
  readonly isFactor?: boolean;
  /** Called only for the candidates that are chosen. */
  readonly operators: () => readonly Operator[];
}

export interface SearchState {
  readonly pattern: PatternGraph;
  readonly unsolved: UnsolvedSet;
  /** Rows that arrive, over the whole execution. */
  readonly rows: number;
  /** What the loops around this state have done. A part that was only counted is neither in this nor to do. */
  readonly followed: UnsolvedSet;
  /** What the innermost loop has bound. */
  readonly newest: UnsolvedSet;
  /** The node that the innermost scan has bound. Its lists are read in the order in which they are stored. */
  readonly scanned: UnsolvedSet;
  /** The state is inside the build side of a join. */
  readonly isApart: boolean;
  /** Plans some of the tasks on their own, for one row. */
  planApart(tasks: UnsolvedSet): { readonly cost: number; readonly rows: number; build(): Planned };
}

/** Offers every candidate of one kind that is possible in a state. The search picks among them by cost. */
export type CandidateSource = (state: SearchState) => Iterable<Candidate>;

export const isBound = (tasks: UnsolvedSet, unsolved: UnsolvedSet): boolean => (tasks & unsolved) === 0n;

/** What must follow an operator that binds a node without looking at its labels, or only at `checked`. */
export function labelCheck(node: PatternNode, checked: string | null = null): Operator[] {
  const labels = node.labels.filter((label) => label !== checked);
  return labels.length === 0 ? [] : [{ kind: 'filter', predicate: labelsPredicate(node.variable, labels) }];
}
