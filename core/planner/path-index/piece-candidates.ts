import type { Expression, LabelTest } from '../../binder/index.js';
import { pathStatistics, type PathStatistics } from '../../index/index.js';
import { reverseOf } from '../cost/statistics.js';
import { listLookupCost, pathDescentCostPerBit, pathRowCost, residualCost } from '../cost/units.js';
import { type Candidate, isBound, type SearchState } from '../pattern/candidate.js';
import type { PatternGraph } from '../pattern/pattern-graph.js';
import type { PatternNode } from '../pattern/pattern-parts.js';
import { labelsPredicate } from '../pattern/predicates.js';
import type { Operator, PathIndexRead } from '../plan.js';
import { pendingChangesReason } from '../views/planned-view.js';
import { variableExpression } from '../walk.js';
import { type Hop, type Piece, PieceFinder } from './pieces.js';

/**
 * The most cost discounted from a path index read, a few microseconds per statement. Users expect a declared index to
 * be used, so it wins close calls.
 */
const indexDiscountMax = 3000;

/** A predicate that the index does not guarantee, and the share of its paths that pass. */
interface Residual {
  readonly predicate: Expression;
  readonly selectivity: number;
}

interface CostedPiece extends Piece {
  readonly statistics: PathStatistics;
  readonly residuals: readonly Residual[];
}

const piecesByPattern = new WeakMap<PatternGraph, readonly CostedPiece[]>();

function piecesOf(pattern: PatternGraph): readonly CostedPiece[] {
  let pieces = piecesByPattern.get(pattern);
  if (pieces === undefined) {
    const finder = new PieceFinder(pattern);
    const { context } = pattern;
    for (const index of context.unreadablePathIndexes) {
      const reason = index.state === 'ONLINE' ? pendingChangesReason : `it is ${index.state}`;
      if (finder.find(index).length > 0) context.noteMismatch(index.name, { progress: 5, reason });
    }
    pieces = context.pathIndexes.flatMap((index) => {
      const found = finder.find(index);
      if (found.length === 0) return [];
      context.noteMismatch(index.name, { progress: 5, reason: 'the plan without it is estimated to be cheaper' });
      const statistics = pathStatistics(pattern.context.graph, index);
      return found.map((piece) => ({ ...piece, statistics, residuals: residualsOfSteps(piece, pattern) }));
    });
    piecesByPattern.set(pattern, pieces);
  }
  return pieces;
}

function residualsOfSteps({ index, hops }: Piece, { context }: PatternGraph): Residual[] {
  return hops.flatMap(({ link, from, direction }, at) => {
    const step = index.pattern.steps[at];
    const relationship = variableExpression(link.variable);
    const residuals: Residual[] = [];
    if (link.types.length !== step.types.length) {
      const operands = link.types.map((name): LabelTest => ({ kind: 'name', name }));
      const indexed = { types: step.types.map((type) => context.graph.tokens.types.nameOf(type)), direction };
      residuals.push({
        predicate: { kind: 'hasLabels', subject: relationship, test: { kind: 'or', operands } },
        selectivity:
          context.statistics.steps(null, { ...indexed, types: link.types }) /
          (context.statistics.steps(null, indexed) || 1),
      });
    }
    if (direction !== step.direction) {
      const name = direction === 'out' ? 'startNode' : 'endNode';
      const left: Expression = { kind: 'call', name, deterministic: true, arguments: [relationship] };
      residuals.push({
        predicate: { kind: 'compare', operator: '=', left, right: variableExpression(from.variable) },
        selectivity: 0.5,
      });
    }
    return residuals;
  });
}

/** Filters for the labels that the query requires of the piece's new nodes and the index does not guarantee. */
function residualsOfNodes({ index, hops }: Piece, { pattern, unsolved }: SearchState): Residual[] {
  const { graph, statistics } = pattern.context;
  const nodes = [hops[0].from, ...hops.map(({ to }) => to)];
  return nodes.flatMap((node, at) => {
    const indexed = index.pattern.nodes[at].labels.map((label) => graph.tokens.labels.nameOf(label));
    const labels = node.labels.filter((label) => !indexed.includes(label));
    if (labels.length === 0 || isBound(node.bit, unsolved) || nodes.indexOf(node) < at) return [];
    const { link, direction } = hops[Math.max(0, at - 1)];
    const arrival = { types: link.types, direction: at === 0 ? reverseOf(direction) : direction };
    const share = (some: readonly string[]): number =>
      pattern.estimates.shareReaching(statistics.rarest(some), arrival);
    return [
      { predicate: labelsPredicate(node.variable, labels), selectivity: Math.min(1, share(labels) / share(indexed)) },
    ];
  });
}

