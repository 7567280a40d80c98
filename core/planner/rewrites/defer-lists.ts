import type { Expression } from '../../binder/index.js';
import { catalogOf } from '../../index/index.js';
import type { PlanningContext } from '../context.js';
import { Effects } from '../effects.js';
import type { ClauseOf, Operator } from '../plan.js';
import { call, hasPart, literal, mapExpressions } from '../views/tree.js';
import { isDeterministic, variableExpression } from '../walk.js';

/**
 * Lets `SET n.list = n.list + item` store its list once, after the last row. An `Eager` parts it from any other clause that
 * touches the property, so only its own value could miss the writes, and that is made to read them.
 */
export function withDeferredLists(clause: ClauseOf<'set'>, context: PlanningContext): Operator {
  const [item, ...others] = clause.items;
  if (others.length > 0 || item.kind !== 'property' || !context.isEnabled('deferLists')) return clause;
  const { subject, key, value } = item;
  if (subject.kind !== 'variable' || typeof key !== 'string') return clause;
  const isOwn = (part: Expression): boolean =>
    part.kind === 'property' &&
    part.key === key &&
    part.subject.kind === 'variable' &&
    part.subject.variable === subject.variable;
  const appends = (part: Expression): boolean =>
    part.kind === 'binary' && (part.operator === '+' || part.operator === '||') && hasPart(part, isOwn);
  if (!hasPart(value, appends) || hasPart(value, ({ kind }) => kind === 'subquery')) return clause;
  // A constraint judges every value, and not only the last.
  if (catalogOf(context.graph).constraints.some(({ definition }) => definition.properties.includes(key))) return clause;
  const predicate = mapExpressions(value, (part) => (isOwn(part) ? literal(null) : undefined));
  if (Effects.of({ kind: 'filter', predicate }).conflictsWith(Effects.of(clause))) return clause;

  const pending = context.newVariable('pending');
  const newest = mapExpressions(value, (part) =>
    isOwn(part) ? call('coalesce', variableExpression(pending), part) : undefined,
  );
  const isList = (part: Expression): boolean =>
    isOwn(part) || (part.kind === 'call' && part.name === 'coalesce' && isOwn(part.arguments[0]));
  const isAppend = value.kind === 'binary' && value.operator === '+' && isList(value.left) && isDeterministic(value);
  const appended = isAppend && newest.kind === 'binary' ? newest.right : undefined;
  return { ...clause, items: [{ ...item, value: newest }], pending, appended };
}
