/**
 * Splits a heavy read into two plans, to use all cores. Every thread runs the `partial` plan on the same version. At
 * one point in it the rows are divided into numbered morsels, and each thread processes only the morsels that it
 * claims, up to an aggregate or a top-k. The `merge` plan combines the threads' rows and does the rest.
 *
 * Partial rows carry their morsel's number and are merged in that order, so groups and ties come out as they do on one
 * thread. Only a sum or mean of floats that is not `unordered` may differ, in its last digits.
 */
import type { Aggregation, Assignment, Expression, VariableId } from '../binder/index.js';
import type { FunctionTable } from '../callables/index.js';
import type { Aggregate, Operator, Plan, Sort } from './plan.js';
import { outputsOf, variableExpression as read } from './walk.js';

export interface SplitPlan {
  readonly partial: Plan;
  readonly merge: Plan;
}

/** Enough morsels to balance the load despite hubs and threads that start late. */
const morselCount = 256;
const morselRowsMax = 1024;
/** Fewer rows than this are not divided into morsels, since one of them could be most of the work. */
const splitRowsMin = 16;
/** A scan of at least this many nodes is cut by ids, so that no thread looks at the nodes of another. */
const rangedScanRowsMin = 20_000;

/** The values of a DISTINCT aggregate are grouped by the threads, sent, and hashed again. That costs so many rows of other work. */
const workPerDistinctRowMin = 3;

const rowsOf = (operator: Operator, plan: Plan): number => plan.notes.get(operator)?.estimatedRows ?? 0;

/** Whether an operator's handling of a row depends on the rows before it. */
const isSequential = ({ kind }: Operator): boolean =>
  ['aggregate', 'sort', 'eager', 'distinct', 'limit', 'firstRuns', 'skip'].includes(kind);

function isMergeable(operator: Operator, functions: FunctionTable): operator is Aggregate | Sort {
  if (operator.kind === 'sort') return operator.keep !== null;
  return (
    operator.kind === 'aggregate' &&
    operator.aggregations.every(({ name, distinct, arguments: inputs }) =>
      distinct ? inputs.length === 1 : functions.stateWidthOf(name) !== null,
    )
  );
}

/** Whether the partial rows would hold a list that was collected once for many. Each would travel with a copy. */
function carriesSharedList(end: Aggregate | Sort, before: readonly Operator[], plan: Plan): boolean {
  const lists = new Set<VariableId>();
  const isShared = ({ expression }: Pick<Assignment, 'expression'>): boolean =>
    expression.kind === 'variable' && lists.has(expression.variable);
  for (const operator of before) {
    const passed = operator.kind === 'project' ? operator.items : operator.kind === 'aggregate' ? operator.keys : [];
    for (const { variable } of passed.filter(isShared)) lists.add(variable);
    if (operator.kind !== 'aggregate' || rowsOf(operator, plan) >= splitRowsMin) continue;
    for (const { name, variable } of operator.aggregations) if (name === 'collect') lists.add(variable);
  }
  return end.kind === 'aggregate' ? end.keys.some(isShared) : end.variables.some((variable) => lists.has(variable));
}

/** The rows that an operator and those nested in it are expected to give. */
function workOf(operator: Operator, plan: Plan): number {
  const nested = 'operators' in operator ? operator.operators : operator.kind === 'repeat' ? operator.step : [];
  return nested.reduce((sum, inner) => sum + workOf(inner, plan), rowsOf(operator, plan));
}

/** The rows whose values a DISTINCT aggregate takes. */
function distinctRowsOf(end: Aggregate | Sort, before: Operator, plan: Plan): number {
  const isDistinct = end.kind === 'aggregate' && end.aggregations.some(({ distinct }) => distinct);
  return isDistinct ? rowsOf(before, plan) : 0;
}

/**
 * A pattern that is only counted may be one `countApply` for one row, which leaves nothing to divide. So its first
 * operators are moved out in front of it, until one gives enough rows.
 */
