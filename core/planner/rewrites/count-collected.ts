/** A list that is collected only for its size is counted instead. That holds no items, and a view can keep it. */
import type { BoundQuery, Clause, Expression, VariableId } from '../../binder/index.js';
import { literal, mapExpressions, mentionsAny } from '../views/tree.js';
import { isAsWritten, variablesInClause } from '../walk.js';

const isOneOf = (part: Expression | undefined, variables: ReadonlySet<VariableId>): boolean =>
  part?.kind === 'variable' && variables.has(part.variable);

/** The clauses with the count in place of the list's size, or null if they or the results need more of the list. */
function withCount(list: VariableId, later: readonly Clause[], results: BoundQuery['results']): Clause[] | null {
  const aliases = new Set([list]);
  const replaceSizes = (clause: Clause, replace: (variable: Expression) => Expression): Clause =>
    mapExpressions(clause, (part) =>
      part.kind === 'call' && part.name === 'size' && isOneOf(part.arguments[0], aliases)
        ? replace(part.arguments[0])
        : undefined,
    );
  const counted: Clause[] = [];
  for (const clause of later) {
    if (!mentionsAny(variablesInClause(clause), aliases)) {
      counted.push(clause);
      continue;
    }
    let uses = clause;
    if (clause.kind === 'project') {
      for (const { variable, expression } of clause.items) if (isOneOf(expression, aliases)) aliases.add(variable);
      uses = { ...clause, items: clause.items.filter(({ variable }) => !aliases.has(variable)) };
    }
    if (mentionsAny(variablesInClause(replaceSizes(uses, () => literal(0))), aliases)) return null;
    counted.push(replaceSizes(clause, (variable) => variable));
  }
  return mentionsAny(results ?? [], aliases) ? null : counted;
}

export function countCollected(query: BoundQuery): BoundQuery {
  let { clauses } = query;
  for (let at = 0; at < clauses.length; at++) {
    const clause = clauses[at];
    if (clause.kind !== 'aggregate') continue;
    let { aggregations } = clause;
    for (const [place, aggregation] of clause.aggregations.entries()) {
      if (aggregation.name !== 'collect' || !isAsWritten(aggregation)) continue;
      const later = withCount(aggregation.variable, clauses.slice(at + 1), query.results);
      if (later === null) continue;
      aggregations = aggregations.with(place, { ...aggregation, name: 'count' });
      clauses = [...clauses.slice(0, at), { ...clause, aggregations }, ...later];
    }
  }
  return clauses === query.clauses ? query : { ...query, clauses };
}
