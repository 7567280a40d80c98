/** A subquery that is only measured, compared or looked into gives no more rows than that takes. */
import type { BoundQuery, Clause, Expression, MatchClause, PathPattern, VariableId } from '../../binder/index.js';
import { hasPart, literal, mapExpressions } from '../views/tree.js';
import { childrenOf, expressionsOf, isDeterministic, localsOf, variablesDeclaredBy, visitQuery } from '../walk.js';

type Subquery = Expression & { readonly kind: 'subquery' };

const isCollected = (part: Expression | undefined): part is Subquery =>
  part?.kind === 'subquery' && part.mode === 'collect' && isDeterministic(part);

/** Whether a variable may hold something other than an entity when a pattern meets it. */
type MayBeValue = (variable: VariableId) => boolean;

/** Whether evaluating an item raises no error. `entities` are the variables that are sure to hold one. */
function cannotFail(item: Expression, entities: readonly VariableId[], mayBeValue: MayBeValue): boolean {
  const isEntity = (part: Expression): boolean => part.kind === 'variable' && entities.includes(part.variable);
  if (item.kind === 'property') return isEntity(item.subject);
  if (item.kind === 'mapProjection' && !isEntity(item.subject)) return false;
  if (isCollected(item)) {
    const match = matchBehind(item, entities, mayBeValue);
    return match !== null && isBare(match, (variable) => !entities.includes(variable) && mayBeValue(variable));
  }
  const isPlain = ['variable', 'literal', 'parameter', 'list', 'map', 'mapProjection'].includes(item.kind);
  return isPlain && childrenOf(item).every((child) => cannotFail(child, entities, mayBeValue));
}

/** Whether a pattern is made of single steps between entities, and tests only their labels. */
function isBare({ paths, where }: MatchClause, mayBeValue: MayBeValue): boolean {
  const isBarePath = ({ nodes, links, predicates, selector }: PathPattern): boolean => {
    const isLabelTest = (part: Expression): boolean =>
      part.kind === 'hasLabels' &&
      childrenOf(part).length === 1 &&
      part.subject.kind === 'variable' &&
      nodes.includes(part.subject.variable);
    const hasSingleSteps = links.every((link) => link.kind === 'relationship' && !mayBeValue(link.variable));
    return selector === null && hasSingleSteps && !nodes.some(mayBeValue) && predicates.every(isLabelTest);
  };
  return where === null && paths.every(isBarePath);
}

/** The pattern of a list of matches, if nothing is lost by not computing the items: no error, that is. */
function matchBehind(list: Subquery, outer: readonly VariableId[], mayBeValue: MayBeValue): MatchClause | null {
  const [match, ...rest] = list.query.clauses;
  if (match?.kind !== 'match') return null;
  const entities = match.paths.flatMap(({ nodes, links }) => [
    ...nodes,
    ...links.flatMap((link) => (link.kind === 'relationship' ? [link.variable] : [])),
  ]);
  const isPlain = (item: Expression): boolean => cannotFail(item, [...outer, ...entities], mayBeValue);
  return rest.every((clause) => clause.kind === 'project' && expressionsOf(clause).every(isPlain)) ? match : null;
}

/** The size of a list of matches is their number. */
function asCount(part: Expression, mayBeValue: MayBeValue): Expression {
  const list = part.kind === 'call' && part.name === 'size' ? part.arguments[0] : undefined;
  const match = isCollected(list) ? matchBehind(list, [], mayBeValue) : null;
  return match === null ? part : { kind: 'subquery', mode: 'count', query: { clauses: [match], results: null } };
}

/** The variables that come from outside the clauses, or that anything but a pattern declares in them. */
function valueVariables(clauses: readonly Clause[], outer: ReadonlySet<VariableId>): Set<VariableId> {
  const variables = new Set(outer);
  const add = (declared: readonly VariableId[]): void => declared.forEach((variable) => variables.add(variable));
  visitQuery(
    { clauses, results: null },
    {
      expression: (part) => add(localsOf(part)),
      clause: (clause) =>
        add(clause.kind === 'match' ? [] : clause.kind === 'foreach' ? [clause.variable] : variablesDeclaredBy(clause)),
    },
  );
  return variables;
}

function withBound(side: Expression, other: Expression): Expression {
  const isFixed = other.kind === 'literal' || other.kind === 'parameter';
  const isCount = side.kind === 'subquery' && side.mode === 'count' && isDeterministic(side);
  return isCount && isFixed ? { ...side, comparedWith: other } : side;
}

function firstOnly({ query, ...rest }: Subquery): Subquery {
  const limited: BoundQuery = { ...query, clauses: [...query.clauses, { kind: 'limit', count: literal(1) }] };
  return { ...rest, query: limited };
}

function shortened(part: Expression, mayBeValue: MayBeValue): Expression {
  if (part.kind === 'compare') {
    const [left, right] = [asCount(part.left, mayBeValue), asCount(part.right, mayBeValue)];
    const sides = { left: withBound(left, right), right: withBound(right, left) };
    return sides.left === part.left && sides.right === part.right ? part : { ...part, ...sides };
  }
  if (part.kind === 'call' && ['head', 'isEmpty'].includes(part.name) && isCollected(part.arguments[0])) {
    return { ...part, arguments: [firstOnly(part.arguments[0])] };
  }
  return asCount(part, mayBeValue);
}

export function shortenSubqueries(clauses: readonly Clause[], outer: ReadonlySet<VariableId>): readonly Clause[] {
  let values: Set<VariableId> | undefined;
  const mayBeValue: MayBeValue = (variable) => (values ??= valueVariables(clauses, outer)).has(variable);
  const isShortened = (part: Expression): boolean => shortened(part, mayBeValue) !== part;
  // Nested queries are rewritten when they are planned.
  const replace = (part: Expression, isNested: boolean): Expression | undefined =>
    isNested || part.kind === 'subquery' ? part : isShortened(part) ? shortened(part, mayBeValue) : undefined;
  return clauses.map((clause) =>
    expressionsOf(clause).some((part) => hasPart(part, isShortened)) ? mapExpressions(clause, replace) : clause,
  );
}