function withCountOpened(plan: Plan, eagerly: boolean): Plan {
  const operators = [...plan.operators];
  for (let at = 0; at < operators.length;) {
    const count = operators[at];
    const [first, ...rest] = count.kind === 'countApply' ? count.operators : [];
    const isPlain = count.kind === 'countApply' && count.mode === 'count' && !count.optional;
    // A step with only checks after it is counted from a degree, and is better left inside.
    const isDivisible =
      first?.kind === 'countApply' || rest.some(({ kind }) => kind !== 'filter' && kind !== 'different');
    if (isPlain && isDivisible && !count.operators.some(isSequential))
      operators.splice(at, 1, first, ...(rest.length === 0 ? [] : [{ ...count, operators: rest, memo: null }]));
    else if (eagerly || rowsOf(count, plan) >= splitRowsMin) break;
    else at++;
  }
  return { ...plan, operators };
}

/** Chooses where to split. Morsels start after the operator at `cut`, and end at the aggregate or sort at `end`. */
function choosePlaces(plan: Plan, functions: FunctionTable, eagerly: boolean): { cut: number; end: number } | null {
  const { operators } = plan;
  const work = operators.map((operator) => workOf(operator, plan));
  const total = work.reduce((sum, rows) => sum + rows, 0);
  let best: { cut: number; end: number; work: number } | null = null;
  let cut = -1;
  for (const [index, operator] of operators.entries()) {
    if (cut >= 0 && isMergeable(operator, functions) && !carriesSharedList(operator, operators.slice(0, index), plan)) {
      const shared = work.slice(cut, index).reduce((sum, rows) => sum + rows, 0);
      const isWorthIt =
        eagerly || shared >= workPerDistinctRowMin * distinctRowsOf(operator, operators[index - 1], plan);
      if (isWorthIt && shared > (best?.work ?? -1)) best = { cut, end: index, work: shared };
    }
    if (isSequential(operator)) cut = -1;
    const isPlentiful = eagerly || rowsOf(operator, plan) >= splitRowsMin;
    if (cut < 0 && isPlentiful && operator.kind !== 'storedCount' && plan.notes.has(operator)) cut = index;
  }
  return best !== null && (eagerly || best.work * 2 >= total) ? best : null;
}

/**
 * Null if the plan cannot be split. The plan must give the same rows in the same order on every thread. The merge plan
 * reads the partial rows from the literal at `rowsLiteral`. `eagerly` splits also what is too small to gain, for tests.
 */
export function splitPlan(
  whole: Plan,
  functions: FunctionTable,
  rowsLiteral: number,
  eagerly: boolean,
): SplitPlan | null {
  const plan = withCountOpened(whole, eagerly);
  const places = plan.writes ? null : choosePlaces(plan, functions, eagerly);
  if (places === null) return null;
  const { cut, end } = places;
  const { presorted } = plan.operators[end] as Partial<Sort>;
  // A top-k that ends a seek early reads far fewer rows than the threads would, which number all of them.
  const isEndedEarly = (operator: Operator): boolean =>
    operator.kind === 'indexSeek' && operator.variable === presorted?.read;
  if (plan.operators.slice(0, cut + 1).some(isEndedEarly)) return null;
  const variableNames = [...plan.variableNames];
  const declare = (): VariableId => variableNames.push(null) - 1;
  const morsel = declare();
  // Threads number the rows up to the morsel alike, so none of them may skip any.
  const isDividedLate = plan.operators.slice(0, cut + 1).some(({ kind }) => kind === 'view');
  const breaker = { ...(plan.operators[end] as Aggregate | Sort), ...(isDividedLate && { presorted: undefined }) };
  const halves =
    breaker.kind === 'sort' ? splitSort(breaker, morsel, declare) : splitAggregate(breaker, morsel, declare, functions);
  const row = declare();
  const cell = (index: number): Expression => ({
    kind: 'subscript',
    subject: read(row),
    index: { kind: 'literal', value: index },
  });
  const partial = [...upToMorsel(plan, cut, morsel), ...plan.operators.slice(cut + 1, end), ...halves.partial];
  const merge: Operator[] = [
    { kind: 'unwind', variable: row, list: { kind: 'parameter', name: rowsLiteral } },
    { kind: 'sort', keys: [{ expression: cell(0), descending: false }], variables: [row], keep: null },
    { kind: 'project', items: halves.columns.map((variable, index) => ({ variable, expression: cell(index) })) },
    ...halves.merge,
    ...plan.operators.slice(end + 1),
  ];
  return {
    partial: { ...plan, variableNames, operators: partial, results: halves.columns },
    merge: { ...plan, variableNames, operators: merge },
  };
}

