/**
 * When a walk is as good as a trail. Cypher matches trails, in which no relationship occurs twice, but searches and
 * indexes find walks. No walk always means no trail. A walk implies a trail only if it still matches the pattern with
 * its loops cut out.
 */
import { countedRepetitions } from './automaton.js';
import type { LinkSpec, StepSpec } from './spec.js';

/**
 * - 'always': each shortest walk is a trail of the pattern.
 * - 'distinctEnds': the same, unless it ends where it began, which it could do by going out and back.
 * - 'checked': a walk is only a candidate. If it fails, the trails themselves are searched.
 */
export type Exactness = 'always' | 'distinctEnds' | 'checked';

/** `isRestricted` if a condition reads more than one step, or no node may repeat. */
export function exactnessOf(links: readonly LinkSpec[], isRestricted: boolean): Exactness {
  const steps = links.flatMap((link) => link.steps);
  const isCounted = (link: LinkSpec): boolean =>
    links.length === 1 || link.max === Infinity || link.max === countedRepetitions(link, links.length);
  if (isRestricted || !links.every((link) => link.min <= 1 && isCounted(link))) return 'checked';
  if (steps.length === 1) return steps[0].direction === 'both' ? 'distinctEnds' : 'always';
  const isDisjoint = (step: StepSpec, at: number): boolean =>
    step.direction !== 'both' && steps.slice(0, at).every((other) => !mayShareType(step, other));
  return steps.every(isDisjoint) ? 'always' : 'checked';
}

function mayShareType(a: StepSpec, b: StepSpec): boolean {
  return a.types.length === 0 || b.types.length === 0 || a.types.some((type) => b.types.includes(type));
}
