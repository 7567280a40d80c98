import { pathWriteCost, subIndexSeekCost, translationCost } from '../../planner/cost/units.js';
import type { Graph } from '../../store/index.js';
import type { PathMaintenance } from '../definitions.js';
import { catalogOf } from '../state.js';
import { keyOf, type ResolvedPattern, reversePattern, slicePattern } from './resolved-pattern.js';
import type { Tally, WalkCounts } from './walk-counts.js';

/** Which trees a path index is to have, and what those that do not exist yet will take. */
export interface PathDesign {
  readonly subIndexes: readonly ResolvedPattern[];
  readonly missing: readonly ResolvedPattern[];
  /** Estimates. */
  readonly paths: number;
  readonly missingRows: number;
  readonly missingBytes: number;
}

/** Added to each node's count of arriving relationships, since a node that has none now may get one later. */
const futureRelationships = 0.25;

const nodesPerSlice = 1 << 17;

function distinctPatterns(patterns: readonly ResolvedPattern[]): ResolvedPattern[] {
  return [...new Map(patterns.map((pattern) => [keyOf(pattern), pattern])).values()];
}

/** The pattern's proper suffixes. A change at some step is joined with the paths of the suffix after that step. */
function tailsOf(pattern: ResolvedPattern): ResolvedPattern[] {
  return pattern.steps.slice(1).map((_, step) => slicePattern(pattern, step + 1));
}

/** The suffixes of the pattern and of its reverse, and theirs in turn: k(k - 1) for k steps, less duplicates. */
function selfMaintainingSet(pattern: ResolvedPattern): ResolvedPattern[] {
  const found = new Map<string, ResolvedPattern>();
  for (const pending = [pattern]; pending.length > 0;) {
    const next = pending.pop()!;
    for (const half of [...tailsOf(next), ...tailsOf(reversePattern(next))]) {
      if (!found.has(keyOf(half))) pending.push(half);
      found.set(keyOf(half), half);
    }
  }
  return [...found.values()];
}

/**
 * The search effort that a sub-index saves at these nodes by skipping dead ends, weighted by the relationships that
 * arrive at each.
 */
function savingOf(arrivals: Tally, half: Tally, from: number, to: number): number {
  let saving = 0;
  for (let node = from; node < to; node++) {
    const spared = half.effort[node] - half.walks[node] - subIndexSeekCost;
    if (spared > 0) saving += spared * (arrivals.walks[node] + futureRelationships);
  }
  return saving;
}

/** The suffixes whose sub-index saves more than it costs, supposing that every relationship changes equally often. */
function* worthwhileTails(walkCounts: WalkCounts, pattern: ResolvedPattern): Generator<void, ResolvedPattern[]> {
  const chosen: ResolvedPattern[] = [];
  let relationships = 0;
  for (let node = pattern.steps.length - 1; node > 0; node--) {
    const tail = slicePattern(pattern, node);
    const half = yield* walkCounts.tally(tail);
    const arrivals = yield* walkCounts.tally(reversePattern(slicePattern(pattern, node - 1, node)));
    relationships += half.firstSteps;
    let saving = 0;
    for (let from = 0; from < half.walks.length; from += nodesPerSlice, yield) {
      saving += savingOf(arrivals, half, from, Math.min(half.walks.length, from + nodesPerSlice));
    }
    if (saving > tail.steps.length * half.totalWalks * pathWriteCost + relationships * translationCost)
      chosen.push(tail);
  }
  return chosen;
}

/** Rows are bit-packed. The first node's id takes almost no bits, and any other id about log2 of its candidates. */
function estimateRowBytes(graph: Graph, { nodes, steps }: ResolvedPattern): number {
  let bits = 4;
  steps.forEach(({ types }, step) => {
    const relationships = types.reduce((sum, type) => sum + graph.typeCount(type), 0) || graph.relationshipCount;
    const targets = Math.min(graph.nodeCount, ...nodes[step + 1].labels.map((label) => graph.labelCount(label)));
    bits += Math.log2(relationships + 1) + Math.log2(targets + 1);
  });
  return 4.2 * Math.ceil(bits / 32);
}

export function* designPathIndex(
  walkCounts: WalkCounts,
  pattern: ResolvedPattern,
  maintenance: PathMaintenance,
): Generator<void, PathDesign> {
  const { graph } = walkCounts;
  const reverse = reversePattern(pattern);
  let subIndexes = maintenance === 'smt' ? selfMaintainingSet(pattern) : [];
  if (maintenance === 'auto') {
    subIndexes = distinctPatterns([
      ...(yield* worthwhileTails(walkCounts, pattern)),
      ...(yield* worthwhileTails(walkCounts, reverse)),
    ]);
  }
  const existing = new Set(catalogOf(graph).paths.trees.map(({ key }) => key));
  const missing = distinctPatterns([pattern, reverse, ...subIndexes]).filter((tree) => !existing.has(keyOf(tree)));
  let [missingRows, missingBytes] = [0, 0];
  for (const tree of missing) {
    const { totalWalks } = yield* walkCounts.tally(tree);
    missingRows += totalWalks;
    missingBytes += totalWalks * estimateRowBytes(graph, tree);
  }
  return { subIndexes, missing, paths: (yield* walkCounts.tally(pattern)).totalWalks, missingRows, missingBytes };
}