function upToMorsel(plan: Plan, cut: number, variable: VariableId): Operator[] {
  const last = plan.operators[cut];
  const rows = rowsOf(last, plan);
  const size = Math.max(1, Math.min(morselRowsMax, Math.floor(rows / morselCount)));
  if (cut === 0 && last.kind === 'nodeScan' && rows >= rangedScanRowsMin) {
    return [{ kind: 'morsel', variable, size, scan: last }];
  }
  return [...plan.operators.slice(0, cut + 1), { kind: 'morsel', variable, size, scan: null }];
}

interface Halves {
  readonly partial: readonly Operator[];
  /** The columns of a partial row. The merge sorts the rows by the first. */
  readonly columns: readonly VariableId[];
  readonly merge: readonly Operator[];
}

function splitSort(sort: Sort, morsel: VariableId, declare: () => VariableId): Halves {
  const items = sort.keys.map(({ expression }) => ({ variable: declare(), expression }));
  const keys = sort.keys.map(({ descending }, index) => ({ expression: read(items[index].variable), descending }));
  const columns = [morsel, ...items.map(({ variable }) => variable), ...sort.variables];
  return {
    partial: [
      { kind: 'project', items },
      { ...sort, keys, variables: columns },
    ],
    columns,
    merge: [{ ...sort, keys }],
  };
}

function splitAggregate(
  { keys, aggregations }: Aggregate,
  morsel: VariableId,
  declare: () => VariableId,
  functions: FunctionTable,
): Halves {
  const partialKeys: Assignment[] = keys.map(({ expression }) => ({ variable: declare(), expression }));
  const mergeKeys = keys.map(({ variable }, index) => ({ variable, expression: read(partialKeys[index].variable) }));
  const partials: Aggregation[] = [];
  const merged: Aggregation[] = [];
  const groupedBy = (expression: Expression): Expression => {
    const variable = declare();
    partialKeys.push({ variable, expression });
    return read(variable);
  };
  for (const aggregation of aggregations) {
    const { name, distinct, arguments: inputs, weight } = aggregation;
    if (distinct) {
      // Which values are distinct is known only at the merge, so the threads group by them.
      merged.push({ ...aggregation, arguments: [groupedBy(inputs[0])], weight: weight && groupedBy(weight) });
    } else {
      const state = Array.from({ length: functions.stateWidthOf(name)! }, declare);
      partials.push({ ...aggregation, givesState: state });
      merged.push({ ...aggregation, arguments: state.map(read), weight: undefined, takesState: true });
    }
  }
  const first = declare();
  const columns = [first, ...partialKeys.map(({ variable }) => variable), ...partials.flatMap(outputsOf)];
  const order: Aggregation = { variable: first, name: 'min', distinct: false, arguments: [read(morsel)] };
  const needsOrder = partialKeys.length > 0 || partials.some(({ name }) => name === 'min' || name === 'max');
  return {
    partial: [
      { kind: 'aggregate', keys: partialKeys, aggregations: needsOrder ? [...partials, order] : partials },
      { kind: 'project', items: needsOrder ? [] : [{ variable: first, expression: { kind: 'literal', value: 0 } }] },
    ],
    columns,
    merge: [{ kind: 'aggregate', keys: mergeKeys, aggregations: merged }],
  };
}
