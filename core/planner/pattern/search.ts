import { unsupportedError } from '../../errors/index.js';
import type { Demand, Planned } from '../context.js';
import { MatchSizes } from '../cost/match-sizes.js';
import { pathIndexMoves } from '../path-index/piece-moves.js';
import { unrollingMoves } from '../path-index/unrolling-moves.js';
import type { Operator, Weigh } from '../plan.js';
import { type Component, componentsOf } from './components.js';
import { expandMoves } from './expand-moves.js';
import { hashJoinMoves } from './join-moves.js';
import { isBound, type Move, type MoveSource, type SearchState } from './move.js';
import { nodeJoinMoves } from './node-join-moves.js';
import type { PatternGraph } from './pattern-graph.js';
import type { Check, Tasks } from './pattern-parts.js';
import { reachMoves } from './reach-moves.js';
import { repeatMoves } from './repeat-moves.js';
import { idSeekMoves, relationshipScanMoves, scanMoves } from './scan-moves.js';
import { indexSeekMoves } from './seek-moves.js';
import { selectionMoves } from './selection-moves.js';

/** Among moves of equal cost the earlier source wins. */
const moveSources: readonly MoveSource[] = [
  idSeekMoves,
  indexSeekMoves,
  pathIndexMoves,
  unrollingMoves,
  expandMoves,
  reachMoves,
  repeatMoves,
  selectionMoves,
  scanMoves,
  relationshipScanMoves,
  hashJoinMoves,
  nodeJoinMoves,
];

/** Past this many states, each further one takes only its most promising move. */
const statesMax = 1200;
const rowCost = 0.5;
/** What the clauses after the pattern are assumed to spend on each of its rows. */
const resultRowCost = 6;
const memoLookupCost = 1.5;
/** An edge test marks the neighbours of its outer end, again and again unless that is the scanned node. */
const remarkingCost = 1.5;

/** A way to do some tasks, as a list of moves. Cost and fan-out are for each row that arrives. */
export interface Solution {
  readonly move: Pick<Move, 'operators' | 'fanOut'> | null;
  readonly rest: Solution | null;
  readonly cost: number;
  readonly fanOut: number;
}

/** Where the search stands. */
export interface Position extends Pick<SearchState, 'todo' | 'rows' | 'followed' | 'newest' | 'scanned' | 'isApart'> {
  readonly demand: Demand;
  /** Shared by the positions that come from one start. */
  readonly sizes: MatchSizes;
}

export const startOf = (pattern: PatternGraph, todo: Tasks, rows: number, demand: Demand): Position => ({
  todo,
  rows,
  followed: 0n,
  newest: 0n,
  scanned: 0n,
  isApart: false,
  demand,
  sizes: new MatchSizes(pattern),
});

const finished: Solution = { move: null, rest: null, cost: 0, fanOut: 1 };

const rankOf = (check: Check): number => check.cost / (1.001 - check.selectivity);

/**
 * Finds the cheapest order of moves, top down, remembering the best way to finish from each state.
 *
 * When only the number of rows matters, or only which rows there are, a part of the remaining pattern that nothing
 * reads is not enumerated: it is counted or tested apart, for each row or once for each node that it hangs on.
 */
export class PatternSearch {
  readonly #best = new Map<string, Solution>();
  readonly #checksByRank: readonly Check[];

  constructor(readonly pattern: PatternGraph) {
    this.#checksByRank = pattern.checks.toSorted((a, b) => rankOf(a) - rankOf(b));
  }

  stateOf({ todo, rows, followed, newest, scanned, isApart }: Position): SearchState {
    const planApart: SearchState['planApart'] = (tasks) => {
      const solution = this.solve({ ...startOf(this.pattern, tasks, 1, 'rows'), isApart: true });
      return { cost: solution.cost, rows: solution.fanOut, build: () => this.build(solution, 1) };
    };
    return { pattern: this.pattern, todo, rows, followed, newest, scanned, isApart, planApart };
  }

  build(solution: Solution, rowsIn: number): Planned {
    const operators: Operator[] = [];
    let rows = rowsIn;
    for (let part: Solution | null = solution; part?.move; part = part.rest) {
      rows *= part.move.fanOut;
      for (const operator of part.move.operators()) operators.push(this.pattern.context.note(operator, rows));
    }
    return { operators, rows: Math.max(rows, 1), cost: solution.cost * rowsIn };
  }

