/**
 * `WHERE a.id = 1 OR b.id = 2` allows no seek, though each alternative alone would. So the pattern may be matched once
 * for each alternative, leaving out the rows that an earlier one has given. The same goes for `(n:A|B {id: 1})`.
 */
import type { Clause, Expression } from '../../binder/index.js';
import type { ClauseOf } from '../plan.js';
import { allOf, childrenOf, conjunctsOf, isDeterministicClause, variablesIn } from '../walk.js';
import { positiveLabels } from './predicates.js';

const alternativesMax = 16;

const plainFunctions = ['id', 'elementId', 'toInteger', 'toFloat', 'toString', 'toLower', 'toUpper', 'trim'];
const plainKinds = ['literal', 'float', 'parameter', 'variable', 'property', 'subscript', 'list'];

/**
 * Whether a value is only read or converted. A calculation is excluded, since another alternative may be what keeps it
 * from failing.
 */
const isPlain = (part: Expression): boolean =>
  (part.kind === 'call' ? plainFunctions.includes(part.name) : plainKinds.includes(part.kind)) &&
  childrenOf(part).every(isPlain);

/** A condition that a label, an id or an index may answer. */
function isStart(part: Expression): boolean {
  if (part.kind === 'hasLabels') return part.subject.kind === 'variable' && positiveLabels(part)?.rest.length === 0;
  const isSeekable =
    (part.kind === 'compare' && part.operator !== '<>') ||
    (part.kind === 'binary' && ['in', 'startsWith', 'endsWith', 'contains'].includes(part.operator));
  return isSeekable && isPlain(part.left) && isPlain(part.right);
}

const isEquality = (part: Expression): part is Expression & { readonly kind: 'compare' } =>
  part.kind === 'compare' && part.operator === '=';

/** Equalities of one property of one variable are a single seek already. */
function isOneSeek(alternatives: readonly Expression[]): boolean {
  const subjects = alternatives.map((part) => {
    if (!isEquality(part)) return null;
    const keys = [part.left, part.right].flatMap((side) => (side.kind === 'property' ? [side.key] : []));
    return JSON.stringify([[...variablesIn(part)], keys]);
  });
  return subjects.every((subject) => subject !== null && subject === subjects[0]);
}

/** The alternatives of a disjunction that is worth splitting. Empty for any other condition. */
function alternativesOf(part: Expression): readonly Expression[] {
  const alternatives =
    part.kind === 'hasLabels' && part.test.kind === 'or'
      ? part.test.operands.map((test): Expression => ({ ...part, test }))
      : part.kind === 'or'
        ? part.operands
        : [];
  const areStarts = alternatives.length <= alternativesMax && alternatives.flatMap(conjunctsOf).every(isStart);
  return areStarts && !isOneSeek(alternatives) ? alternatives : [];
}

function isNotTrue(condition: Expression): Expression {
  const [yes, no] = [true, false].map((value): Expression => ({ kind: 'literal', value }));
  return { kind: 'case', branches: [{ when: condition, then: no }], otherwise: yes };
}

function conditionsOf(clause: ClauseOf<'match' | 'filter'>): Expression[] {
  if (clause.kind === 'filter') return conjunctsOf(clause.predicate);
  // The WHERE of a shortest path decides which path is the shortest.
  if (clause.paths.some((path) => path.selector !== null)) return [];
  return [clause.where, ...clause.paths.flatMap((path) => path.predicates)].flatMap(conjunctsOf);
}

/** The clause with other conditions in place of one, which may stand in its WHERE or in a path. */
function replacing(clause: ClauseOf<'match' | 'filter'>, old: Expression, conditions: readonly Expression[]): Clause {
  const others = (predicate: Expression | null): Expression[] => conjunctsOf(predicate).filter((part) => part !== old);
  if (clause.kind === 'filter') return { ...clause, predicate: allOf([...conditions, ...others(clause.predicate)])! };
  const paths = clause.paths.map((path) => ({ ...path, predicates: path.predicates.flatMap(others) }));
  return { ...clause, paths, where: allOf([...conditions, ...others(clause.where)]) };
}

/** Lists of clauses whose rows together are those of `clauses`, each once. Empty if there is no such disjunction. */
export function splitByDisjunction(clauses: readonly Clause[]): Clause[][] {
  if (!clauses.every(isDeterministicClause)) return [];
  for (const [index, clause] of clauses.entries()) {
    if (clause.kind !== 'match' && clause.kind !== 'filter') continue;
    const disjunctions = conditionsOf(clause).filter((part) => alternativesOf(part).length > 0);
    // An equality is the likeliest to narrow the search.
    const disjunction = disjunctions.find((part) => alternativesOf(part).every(isEquality)) ?? disjunctions[0];
    if (disjunction === undefined) continue;
    return alternativesOf(disjunction).map((alternative, position, all) =>
      clauses.with(index, replacing(clause, disjunction, [alternative, ...all.slice(0, position).map(isNotTrue)])),
    );
  }
  return [];
}
