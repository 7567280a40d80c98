/** `MATCH p = (a)-[*]->(b) RETURN b, min(length(p))` needs one shortest path for each pair of ends, not every path. */
import type { Aggregation, Clause, Expression, PathPattern, VariableId } from '../../binder/index.js';
import { ignoresDuplicates } from '../demand.js';
import type { ClauseOf } from '../plan.js';
import { inputsOf, isAsWritten, isDeterministicClause, variablesIn, variablesOfPath } from '../walk.js';

function isLeastLength({ name, arguments: [input] }: Aggregation, path: VariableId | null): boolean {
  const measured = name === 'min' && input.kind === 'call' && input.name === 'length' ? input.arguments[0] : null;
  return measured?.kind === 'variable' && measured.variable === path;
}

/**
 * Whether the path is one repeated link with a minimum of 0 or 1. With a higher minimum the shortest walk may not be a
 * trail, and a search would gain little.
 */
function isOneRepetition({ selector, links: [link, ...others] }: PathPattern): boolean {
  return selector === null && others.length === 0 && link?.kind === 'repeat' && link.min <= 1;
}

function needsOnlyShortest(match: ClauseOf<'match'>, { keys, aggregations }: ClauseOf<'aggregate'>): boolean {
  const [path, ...otherPaths] = match.paths;
  if (otherPaths.length > 0 || match.repeatable || !isOneRepetition(path)) return false;
  const others = aggregations.filter(
    (aggregation) => !isAsWritten(aggregation) || !isLeastLength(aggregation, path.variable),
  );
  if (others.length === aggregations.length || !others.every(ignoresDuplicates)) return false;
  const inside = variablesOfPath(path).filter((variable) => !path.nodes.includes(variable));
  const readsInside = (part: Expression): boolean => inside.some((variable) => variablesIn(part).has(variable));
  return ![
    ...path.predicates,
    ...(match.where === null ? [] : [match.where]),
    ...keys.map((key) => key.expression),
    ...others.flatMap(inputsOf),
  ].some(readsInside);
}

export function searchLeastLengths(clauses: readonly Clause[]): Clause[] {
  return clauses.map((clause, index) => {
    const next = clauses[index + 1];
    if (clause.kind !== 'match' || next?.kind !== 'aggregate' || !needsOnlyShortest(clause, next)) return clause;
    if (![clause, next].every(isDeterministicClause)) return clause;
    const selector = { kind: 'shortest', count: { kind: 'literal', value: 1 } } as const;
    return { ...clause, paths: [{ ...clause.paths[0], selector }] };
  });
}
