import type { Expression, VariableId } from '../../binder/index.js';
import type { SeekCondition } from '../plan.js';
import { isDeterministic } from '../walk.js';
import { isBound, type SearchState } from './candidate.js';

/** A spatial condition on an entity's point property. */
export interface PointCondition {
  readonly variable: VariableId;
  readonly key: string;
  readonly condition: Extract<SeekCondition, { readonly kind: 'near' | 'box' }>;
}

function readings(predicate: Expression): { subject: Expression; condition: PointCondition['condition'] }[] {
  if (predicate.kind === 'call' && predicate.name === 'point.withinBBox') {
    const [subject, ...corners] = predicate.arguments;
    return [{ subject, condition: { kind: 'box', inputs: corners } }];
  }
  if (predicate.kind !== 'compare' || predicate.operator === '=' || predicate.operator === '<>') return [];
  const { operator, left, right } = predicate;
  const [distance, limit] = operator.startsWith('<') ? [left, right] : [right, left];
  if (distance.kind !== 'call' || distance.name !== 'point.distance') return [];
  return [distance.arguments, distance.arguments.toReversed()].map(([subject, centre]) => ({
    subject,
    condition: { kind: 'near', inputs: [centre, limit] },
  }));
}

/** The areas that unbound entities must lie in, as far as they are known in this state. The predicates stay as checks. */
export function* pointConditions({ pattern, unsolved }: SearchState): Iterable<PointCondition> {
  for (const { bit, operator } of pattern.checks) {
    if (operator.kind !== 'filter' || isBound(bit, unsolved)) continue;
    for (const { subject, condition } of readings(operator.predicate)) {
      if (subject.kind !== 'property' || subject.subject.kind !== 'variable') continue;
      const { variable } = subject.subject;
      if (!pattern.entities.has(variable) || isBound(pattern.bitOf(variable), unsolved)) continue;
      const isKnown = (input: Expression): boolean =>
        isBound(pattern.needsOf(input), unsolved) && isDeterministic(input);
      if (condition.inputs.every(isKnown)) yield { variable, key: subject.key, condition };
    }
  }
}
