import type { Graph } from '../../store/index.js';
import type { IndexedPattern } from '../definitions.js';
import { designPathIndex } from './design.js';
import { Matcher } from './matcher.js';
import { resolvePattern, reversePattern, slicePattern } from './resolved-pattern.js';
import { WalkCounts } from './walk-counts.js';

/** What a path index would hold, and what a search costs without it. Walks are counted, so paths are upper bounds. */
export interface PathEstimate {
  readonly paths: number;
  /** Of the index and its sub-indexes, less those that exist already. */
  readonly bytes: number;
  /** For each step, the relationships of its types. */
  readonly relationships: readonly number[];
  /** For each node of the pattern, how many of the graph's nodes have a relationship that fits an adjacent step. */
  readonly starts: readonly number[];
  /** For each node of the pattern, how many nodes and relationships a search reads if it starts there. */
  readonly searchEffort: readonly number[];
}

const nodesPerSlice = 1 << 17;

/** Takes a few passes over the relationships of each step. The pattern's WHERE is not read. */
export function* estimatePathIndex(graph: Graph, written: IndexedPattern): Generator<void, PathEstimate> {
  const { labels, types } = graph.tokens;
  const steps = written.steps.map((step) => ({ ...step, types: step.types.filter((type) => types.idOf(type) >= 0) }));
  const relationships = steps.map((step, i) =>
    written.steps[i].types.length === 0
      ? graph.relationshipCount
      : step.types.reduce((sum, type) => sum + graph.typeCount(types.idOf(type)), 0),
  );
  // `resolvePattern` would create tokens for unknown names, and an estimate must not change the database.
  if (relationships.includes(0) || written.nodes.some((node) => node.labels.some((label) => labels.idOf(label) < 0))) {
    const zeros = written.nodes.map(() => 0);
    return { paths: 0, bytes: 0, relationships, starts: zeros, searchEffort: zeros };
  }
  const pattern = resolvePattern(graph, { ...written, steps }, []);
  const walkCounts = new WalkCounts(graph, new Matcher());
  const { paths, missingBytes } = yield* designPathIndex(walkCounts, pattern, 'auto');
  const starts: number[] = [];
  const searchEffort: number[] = [];
  for (let position = 0; position <= steps.length; position++) {
    const left = position === 0 ? null : yield* walkCounts.tally(reversePattern(slicePattern(pattern, 0, position)));
    const right = position === steps.length ? null : yield* walkCounts.tally(slicePattern(pattern, position));
    const [a, b] = left && right ? [left, right] : [(left ?? right)!, null];
    let [active, aFirst, bFirst] = [0, 0, 0];
    for (let from = 0; from < a.effort.length; from += nodesPerSlice, yield) {
      for (let node = from, to = Math.min(a.effort.length, from + nodesPerSlice); node < to; node++) {
        if (a.effort[node] > 0 || (b !== null && b.effort[node] > 0)) active++;
        // One side is searched once, and the other again for each match of the first.
        aFirst += a.effort[node] + (b === null ? 0 : a.walks[node] * b.effort[node]);
        bFirst += b === null ? a.effort[node] : b.effort[node] + b.walks[node] * a.effort[node];
      }
    }
    const scanned = Math.min(
      graph.nodeCount,
      ...pattern.nodes[position].labels.map((label) => graph.labelCount(label)),
    );
    starts.push(active);
    searchEffort.push(scanned + Math.min(aFirst, bFirst));
  }
  return { paths, bytes: missingBytes, relationships, starts, searchEffort };
}
