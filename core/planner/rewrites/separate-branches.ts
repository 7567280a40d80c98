/**
 * `OPTIONAL MATCH (p)-->(a) OPTIONAL MATCH (p)-->(b) RETURN p, count(DISTINCT a), collect(DISTINCT b)` pairs every `a` with
 * every `b`, only to take them apart again. Aggregates skip nulls, so the branches can be matched one after the other, each
 * with nulls for the variables of the others. The rows are then a sum and not a product.
 */
import type { Aggregation, BoundQuery, Clause, Expression, VariableId } from '../../binder/index.js';
import type { PlanningContext } from '../context.js';
import { ignoresDuplicates } from '../demand.js';
import type { ClauseOf } from '../plan.js';
import { literal, mentionsAny, renamed } from '../views/tree.js';
import { isAsWritten, isDeterministicClause, variablesDeclaredBy, variablesIn, variablesInClause } from '../walk.js';

interface Branch {
  readonly clauses: Clause[];
  readonly variables: Set<VariableId>;
}

/** A clause that reads what earlier ones bind joins their branch. */
function branchesOf(matches: readonly Clause[], bound: ReadonlySet<VariableId>): Branch[] {
  let branches: Branch[] = [];
  for (const match of matches) {
    const read = variablesInClause(match);
    const joined = branches.filter(({ variables }) => mentionsAny(read, variables));
    const own = variablesDeclaredBy(match).filter((variable) => !bound.has(variable));
    branches = branches.filter((branch) => !joined.includes(branch));
    branches.push({
      clauses: [...joined.flatMap(({ clauses }) => clauses), match],
      variables: new Set([...joined.flatMap(({ variables }) => [...variables]), ...own]),
    });
  }
  return branches;
}

/** The variable that makes the expression null if it is null, where the expression reads no other. */
function subjectOf(expression: Expression): VariableId | null {
  if (expression.kind === 'variable') return expression.variable;
  if (expression.kind === 'property') return subjectOf(expression.subject);
  return expression.kind === 'mapProjection' && variablesIn(expression).size === 1
    ? subjectOf(expression.subject)
    : null;
}

const skipsNulls = ({ name }: Aggregation): boolean => ['count', 'collect', 'sum', 'avg', 'min', 'max'].includes(name);

function separated(
  matches: readonly Clause[],
  aggregate: ClauseOf<'aggregate'>,
  bound: ReadonlySet<VariableId>,
  context: PlanningContext,
): Clause[] | null {
  const branches = branchesOf(matches, bound);
  const inBranches = new Set(branches.flatMap(({ variables }) => [...variables]));
  const readsBranch = (expression: Expression): boolean => mentionsAny(variablesIn(expression), inBranches);
  if (branches.length < 2 || aggregate.keys.some(({ expression }) => readsBranch(expression))) return null;
  const outputs = new Map<VariableId, VariableId>();
  for (const aggregation of aggregate.aggregations) {
    if (!ignoresDuplicates(aggregation) || !isAsWritten(aggregation) || !skipsNulls(aggregation)) return null;
    const [input] = aggregation.arguments;
    if (!readsBranch(input)) continue;
    const subject = subjectOf(input);
    if (subject === null) return null;
    if (!outputs.has(subject)) outputs.set(subject, context.newVariable(context.variableNames[subject]));
  }
  const queries = branches.map(({ clauses, variables }): BoundQuery => {
    const nothing = context.newVariable();
    const results = [...outputs.keys()].map((variable) => (variables.has(variable) ? variable : nothing));
    return {
      clauses: [...clauses, { kind: 'project', items: [{ variable: nothing, expression: literal(null) }] }],
      results,
    };
  });
  return [
    { kind: 'union', branches: queries, outputs: [...outputs.values()], distinct: false },
    { ...aggregate, aggregations: renamed(aggregate.aggregations, outputs) },
  ];
}

export function separateBranches(
  clauses: readonly Clause[],
  outer: ReadonlySet<VariableId>,
  context: PlanningContext,
): readonly Clause[] {
  const result: Clause[] = [];
  for (const clause of clauses) {
    const isOptional = (other: Clause): boolean =>
      other.kind === 'match' && other.optional && isDeterministicClause(other);
    const start = clause.kind === 'aggregate' ? result.findLastIndex((other) => !isOptional(other)) + 1 : result.length;
    let replacement: Clause[] | null = null;
    if (clause.kind === 'aggregate' && result.length - start > 1 && isDeterministicClause(clause)) {
      const bound = new Set([...outer, ...result.slice(0, start).flatMap(variablesDeclaredBy)]);
      replacement = separated(result.slice(start), clause, bound, context);
    }
    if (replacement === null) result.push(clause);
    else result.splice(start, Infinity, ...replacement);
  }
  return result;
}
