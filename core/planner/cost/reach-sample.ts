/**
 * How far a repeated directed step leads, from a few short searches. Mean degrees cannot tell: in a hierarchy they are
 * about 1 in both directions, however deep it is.
 */
import { type Graph, INCOMING, nextMember, OUTGOING } from '../../store/index.js';
import type { Statistics } from './statistics.js';

const sampleSize = 32;
/** A search that meets more relationships than this is abandoned, and that direction is not used. */
const searchedMax = 100;

type Side = typeof OUTGOING | typeof INCOMING;

const known = new WeakMap<Statistics, Map<string, number | null>>();

/** Spread evenly between the type's first and last id. */
function sampleRelationships(graph: Graph, type: number, count: number): number[] {
  const members = graph.typeMembers(type);
  const first = nextMember(members, 0);
  let last = first;
  for (let stride = 2 ** 30; stride >= 1; stride /= 2) {
    if (last + stride < graph.relationshipIdLimit && nextMember(members, last + stride) >= 0) last += stride;
  }
  const placeOf = (at: number): number => first + Math.floor(((at + 0.5) / count) * (last + 1 - first));
  return Array.from({ length: count }, (_, at) => nextMember(members, placeOf(at)));
}

/** The number of nodes that `start` reaches, divided by its degree. Infinity if there are too many to count. */
function reachOf(graph: Graph, start: number, types: readonly number[], side: Side): number {
  const degreeOf = (node: number): number => types.reduce((sum, type) => sum + graph.degree(node, side, type), 0);
  const reached = new Set([start]);
  let searched = 0;
  for (const node of reached) {
    if ((searched += degreeOf(node)) > searchedMax) return Infinity;
    for (const type of types) graph.forEachRelationship(node, side, type, (_id, next) => void reached.add(next));
  }
  return Math.max(1, reached.size - 1) / degreeOf(start);
}

function sampleReach(graph: Graph, names: readonly string[]): number | null {
  const types = names.map((name) => graph.tokens.types.idOf(name)).filter((type) => graph.typeCount(type) > 0);
  const total = types.reduce((sum, type) => sum + graph.typeCount(type), 0);
  const sample = types.flatMap((type) =>
    sampleRelationships(graph, type, Math.round((sampleSize * graph.typeCount(type)) / total)),
  );
  // Both directions estimate the same number of pairs. Prefer the one whose samples vary less, as towards a tree's
  // root.
  let best: { mean: number; largest: number } | null = null;
  for (const side of [OUTGOING, INCOMING] as const) {
    let [sum, largest] = [0, 0];
    for (let at = 0; at < sample.length && sum < Infinity; at++) {
      const start = side === OUTGOING ? graph.startOf(sample[at]) : graph.endOf(sample[at]);
      const reach = reachOf(graph, start, types, side);
      sum += reach;
      largest = Math.max(largest, reach);
    }
    const mean = sum / sample.length;
    if (mean < Infinity && (best === null || largest / mean < best.largest / best.mean)) best = { mean, largest };
  }
  return best?.mean ?? null;
}

/** The number of connected node pairs divided by the number of relationships, or null if the samples reach too far. */
export function pairsPerRelationship(types: readonly string[], statistics: Statistics): number | null {
  const answers = known.get(statistics) ?? new Map<string, number | null>();
  const key = JSON.stringify(types);
  if (!answers.has(key)) known.set(statistics, answers.set(key, sampleReach(statistics.graph, types)));
  return answers.get(key)!;
}
