/* The upkeep of a view must not fail a commit, so what may fail in its definition is wrapped in an `attempt`. */

import type { Expression } from '../../binder/index.js';
import { allOf, childrenOf } from '../walk.js';
import { type Body, conditionsOf } from './body.js';
import type { EntityFlow } from './entity-flow.js';
import { hasPart, literal } from './tree.js';

/** The first literal of each query of the upkeep is `failedValue`. */
const failed: Expression = { kind: 'parameter', name: 0 };

function mayFail(expression: Expression): boolean {
  const safeKinds: Expression['kind'][] = ['literal', 'float', 'variable', 'compare', 'isNull', 'hasLabels'];
  if (expression.kind === 'subquery') return false;
  if (expression.kind === 'property') return expression.subject.kind !== 'variable';
  if (expression.kind === 'not')
    return !['subquery', 'isNull', 'compare'].includes(expression.operand.kind) || mayFail(expression.operand);
  return !safeKinds.includes(expression.kind) || childrenOf(expression).some(mayFail);
}

/** A row for which a condition fails does not meet it. That holds in subqueries too, so the order of a search is of no account. */
export function guardedCondition(condition: Expression, flow: EntityFlow): Expression {
  const body = guardedInside(condition, flow);
  const readsValue = hasPart(
    body,
    (part) => 'subject' in part && part.subject.kind === 'variable' && !flow.entities.has(part.subject.variable),
  );
  return mayFail(body) || readsValue || body.kind === 'variable'
    ? { kind: 'attempt', body, otherwise: literal(false) }
    : body;
}

function guardedInside<T>(tree: T, flow: EntityFlow): T {
  const guard = (predicate: Expression | null): Expression | null =>
    allOf(conditionsOf(predicate).map((condition) => guardedCondition(condition, flow)));
  const copy = (part: unknown): unknown => {
    if (typeof part !== 'object' || part === null) return part;
    if (Array.isArray(part)) return part.map(copy);
    const isClause = 'paths' in part || 'predicate' in part;
    const entries = Object.entries(part).map(([field, value]) => {
      if (field === 'predicates') return [field, (value as Expression[]).map(guard)];
      return [
        field,
        isClause && (field === 'where' || field === 'predicate') ? guard(value as Expression | null) : copy(value),
      ];
    });
    return Object.fromEntries(entries);
  };
  return copy(tree) as T;
}

export function guardedBody(body: Body, flow: EntityFlow): Body {
  const conditions = body.conditions.map((condition) => guardedCondition(condition, flow));
  return { ...guardedInside({ ...body, conditions: [] }, flow), conditions };
}

export function guardedValue(expression: Expression, flow: EntityFlow): Expression {
  const isPlain =
    expression.kind === 'variable' ||
    (expression.kind === 'property' &&
      expression.subject.kind === 'variable' &&
      flow.entities.has(expression.subject.variable));
  return isPlain ? expression : { kind: 'attempt', body: guardedInside(expression, flow), otherwise: failed };
}
