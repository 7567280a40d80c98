import type { Graph } from '../../store/index.js';
import type { IndexedPattern, StepDirection } from '../definitions.js';
import { patternText } from '../schema-text.js';
import type { CompiledCondition } from './conditions.js';

export interface ResolvedNode {
  readonly labels: readonly number[];
  /** The keys of the conditions that the node must meet. */
  readonly conditions: readonly string[];
}

export interface ResolvedStep {
  /** None means any. */
  readonly types: readonly number[];
  readonly direction: StepDirection;
  readonly conditions: readonly string[];
}

/**
 * A pattern with its names resolved, and every list sorted. A path that fits it is a row of ids: node, relationship,
 * node and so on. So node i is at position 2i, and step i at 2i + 1.
 */
export interface ResolvedPattern {
  readonly nodes: readonly ResolvedNode[];
  readonly steps: readonly ResolvedStep[];
}

export function resolvePattern(
  graph: Graph,
  written: IndexedPattern,
  conditions: readonly CompiledCondition[],
): ResolvedPattern {
  const sorted = (tokens: number[]): number[] => [...new Set(tokens)].sort((a, b) => a - b);
  const conditionsAt = (position: number): string[] =>
    [...new Set(conditions.filter((condition) => condition.position === position).map(({ key }) => key))].sort();
  return {
    nodes: written.nodes.map(({ labels }, node) => ({
      labels: sorted(labels.map((label) => graph.tokens.labels.intern(label))),
      conditions: conditionsAt(2 * node),
    })),
    steps: written.steps.map(({ types, direction }, step) => ({
      types: sorted(types.map((type) => graph.tokens.types.intern(type))),
      direction,
      conditions: conditionsAt(2 * step + 1),
    })),
  };
}

export function widthOf(pattern: ResolvedPattern): number {
  return 2 * pattern.steps.length + 1;
}

const opposite = { out: 'in', in: 'out', both: 'both' } as const;

export function reversePattern({ nodes, steps }: ResolvedPattern): ResolvedPattern {
  return {
    nodes: nodes.toReversed(),
    steps: steps
      .toReversed()
      .map(({ types, direction, conditions }) => ({ types, direction: opposite[direction], conditions })),
  };
}

/** The part from one node to another, or to the end. */
export function slicePattern(
  { nodes, steps }: ResolvedPattern,
  from: number,
  to: number = steps.length,
): ResolvedPattern {
  return { nodes: nodes.slice(from, to + 1), steps: steps.slice(from, to) };
}

/** Equal patterns have equal keys. */
export function keyOf(pattern: ResolvedPattern): string {
  return JSON.stringify(pattern);
}

/** Whether one relationship can fit two of the steps, so that paths must be checked for repeats. */
export function mayRepeat({ steps }: ResolvedPattern): boolean {
  const overlap = (a: ResolvedStep, b: ResolvedStep): boolean =>
    a.types.length === 0 || b.types.length === 0 || a.types.some((type) => b.types.includes(type));
  return steps.some((step, position) => steps.slice(0, position).some((earlier) => overlap(earlier, step)));
}

/** The pattern as Cypher. Its conditions are left out. */
export function resolvedPatternText({ tokens }: Graph, { nodes, steps }: ResolvedPattern): string {
  return patternText({
    nodes: nodes.map(({ labels }) => ({ variable: null, labels: labels.map((label) => tokens.labels.nameOf(label)) })),
    steps: steps.map(({ types, direction }) => ({
      variable: null,
      types: types.map((type) => tokens.types.nameOf(type)),
      direction,
    })),
    where: null,
  });
}
