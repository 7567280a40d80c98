import type { PathMaintenance } from '../definitions.js';
import type { IndexUsage } from '../usage.js';
import type { CompiledCondition } from './conditions.js';
import { keyOf, mayRepeat, type ResolvedPattern, reversePattern, slicePattern } from './resolved-pattern.js';

/** All paths of one pattern, in a B+ tree. Path indexes that need the same pattern share it. */
export interface PathTree {
  readonly key: string;
  readonly pattern: ResolvedPattern;
  /** The graph's slot that holds its root. */
  readonly slot: number;
}

export interface PathIndex {
  readonly id: number;
  readonly name: string;
  readonly maintenance: PathMaintenance;
  readonly pattern: ResolvedPattern;
  readonly conditions: readonly Pick<CompiledCondition, 'position' | 'expression'>[];
  readonly state: 'POPULATING' | 'ONLINE' | 'FAILED';
  readonly failure: string | null;
  /** Empty unless it is online. A pattern that reads the same both ways has one tree for both. */
  readonly ends: readonly [] | readonly [forward: PathTree, backward: PathTree];
  readonly subIndexes: readonly PathTree[];
  readonly usage: IndexUsage;
}

/** A pattern, and where a walk along it may switch to a sub-index. */
export interface Route {
  readonly pattern: ResolvedPattern;
  readonly mayRepeat: boolean;
  /** By node, the slot of the tree for the rest of the pattern, or -1. */
  readonly tails: readonly number[];
}

/** A tree and, if there is one, that of its reverse. They change together, so they are translated once. */
export interface TreePair {
  readonly trees: readonly PathTree[];
  readonly forward: Route;
  readonly backward: Route;
  /** The ids of the path indexes that need it. */
  readonly users: readonly number[];
}

export interface PathLayout {
  readonly indexes: readonly PathIndex[];
  readonly trees: readonly PathTree[];
  /** Shortest first, which is the order of translation. */
  readonly pairs: readonly TreePair[];
}

export const noPaths: PathLayout = { indexes: [], trees: [], pairs: [] };

export function treesOf(index: PathIndex): PathTree[] {
  return [...new Set([...index.ends, ...index.subIndexes])];
}

export function routeOf(pattern: ResolvedPattern, subIndexes: readonly PathTree[]): Route {
  const tails = pattern.steps.map((_, node) => {
    const key = keyOf(slicePattern(pattern, node));
    return node === 0 ? -1 : (subIndexes.find((tree) => tree.key === key)?.slot ?? -1);
  });
  return { pattern, mayRepeat: mayRepeat(pattern), tails };
}

/** Pairs each tree with that of its reverse, shortest first. */
export function pairUp<Tree extends Pick<PathTree, 'key' | 'pattern'>>(trees: readonly Tree[]): Tree[][] {
  const pairs = new Map<string, Tree[]>();
  for (const tree of trees.toSorted((a, b) => a.pattern.steps.length - b.pattern.steps.length)) {
    const pair = pairs.get(keyOf(reversePattern(tree.pattern)));
    if (pair === undefined) pairs.set(tree.key, [tree]);
    else pair.push(tree);
  }
  return [...pairs.values()];
}

export function layoutOf(indexes: readonly PathIndex[]): PathLayout {
  const trees = [...new Set(indexes.flatMap(treesOf))];
  const pairs = pairUp(trees).map((pair) => {
    const users = indexes.filter((index) => treesOf(index).some((tree) => pair.includes(tree)));
    const readable = users.every(({ maintenance }) => maintenance === 'tbt') ? [] : trees;
    const [{ pattern }] = pair;
    const [forward, backward] = [routeOf(pattern, readable), routeOf(reversePattern(pattern), readable)];
    return { trees: pair, forward, backward, users: users.map(({ id }) => id) };
  });
  return { indexes, trees, pairs };
}
