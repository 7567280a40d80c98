import { unsupportedError } from '../../errors/index.js';
import type { Demand, Planned } from '../context.js';
import { MatchSizes } from '../cost/match-sizes.js';
import { earlyStopMargin, memoLookupCost, remarkingCost, resultRowCost, rowCost } from '../cost/units.js';
import { pathIndexCandidates } from '../path-index/piece-candidates.js';
import { unrollingCandidates } from '../path-index/unrolling-candidates.js';
import type { CountApply, Operator } from '../plan.js';
import { type Candidate, type CandidateSource, isBound, type SearchState } from './candidate.js';
import { type Component, componentsOf } from './components.js';
import { expandCandidates } from './expand-candidates.js';
import { followsHints } from './hints.js';
import { hashJoinCandidates } from './join-candidates.js';
import { nodeJoinCandidates } from './node-join-candidates.js';
import type { PatternGraph } from './pattern-graph.js';
import type { Check, UnsolvedSet } from './pattern-parts.js';
import { reachCandidates } from './reach-candidates.js';
import { repeatCandidates } from './repeat-candidates.js';
import {
  idSeekCandidates,
  relationshipScanCandidates,
  scanCandidates,
  tableSeekCandidates,
} from './scan-candidates.js';
import { indexSeekCandidates } from './seek-candidates.js';
import { selectionCandidates } from './selection-candidates.js';

/** Among candidates of equal cost the earlier source wins. */
const candidateSources: readonly CandidateSource[] = [
  idSeekCandidates,
  indexSeekCandidates,
  pathIndexCandidates,
  unrollingCandidates,
  expandCandidates,
  reachCandidates,
  repeatCandidates,
  selectionCandidates,
  scanCandidates,
  tableSeekCandidates,
  relationshipScanCandidates,
  hashJoinCandidates,
  nodeJoinCandidates,
];

/**
 * Past this many memoized states, or this much work, the search turns greedy: each new state tries only its most
 * promising candidate. A unit of work is one look at a part of the pattern.
 */
const statesMax = 1200;
const workMax = 1_500_000;

/** A plan for an unsolved set, as a linked list of candidates. Cost and fan-out are for each input row. */
export interface Solution {
  readonly candidate: Pick<Candidate, 'operators' | 'fanOut'> | null;
  readonly rest: Solution | null;
  readonly cost: number;
  readonly fanOut: number;
}

/** Where the search stands. */
export interface Position extends Pick<
  SearchState,
  'unsolved' | 'rows' | 'followed' | 'newest' | 'scanned' | 'isBuildSide'
> {
  readonly demand: Demand;
  /** Shared by the positions that come from one start. */
  readonly sizes: MatchSizes;
}

export const startOf = (pattern: PatternGraph, unsolved: UnsolvedSet, rows: number, demand: Demand): Position => ({
  unsolved,
  rows,
  followed: 0n,
  newest: 0n,
  scanned: 0n,
  isBuildSide: false,
  demand,
  sizes: new MatchSizes(pattern),
});

const finished: Solution = { candidate: null, rest: null, cost: 0, fanOut: 1 };

/** Of a check that a seek has narrowed the rows down for, so that its own selectivity must not count again. */
const narrowedSelectivity = 0.5;

const sparseFanOutMax = 0.25;

const rankOf = (check: Check): number => check.cost / (1.001 - check.selectivity);

/**
 * Finds the cheapest order of candidates by top-down dynamic programming, memoizing the best plan from each state.
 *
 * When only the number of rows matters, or only which rows there are, a component that nothing reads is not enumerated.
 * A `CountApply` counts or tests it, for each row or once for each node that it is attached to.
 */
export class PatternSearch {
  readonly #best = new Map<string, Solution>();
  readonly #checksByRank: readonly Check[];
  #work = 0;

  constructor(readonly pattern: PatternGraph) {
    this.#checksByRank = pattern.checks.toSorted((a, b) => rankOf(a) - rankOf(b));
    pattern.context.options.onWork?.(pattern.context.variableNames.length);
  }