/**
 * Estimates the paths at a bound end: the node's degree for the first step, times the mean paths per first step. The
 * degree is estimated as for an expansion, so that hubs affect the index seek and the expansion alike.
 */
function pathsAt(node: PatternNode, hop: Hop, { paths }: PathStatistics, state: SearchState): number {
  const { pattern } = state;
  const step = { types: hop.link.types, direction: hop.from === node ? hop.direction : reverseOf(hop.direction) };
  const firstSteps = pattern.context.statistics.steps(pattern.estimates.labelOf(node), step);
  return Math.min(paths, (paths / Math.max(1, firstSteps)) * pattern.estimates.degree(node, step, state.followed));
}

/** What following the hops one by one from a bound end is estimated to cost, and the rows that it gives. */
function walkOf({ hops }: Piece, isForward: boolean, state: SearchState): { cost: number; rows: number } {
  const { estimates } = state.pattern;
  let [cost, rows, followed] = [0, 1, state.followed];
  for (const { patternLink, link, direction, from, to } of isForward ? hops : hops.toReversed()) {
    const step = { types: link.types, direction: isForward ? direction : reverseOf(direction) };
    const [near, far] = isForward ? [from, to] : [to, from];
    const degree = estimates.degree(near, step, followed);
    cost += rows * (listLookupCost + degree);
    rows *= degree * estimates.shareBetween(near, step, state.pattern.context.statistics.rarest(far.labels));
    followed |= patternLink.bit;
  }
  return { cost, rows };
}

function pieceCandidate(piece: CostedPiece, state: SearchState): Candidate {
  const { pattern, unsolved } = state;
  const { index, hops, elements, statistics } = piece;
  const [first, last] = [hops[0], hops.at(-1)!];
  const given = elements.map((variable) => isBound(pattern.bitOf(variable), unsolved));
  const atEnds = [
    ...(given[0] ? [pathsAt(first.from, first, statistics, state)] : []),
    ...(given.at(-1) ? [pathsAt(last.to, last, statistics, state)] : []),
  ];
  const read = Math.min(statistics.paths, ...atEnds);
  const descents = atEnds.length === 0 ? 1 : atEnds.length * pathDescentCostPerBit * Math.log2(2 + statistics.paths);

  // Each known element, other than the end used for the seek, adds an equality filter.
  let fanOut = atEnds[0] ?? statistics.paths;
  let equalities = 0;
  const sought = given[0] ? 0 : given.at(-1) ? elements.length - 1 : -1;
  for (const [at, variable] of elements.entries()) {
    if (at === sought || !(given[at] || elements.indexOf(variable) < at)) continue;
    fanOut /= pattern.estimates.populationOf(variable);
    equalities++;
  }
  const residuals = [...piece.residuals, ...residualsOfNodes(piece, state)];
  const cost = descents + read * pathRowCost + fanOut * residuals.length * residualCost;
  for (const { selectivity } of residuals) fanOut *= selectivity;
  const favoured = (own: number): number => Math.max(own / 8, own - indexDiscountMax / Math.max(1, state.rows));
  // A seek and expansions give the same rows, so a costlier seek must not win through a lower row estimate.
  const walk = atEnds.length === 1 && equalities === 0 ? walkOf(piece, given[0], state) : null;
  if (walk !== null && walk.cost < favoured(cost)) fanOut = Math.max(fanOut, walk.rows);
  const operator: PathIndexRead = { kind: 'pathIndex', indexId: index.id, indexName: index.name, elements, given };
  return {
    solves: hops.reduce(
      (bits, { patternLink }) =>
        bits | patternLink.bit | patternLink.binds | patternLink.left.bit | patternLink.right.bit,
      piece.checks,
    ),
    fanOut: Math.max(fanOut, 1e-4),
    cost: favoured(cost),
    countCost: equalities + residuals.length === 0 ? favoured(descents) : undefined,
    isScan: atEnds.length === 0,
    hasIndexedFanOut: true,
    isHinted: pattern.context.requiredIndexes.includes(index.name),
    operators: () => [operator, ...residuals.map(({ predicate }): Operator => ({ kind: 'filter', predicate }))],
  };
}

/** Follows several links at once by reading a path index: all of it, or the paths at an end that is bound. */
export function* pathIndexCandidates(state: SearchState): Iterable<Candidate> {
  const { pathIndexes, unreadablePathIndexes } = state.pattern.context;
  if (pathIndexes.length + unreadablePathIndexes.length === 0) return;
  for (const piece of piecesOf(state.pattern)) {
    if (piece.hops.every(({ patternLink }) => !isBound(patternLink.bit, state.unsolved)))
      yield pieceCandidate(piece, state);
  }
}