  solve(position: Position): Solution {
    const { todo } = position;
    const check = this.#checksByRank.find(({ bit, needs }) => !isBound(bit, todo) && isBound(needs, todo));
    if (check !== undefined) {
      const { bit, needs, selectivity, operator } = check;
      const cost = check.cost + (check.isEdgeTest && (needs & position.scanned) === 0n ? remarkingCost : 0);
      return this.after(
        { solves: bit, cost, isWeighing: true, fanOut: selectivity, operators: () => [{ ...operator }] },
        position,
      );
    }
    const rows = position.sizes.agreedRows(position);
    const rest = this.#finish({ ...position, rows });
    if (rows === position.rows) return rest;
    const fanOut = rows / position.rows;
    return { move: { fanOut, operators: () => [] }, rest, cost: fanOut * rest.cost, fanOut: fanOut * rest.fanOut };
  }

  /** The best way to go on where no check is due. */
  #finish(position: Position): Solution {
    const { todo, demand } = position;
    if (todo === 0n) return finished;
    const weighings = demand === 'rows' ? [] : this.#unreadParts(todo).map((part) => this.#weigh(part, position));
    // Parts that drop rows go first.
    const [first] = weighings.sort((a, b) => a.cost / (1.001 - a.fanOut) - b.cost / (1.001 - b.fanOut));
    return first === undefined ? this.#bestMove(position) : this.after(first, position);
  }

  /** The move, and then the best way to finish. */
  after(offered: Move, position: Position): Solution {
    const { todo, rows, followed, newest, scanned, isApart, demand } = position;
    const sizes = position.sizes.after(offered);
    const move = offered.isWeighing ? offered : sizes.corrected(offered, position);
    const remaining = todo & ~move.solves;
    const rest = this.solve({
      todo: remaining,
      rows: rows * move.fanOut,
      followed: move.isWeighing ? followed : followed | move.solves,
      newest: move.isWeighing ? newest : move.solves,
      scanned: move.isScan ? move.solves : scanned,
      isApart,
      demand,
      sizes,
    });
    const fanOut = move.fanOut * rest.fanOut;
    const isOnlyCounted = demand !== 'rows' && isBound(this.pattern.live, todo);
    if (isOnlyCounted && move.countCost !== undefined && this.#canSubtract(remaining)) {
      return { move, rest, fanOut, cost: move.countCost * (remaining === 0n ? 1 : 2) };
    }
    const cost = move.cost + (move.fixedCost ?? 0) / Math.max(rows, 1) + move.fanOut * (rowCost + rest.cost);
    return { move, rest, fanOut, cost };
  }

  /** A degree can leave out one neighbour and one relationship without reading its list. */
  #canSubtract(remaining: Tasks): boolean {
    const checks = this.pattern.checks.filter(({ bit, excludes }) => excludes !== null && !isBound(bit, remaining));
    const all = checks.reduce((bits, check) => bits | check.bit, 0n);
    return all === remaining && new Set(checks.map((check) => check.excludes)).size === checks.length;
  }

  #unreadParts(todo: Tasks): Component[] {
    if (!this.pattern.context.isEnabled('factorize')) return [];
    return componentsOf(todo, this.pattern).filter((part) => isBound(this.pattern.live, part.tasks));
  }

  #weigh({ tasks, boundary }: Component, position: Position): Move {
    const { pattern } = this;
    const { rows, demand } = position;
    const [variable, ...others] = pattern.variablesOf(boundary);
    const isNode = pattern.nodes.has(variable) && others.length === 0;
    const keys = boundary === 0n ? 1 : isNode ? pattern.estimates.domainOf({ variable }) : Infinity;
    const mode = demand === 'count' ? 'count' : 'exists';
    // An existence test ends at its first match.
    const costOf = ({ cost, fanOut }: Solution): number =>
      mode === 'exists' ? cost / Math.sqrt(Math.max(1, fanOut)) : cost;

    const mayRemember = pattern.canRemember && pattern.context.isEnabled('memoize') && rows > keys;
    const sizes = new MatchSizes(pattern);
    const inner = this.#bestMove({ ...position, todo: tasks, rows: mayRemember ? keys : rows, sizes });
    const remembered = memoLookupCost + ((costOf(inner) + memoLookupCost) * keys) / rows;
    const remembers = mayRemember && remembered < costOf(inner);
    const memo = remembers ? (variable ?? 'once') : null;
    const weigh = (): Weigh => {
      const { operators } = this.build(inner, remembers ? keys : rows);
      return { kind: 'weigh', mode, operators, optional: false, memo };
    };
    return {
      solves: tasks,
      isWeighing: true,
      fanOut: Math.min(1, inner.fanOut),
      cost: remembers ? remembered : costOf(inner),
      operators: () => [weigh()],
    };
  }

  /** Positions with the same key are finished in the same way. */
  #keyOf({ todo, rows, newest, scanned, isApart, demand }: Position): string {
    if (this.#best.size >= statesMax) return `${todo.toString(32)} ${demand} ${isApart}`;
    const { links, nodes } = this.pattern;
    const openEnds = links.reduce(
      (ends, link) => (isBound(link.bit, todo) ? ends : ends | link.left.bit | link.right.bit),
      0n,
    );
    const mayIntersect = links.length >= nodes.size;
    // The number of rows decides on joins and memos, so it counts too, roughly.
    const size = Math.round(Math.log2(rows + 1) / 3);
    return (
      [todo, scanned & openEnds, mayIntersect ? newest & openEnds : 0n, size].map((part) => part.toString(32)).join() +
      demand +
      isApart
    );
  }

  #bestMove(position: Position): Solution {
    const { todo, rows, demand } = position;
    const key = this.#keyOf(position);
    const known = this.#best.get(key);
    if (known !== undefined) return known;
    const chosen = this.pattern.context.options.planSeed === undefined ? null : this.#randomSolution(position);
    if (chosen !== null) return this.#best.set(key, chosen).get(key)!;

    const promise = (move: Move): number => move.cost + 10 * move.fanOut + (move.fixedCost ?? 0) / Math.max(rows, 1);
    // All ways give the same rows, unless some of them weigh a part that others enumerate.
    const leavingCost = demand === 'rows' || isBound(this.pattern.live, todo) ? 0 : resultRowCost;
    const totalOf = ({ cost, fanOut }: Solution): number => cost + fanOut * leavingCost;
    let best: Solution | null = null;
    for (const move of this.#movesOf(position).sort((a, b) => promise(a) - promise(b))) {
      if (best !== null && this.#best.size >= statesMax) break;
      if (best !== null && (move.countCost ?? move.cost) >= totalOf(best)) continue;
      const solution = this.after(move, position);
      if (best === null || totalOf(solution) < totalOf(best)) best = solution;
    }
    if (best === null) throw unsupportedError('The predicates of these path patterns depend on each other in a circle');
    this.#best.set(key, best);
    return best;
  }

  /** Joins and memos are offered only to many rows, so their number is drawn too. */
  #randomSolution(position: Position): Solution | null {
    const { context } = this.pattern;
    const drawn = { ...position, rows: context.pick([position.rows, 1000])! };
    const move = context.pick(this.#movesOf(drawn));
    return move === undefined ? null : this.after(move, drawn);
  }

  #movesOf(position: Position): Move[] {
    const { todo } = position;
    const state = this.stateOf(position);
    const moves = moveSources.flatMap((source) => [...source(state)]);
    const linkBits = this.pattern.links.reduce((bits, link) => bits | link.bit, 0n);
    const followable =
      moves.reduce((bits, move) => (move.isScan || move.fixedCost ? bits : bits | move.solves), 0n) & linkBits;
    if (followable === 0n) return moves;
    // Scanning for a node that links lead to is a product with the rows so far, and only multiplies the states.
    const checkBits = this.pattern.checks.reduce((bits, check) => bits | check.bit, 0n);
    const reachable = componentsOf(todo & ~checkBits, this.pattern)
      .filter((part) => part.boundary !== 0n && !isBound(part.tasks, followable))
      .reduce((bits, part) => bits | part.tasks, 0n);
    return moves.filter((move) => !move.isScan || isBound(move.solves, reachable));
  }
}