  get #isGreedy(): boolean {
    return this.#best.size >= statesMax || this.#work >= workMax;
  }

  /** Counts some passes over the whole pattern. */
  #countWork(passes: number): void {
    const { nodes, links, checks, context } = this.pattern;
    const work = passes * (nodes.size + links.length + checks.length);
    this.#work += work;
    context.options.onWork?.(work);
  }

  stateOf({ unsolved, rows, followed, newest, scanned, isBuildSide }: Position): SearchState {
    const planBuildSide: SearchState['planBuildSide'] = (bits) => {
      const solution = this.solve({ ...startOf(this.pattern, bits, 1, 'rows'), isBuildSide: true });
      return { cost: solution.cost, rows: solution.fanOut, build: () => this.build(solution, 1) };
    };
    return { pattern: this.pattern, unsolved, rows, followed, newest, scanned, isBuildSide, planBuildSide };
  }

  build(solution: Solution, rowsIn: number): Planned {
    const operators: Operator[] = [];
    let rows = rowsIn;
    for (let part: Solution | null = solution; part?.candidate; part = part.rest) {
      rows *= part.candidate.fanOut;
      for (const operator of part.candidate.operators()) operators.push(this.pattern.context.note(operator, rows));
    }
    return { operators, rows: Math.max(rows, 1), cost: solution.cost * rowsIn };
  }

  solve(position: Position): Solution {
    const { unsolved } = position;
    this.#countWork(1);
    const check = this.#checksByRank.find(({ bit, needs }) => !isBound(bit, unsolved) && isBound(needs, unsolved));
    if (check !== undefined) {
      const { bit, needs, operator } = check;
      const selectivity = (position.followed & bit) === 0n ? check.selectivity : narrowedSelectivity;
      const cost = check.cost + (check.isEdgeTest && (needs & position.scanned) === 0n ? remarkingCost : 0);
      return this.after(
        { solves: bit, cost, bindsNothing: true, fanOut: selectivity, operators: () => [{ ...operator }] },
        position,
      );
    }
    const rows = position.sizes.agreedRows(position);
    const rest = this.#finish({ ...position, rows });
    if (rows === position.rows) return rest;
    const fanOut = rows / position.rows;
    return { candidate: { fanOut, operators: () => [] }, rest, cost: fanOut * rest.cost, fanOut: fanOut * rest.fanOut };
  }

  /** Like `solve`, if only the first rows for each input row are read. A table that is built for all of them pays less. */
  solveForFirst(rowsWanted: number | undefined, position: Position): Solution {
    const whole = this.solve(position);
    const share = this.#shareRead(rowsWanted, whole);
    if (share === 1) return whole;
    const early = this.solve({ ...position, rows: position.rows * share, sizes: new MatchSizes(this.pattern) });
    return { ...early, cost: early.cost * share };
  }

  #shareRead(rowsWanted: number | undefined, { fanOut }: Solution): number {
    if (rowsWanted === undefined || !this.pattern.context.isEnabled('limitCosts')) return 1;
    return Math.min(1, (earlyStopMargin * Math.max(rowsWanted, 1e-6)) / fanOut);
  }

  /** The best plan from a position at which no check is ready to be applied. */
  #finish(position: Position): Solution {
    const { unsolved, demand } = position;
    if (unsolved === 0n) return finished;
    const factors = demand === 'rows' ? [] : this.#unreadParts(unsolved).map((part) => this.#factorOut(part, position));
    // Parts that drop rows go first.
    const [first] = factors.sort((a, b) => a.cost / (1.001 - a.fanOut) - b.cost / (1.001 - b.fanOut));
    return first === undefined ? this.#bestCandidate(position) : this.after(first, position);
  }

  /** The candidate, and then the best way to finish. */
  after(offered: Candidate, position: Position): Solution {
    const { unsolved, rows, followed, newest, scanned, isBuildSide, demand } = position;
    const sizes = position.sizes.after(offered);
    const candidate = offered.bindsNothing ? offered : sizes.corrected(offered, position);
    const remaining = unsolved & ~candidate.solves;
    const isFollowed = !candidate.bindsNothing || candidate.isSparse;
    const rest = this.solve({
      unsolved: remaining,
      rows: rows * candidate.fanOut,
      followed: isFollowed ? followed | candidate.solves | (candidate.narrows ?? 0n) : followed,
      newest: candidate.bindsNothing ? newest : candidate.solves,
      scanned: candidate.isScan ? candidate.solves : scanned,
      isBuildSide,
      demand,
      sizes,
    });
    const fanOut = candidate.fanOut * rest.fanOut;
    const isOnlyCounted = demand !== 'rows' && isBound(this.pattern.live, unsolved);
    if (isOnlyCounted && candidate.countCost !== undefined && this.#canSubtract(remaining)) {
      return { candidate, rest, fanOut, cost: candidate.countCost * (remaining === 0n ? 1 : 2) };
    }
    const cost =
      candidate.cost + (candidate.fixedCost ?? 0) / Math.max(rows, 1) + candidate.fanOut * (rowCost + rest.cost);
    return { candidate, rest, fanOut, cost };
  }

  /** Whether the remaining checks exclude at most one neighbour and one relationship, which a degree can subtract. */
  #canSubtract(remaining: UnsolvedSet): boolean {
    const checks = this.pattern.checks.filter(({ bit, excludes }) => excludes !== null && !isBound(bit, remaining));
    const all = checks.reduce((bits, check) => bits | check.bit, 0n);
    return all === remaining && new Set(checks.map((check) => check.excludes)).size === checks.length;
  }

  #unreadParts(unsolved: UnsolvedSet): Component[] {
    if (!this.pattern.context.isEnabled('factorize')) return [];
    return componentsOf(unsolved, this.pattern).filter((part) => isBound(this.pattern.live, part.members));
  }

  #factorOut({ members, boundary }: Component, position: Position): Candidate {
    const { pattern } = this;
    const { rows, demand } = position;
    const [variable, ...others] = pattern.variablesOf(boundary);
    const isNode = pattern.nodes.has(variable) && others.length === 0;
    const keys = boundary === 0n ? 1 : isNode ? pattern.estimates.domainOf({ variable }) : Infinity;
    const mode = demand === 'count' ? 'count' : 'exists';
    // An existence test ends at its first match.
    const costOf = ({ cost, fanOut }: Solution): number =>
      mode === 'exists' ? cost / Math.sqrt(Math.max(1, fanOut)) : cost;

    const mayMemoize = pattern.canMemoize && pattern.context.isEnabled('memoize') && rows > keys;
    const solveFor = (inputs: number): Solution =>
      this.#bestCandidate({ ...position, unsolved: members, rows: inputs, sizes: new MatchSizes(pattern) });
    const inputs = mayMemoize ? keys : rows;
    const whole = solveFor(inputs);
    const share = this.#shareRead(mode === 'exists' ? 1 : undefined, whole);
    const inner = share === 1 ? whole : solveFor(inputs * share);
    const memoizedCost = memoLookupCost + ((costOf(inner) + memoLookupCost) * keys) / rows;
    const isMemoized = mayMemoize && memoizedCost < costOf(inner);
    const memo = isMemoized ? (variable ?? 'once') : null;
    const apply = (): CountApply => {
      const { operators } = this.build(inner, isMemoized ? keys : rows);
      return { kind: 'countApply', mode, operators, optional: false, memo };
    };
    return {
      solves: members,
      bindsNothing: true,
      isSparse: inner.fanOut < sparseFanOutMax,
      fanOut: Math.min(1, inner.fanOut),
      cost: isMemoized ? memoizedCost : costOf(inner),
      operators: () => [apply()],
    };
  }

  /** Positions with the same key are finished in the same way. */
  #keyOf({ unsolved, rows, newest, scanned, isBuildSide, demand }: Position): string {
    if (this.#isGreedy) return `${unsolved.toString(32)} ${demand} ${isBuildSide}`;
    const { links, nodes } = this.pattern;
    const openEnds = links.reduce(
      (ends, link) => (isBound(link.bit, unsolved) ? ends : ends | link.left.bit | link.right.bit),
      0n,
    );
    const mayIntersect = links.length >= nodes.size;
    // The number of rows decides on joins and memos, so its order of magnitude is part of the key.
    const size = Math.round(Math.log2(rows + 1) / 3);
    return (
      [unsolved, scanned & openEnds, mayIntersect ? newest & openEnds : 0n, size]
        .map((part) => part.toString(32))
        .join() +
      demand +
      isBuildSide
    );
  }

  #bestCandidate(position: Position): Solution {
    const { unsolved, rows, demand } = position;
    const key = this.#keyOf(position);
    const known = this.#best.get(key);
    if (known !== undefined) return known;
    const chosen = this.pattern.context.options.planSeed === undefined ? null : this.#randomSolution(position);
    if (chosen !== null) return this.#best.set(key, chosen).get(key)!;

    const greedyCost = (candidate: Candidate): number =>
      candidate.cost + 10 * candidate.fanOut + (candidate.fixedCost ?? 0) / Math.max(rows, 1);
    // All plans give the same rows, unless some only count a part that others enumerate. Then output rows have a cost.
    const leavingCost = demand === 'rows' || isBound(this.pattern.live, unsolved) ? 0 : resultRowCost;
    const totalOf = ({ cost, fanOut }: Solution): number => cost + fanOut * leavingCost;
    let best: Solution | null = null;
    for (const candidate of this.#candidatesOf(position).sort((a, b) => greedyCost(a) - greedyCost(b))) {
      if (best !== null && this.#isGreedy) break;
      if (best !== null && (candidate.countCost ?? candidate.cost) >= totalOf(best)) continue;
      const solution = this.after(candidate, position);
      if (best === null || totalOf(solution) < totalOf(best)) best = solution;
    }
    if (best === null) throw unsupportedError('The predicates of these path patterns depend on each other in a circle');
    this.#best.set(key, best);
    return best;
  }

  /** For `planSeed`. Joins and memos are offered only for many input rows, so the row count is randomized too. */
  #randomSolution(position: Position): Solution | null {
    const { context } = this.pattern;
    const drawn = { ...position, rows: context.pick([position.rows, 1000])! };
    const candidate = context.pick(this.#candidatesOf(drawn));
    return candidate === undefined ? null : this.after(candidate, drawn);
  }

  #candidatesOf(position: Position): Candidate[] {
    const { unsolved } = position;
    this.#countWork(candidateSources.length);
    const state = this.stateOf(position);
    const possible: Candidate[] = [];
    for (const source of candidateSources) for (const candidate of source(state)) possible.push(candidate);
    const following =
      this.pattern.hints.length === 0 ? [] : possible.filter((candidate) => followsHints(candidate, state));
    const joins = following.filter(({ isJoin, isHinted }) => isJoin && isHinted);
    const offered = joins.length > 0 ? joins : following.length > 0 ? following : possible;
    const linkBits = this.pattern.links.reduce((bits, link) => bits | link.bit, 0n);
    const hinted = (offered.find(({ isHinted }) => isHinted)?.solves ?? 0n) & linkBits;
    const candidates =
      hinted === 0n ? offered : offered.filter(({ solves, isHinted }) => isHinted || (solves & hinted) === 0n);
    const followable =
      candidates.reduce(
        (bits, candidate) => (candidate.isScan || candidate.fixedCost ? bits : bits | candidate.solves),
        0n,
      ) & linkBits;
    if (followable === 0n) return candidates;
    // Scanning for a node that a link can reach is a Cartesian product, and would only multiply the states to search.
    const checkBits = this.pattern.checks.reduce((bits, check) => bits | check.bit, 0n);
    const reachable = componentsOf(unsolved & ~checkBits, this.pattern)
      .filter((part) => part.boundary !== 0n && !isBound(part.members, followable))
      .reduce((bits, part) => bits | part.members, 0n);
    return candidates.filter((candidate) => !candidate.isScan || isBound(candidate.solves, reachable));
  }
}
