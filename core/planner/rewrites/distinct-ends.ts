/**
 * A search gives each end once for each input row. If its input rows are distinct, a DISTINCT after it drops nothing
 * and is removed. If they may not be, it is cheaper to deduplicate the sources first, which also saves searches.
 */
import type { Aggregation, Expression, VariableId } from '../../binder/index.js';
import type { PlanningContext } from '../context.js';
import type { Aggregate, Operator, Search } from '../plan.js';
import { inputsOf, isDeterministic, variablesIn } from '../walk.js';

const variableOf = (expression: Expression | undefined): VariableId[] =>
  expression?.kind === 'variable' ? [expression.variable] : [];

const givesEachEndOnce = ({ spec, count }: Search): boolean =>
  spec.selection === 'shortest' && count.kind === 'literal' && count.value === 1;

/**
 * The variables that must be a unique key of an operator's input for `keys` to be one of its output. Null if none do.
 */
function keysBefore(operator: Operator, keys: ReadonlySet<VariableId>): ReadonlySet<VariableId> | null {
  switch (operator.kind) {
    case 'filter':
    case 'requireEntity':
    case 'skip':
    case 'limit':
      return keys;
    case 'project':
      return new Set([
        ...keys,
        ...operator.items.flatMap((item) => (keys.has(item.variable) ? variableOf(item.expression) : [])),
      ]);
    case 'nodeScan':
    case 'idSeek':
      return keys.has(operator.variable) ? keys : null;
    case 'indexSeek':
      return keys.has(operator.variable) || (operator.unique && !operator.equal.some(({ isList }) => isList))
        ? keys
        : null;
    case 'search':
      return givesEachEndOnce(operator) &&
        (operator.into || keys.has(operator.nodes.at(operator.spec.fromRight ? 0 : -1)!))
        ? keys
        : null;
    default:
      return null;
  }
}

/** Whether no two rows of the operators agree in all the keys. */
function areDistinct(operators: readonly Operator[], keys: ReadonlySet<VariableId>): boolean {
  const last = operators.at(-1);
  if (last === undefined) return true;
  if (last.kind === 'distinct') return last.variables.every((variable) => keys.has(variable));
  if (last.kind === 'aggregate') return last.keys.every(({ variable }) => keys.has(variable));
  const before = keysBefore(last, keys);
  return before !== null && areDistinct(operators.slice(0, -1), before);
}

/** Puts a DISTINCT on the source before the last search, if all that follows depends on that search's ends alone. */
function withDistinctSources(
  operators: readonly Operator[],
  { keys, aggregations }: Aggregate,
  context: PlanningContext,
): Operator[] | null {
  const at = operators.findLastIndex(({ kind }) => kind !== 'filter');
  const search = operators[at];
  if (search?.kind !== 'search' || search.origin !== 'pattern' || search.into || search.taken.length > 0) return null;
  // A filter's error is deferred to the end of its pattern, and a DISTINCT here would raise it too early.
  if (operators.slice(0, at).some(({ kind }) => kind === 'filter')) return null;
  // Residual predicates may be nondeterministic, and the variables that they read are not in the search's `given`.
  if (search.links.some((link) => link.residualPredicates.length > 0)) return null;
  const ends = [search.nodes[0], search.nodes.at(-1)!];
  const read = [
    ...operators.slice(at + 1).flatMap((operator) => (operator.kind === 'filter' ? [operator.predicate] : [])),
    ...keys.map(({ expression }) => expression),
    ...aggregations.flatMap(inputsOf),
  ];
  const variables = [...search.given, ...read.flatMap((expression) => [...variablesIn(expression)])];
  if (!aggregations.every(({ distinct }) => distinct) || !read.every(isDeterministic)) return null;
  if (!variables.every((variable) => ends.includes(variable))) return null;
  const distinct: Operator = { kind: 'distinct', variables: [ends[search.spec.fromRight ? 1 : 0]] };
  const rows = context.notes.get(operators[at - 1])?.estimatedRows ?? 1;
  return operators.toSpliced(at, 0, context.note(distinct, rows));
}

function withAggregate(before: Operator[], aggregate: Aggregate, context: PlanningContext): Operator[] {
  const groups = aggregate.keys.flatMap(({ expression }) => variableOf(expression));
  const isImpliedBy = (
    operators: readonly Operator[],
    { distinct, weight, arguments: [value] }: Aggregation,
  ): boolean => distinct && weight === undefined && areDistinct(operators, new Set([...groups, ...variableOf(value)]));
  const helps = (operators: readonly Operator[] | null): boolean =>
    operators !== null && aggregate.aggregations.some((aggregation) => isImpliedBy(operators, aggregation));
  const operators = helps(before) ? before : withDistinctSources(before, aggregate, context);
  if (operators === null || !helps(operators)) return [...before, aggregate];
  const aggregations = aggregate.aggregations.map((item) =>
    isImpliedBy(operators, item) ? { ...item, distinct: false } : item,
  );
  return [...operators, context.note({ ...aggregate, aggregations }, context.notes.get(aggregate)!.estimatedRows)];
}

/** For operators that only read. */
export function withoutImpliedDistinct(operators: readonly Operator[], context: PlanningContext): readonly Operator[] {
  if (!context.isEnabled('impliedDistinct') || !operators.some(({ kind }) => kind === 'search')) return operators;
  return operators.reduce<Operator[]>((before, operator) => {
    if (operator.kind === 'aggregate') return withAggregate(before, operator, context);
    const isImplied = operator.kind === 'distinct' && areDistinct(before, new Set(operator.variables));
    return isImplied ? before : [...before, operator];
  }, []);
}
