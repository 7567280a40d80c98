import type { BoundQuery, Clause, Expression, VariableId } from '../binder/index.js';
import type { Demand, Planned, PlanningContext, Situation } from './context.js';
import { demandsAfter } from './demand.js';
import { clauseWrites, Effects } from './effects.js';
import { planClause, planMatches } from './plan-clause.js';
import type { ClauseOf, Operator } from './plan.js';
import { holdsCursor, rewriteClauses } from './rewrites/clause-rewrites.js';
import { withoutImpliedDistinct } from './rewrites/distinct-ends.js';
import { givesUnorderedRows } from './row-order.js';
import { planWithViews } from './views/choose.js';
import { isDeterministic, isDeterministicClause, variablesDeclaredBy, variablesIn, variablesInClause } from './walk.js';
import { type WantedOrder, wantedOrderAfter } from './wanted-order.js';

/** Generated code nests one level or more for each clause, so a long run of writing clauses is cut. */
const pipelineClausesMax = 32;
/**
 * The most clauses merged into one pattern in a query that writes. A script may look up hundreds of nodes before it
 * links them, and a pipeline cannot be cut inside a pattern.
 */
const writingGroupMax = 8;

/** The clauses since the last pipeline breaker. They run together, a row at a time. */
interface Pipeline {
  readonly effects: Effects;
  clauseCount: number;
  hasWritten: boolean;
  hasBatches: boolean;
  /** The first clause that is still walking the store, if there is one. */
  cursor: { readonly operatorIndex: number; readonly variableIndex: number; canBufferPerRow: boolean } | null;
}

const newPipeline = (): Pipeline => ({
  effects: new Effects(),
  clauseCount: 0,
  hasWritten: false,
  hasBatches: false,
  cursor: null,
});

const isBatched = (clause: Clause): boolean => clause.kind === 'subquery' && clause.batching !== null;

const isPlainMatch = (clause: Clause | undefined): clause is ClauseOf<'match'> =>
  clause?.kind === 'match' &&
  !clause.optional &&
  clause.paths.every((path) => path.selector === null) &&
  isDeterministicClause(clause);

/** Plans the clauses of one query in order, and keeps reads and writes from seeing each other too early. */
class QueryPlanner {
  readonly #clauses: readonly Clause[];
  readonly #writes: boolean;
  readonly #demands: readonly Demand[];
  /** For each variable, the last clause that reads it. */
  readonly #lastRead = new Map<VariableId, number>();
  readonly #operators: Operator[] = [];
  /** The variables that this query has added to the outer row. */
  #own: VariableId[] = [];
  #bound: Set<VariableId>;
  #pipeline = newPipeline();
  #rows: number;
  #cost = 0;
  #satisfiedSort: Clause | null = null;

  constructor(
    query: BoundQuery,
    readonly outer: Situation,
    readonly context: PlanningContext,
  ) {
    this.#clauses = rewriteClauses(query.clauses, outer.bound, context);
    this.#writes = this.#clauses.some(clauseWrites);
    // In a query that writes, an `Eager` may come between any two clauses, and it cannot store a row's weight.
    this.#demands = demandsAfter(this.#clauses, this.#writes ? 'rows' : outer.demand).map((demand) =>
      this.#writes && demand === 'count' ? 'rows' : demand,
    );
    this.#clauses.forEach((clause, index) => variablesInClause(clause).forEach((id) => this.#lastRead.set(id, index)));
    for (const variable of query.results ?? []) this.#lastRead.set(variable, Infinity);
    this.#bound = new Set(outer.bound);
    this.#rows = outer.rows;
  }

  plan(): Planned {
    for (let index = 0; index < this.#clauses.length;) {
      const group = this.#clauses.slice(index, this.#endOfGroup(index));
      if (this.#writes) this.#separate(group, index);
      if (this.#writes && group.some(clauseWrites)) this.context.pathIndexes = this.context.views = [];
      const firstOperator = this.#operators.length;
      if (group[0] !== this.#satisfiedSort) this.#append(this.#planGroup(group, index));
      index += group.length;
      for (const clause of group) this.#countValues(clause);
      for (const operator of this.#operators.slice(firstOperator)) this.#countSought(operator);
      for (const clause of group) this.#declare(clause);
    }
    const operators = this.#writes ? this.#operators : withoutImpliedDistinct(this.#operators, this.context);
    return { operators, rows: this.#rows, cost: this.#cost };
  }

  /** MATCH clauses in a row, with the filters between and after them, are one pattern to the planner. */
  #endOfGroup(start: number): number {
    let end = start + 1;
    if (!this.context.isEnabled('mergeMatches') || !isPlainMatch(this.#clauses[start])) return end;
    const joins = (clause: Clause | undefined): boolean =>
      isPlainMatch(clause) || (clause?.kind === 'filter' && isDeterministicClause(clause));
    const endMax = this.#writes ? start + writingGroupMax : Infinity;
    while (end < endMax && joins(this.#clauses[end])) end++;
    return end;
  }

  #planGroup(group: readonly Clause[], index: number): Planned {
    const last = index + group.length - 1;
    const [clause] = group;
    const situation: Situation = {
      bound: this.#bound,
      rows: this.#rows,
      demand: this.#demands[last],
      isLive: (variable) => (this.#lastRead.get(variable) ?? -1) > last,
      stable: this.outer.stable && !clauseWrites(clause),
    };
    if (clause.kind !== 'match') {
      const isUnordered = clause.kind === 'aggregate' && givesUnorderedRows(this.#clauses.slice(0, index));
      const surroundings = {
        own: this.#own,
        outerRows: this.outer.rows,
        keep: this.#rowsKeptAfter(index),
        isUnordered,
      };
      return planClause(clause, situation, surroundings, this.context);
    }
    const order = this.#wantedOrder(last);
    const planned = planMatches(group, situation, order, this.context);
    if (order !== null && planned.isOrdered) this.#satisfiedSort = order.sort;
    return planned;
  }

  /** An index can give the order only if it is walked once, so nothing before it may give several rows. */
  #wantedOrder(index: number): WantedOrder | null {
    const isFirst = this.#operators.every((operator) => operator.kind === 'project');
    if (this.#writes || !isFirst || !this.context.isEnabled('indexOrder')) return null;
    return wantedOrderAfter(this.#clauses, index);
  }

  #rowsKeptAfter(index: number): Expression[] | null {
    const [first, second] = this.#clauses.slice(index + 1, index + 3);
    const counts = first?.kind === 'skip' ? [first, second] : [first];
    const isLimited = counts.at(-1)?.kind === 'limit' && counts.every(isDeterministicClause);
    if (!isLimited || !this.context.isEnabled('topK')) return null;
    return counts.map((clause) => (clause as ClauseOf<'limit'>).count);
  }

  #append({ operators, rows, cost }: Planned): void {
    for (const operator of operators) this.#operators.push(this.context.note(operator, rows));
    this.#rows = rows;
    this.#cost += cost;
  }

  #countValues(clause: Clause): void {
    const { context } = this;
    const set = (variable: VariableId, count: number): void =>
      void context.valueCounts.set(variable, Math.min(count, this.#rows));
    for (const variable of variablesDeclaredBy(clause)) if (!this.#bound.has(variable)) set(variable, Infinity);
    const derived = clause.kind === 'project' ? clause.items : clause.kind === 'aggregate' ? clause.keys : [];
    for (const { variable, expression } of derived.filter((item) => isDeterministic(item.expression))) {
      set(variable, Math.max(1, ...[...variablesIn(expression)].map((read) => context.valueCountOf(read))));
    }
    if (clause.kind === 'limit') for (const variable of this.#own) set(variable, context.valueCountOf(variable));
    // A sort mixes the rows of different values.
    if (clause.kind === 'sort') for (const variable of this.#own) set(variable, Infinity);
  }

  /**
   * A variable that a seek binds takes only as many values as the seek has rows, which may be fewer than the pattern's.
   */
  #countSought(operator: Operator): void {
    if (operator.kind !== 'indexSeek' && operator.kind !== 'idSeek') return;
    this.context.valueCounts.set(operator.variable, this.context.notes.get(operator)!.estimatedRows);
  }

  #declare(clause: Clause): void {
    if (clause.kind === 'aggregate') {
      this.#bound = new Set(this.outer.bound);
      this.#own = [];
    }
    if (clause.kind === 'aggregate' || clause.kind === 'sort') this.#pipeline = newPipeline();
    for (const variable of variablesDeclaredBy(clause)) {
      if (!this.#bound.has(variable)) this.#own.push(variable);
      this.#bound.add(variable);
    }
  }

  /** Inserts an `Eager` before a clause, or a pattern's clauses, that must not be pipelined with the earlier ones. */
  #separate([clause, ...merged]: readonly Clause[], index: number): void {
    const effects = Effects.of(clause);
    for (const other of merged) effects.include(Effects.of(other));
    const writes = clauseWrites(clause);
    const { cursor, hasWritten, clauseCount } = this.#pipeline;
    const mustBufferAll =
      this.#pipeline.effects.conflictsWith(effects) ||
      // A LIMIT would stop the writes before it.
      (hasWritten && clause.kind === 'limit') ||
      // The outer transaction writes only after the last batch, which would otherwise wait for its locks.
      (this.#pipeline.hasBatches && writes && !isBatched(clause)) ||
      (writes && cursor !== null && !cursor.canBufferPerRow) ||
      clauseCount >= pipelineClausesMax ||
      (clauseCount > 0 && !this.context.isEnabled('skipEager'));
    const liveOf = (variables: readonly VariableId[]): VariableId[] =>
      variables.filter((variable) => (this.#lastRead.get(variable) ?? -1) >= index);

    if (mustBufferAll) {
      this.#own = liveOf(this.#own);
      this.#append({ operators: [{ kind: 'eager', variables: [...this.#own] }], rows: this.#rows, cost: this.#rows });
      this.#pipeline = newPipeline();
    } else if (writes && cursor !== null) {
      // Nothing conflicts, so only each input row's matches are buffered before the write. LOAD CSV can then stream.
      const variables = liveOf(this.#own.slice(cursor.variableIndex));
      const eager = this.context.note({ kind: 'eager', variables }, this.#rows);
      const operators = [...this.#operators.splice(cursor.operatorIndex), eager];
      this.#append({ operators: [{ kind: 'apply', operators, variables }], rows: this.#rows, cost: this.#rows });
      this.#pipeline.cursor = null;
    }
    this.#join(clause, effects, writes);
    this.#pipeline.clauseCount += merged.length;
  }

  #join(clause: Clause, effects: Effects, writes: boolean): void {
    const pipeline = this.#pipeline;
    pipeline.effects.include(effects);
    pipeline.clauseCount++;
    pipeline.hasWritten ||= writes;
    pipeline.hasBatches ||= isBatched(clause);
    if (holdsCursor(clause)) {
      const operatorIndex = this.#operators.length;
      pipeline.cursor ??= { operatorIndex, variableIndex: this.#own.length, canBufferPerRow: operatorIndex > 0 };
    }
    if (pipeline.cursor !== null && !['match', 'filter', 'project', 'unwind'].includes(clause.kind)) {
      pipeline.cursor.canBufferPerRow = false;
    }
  }
}

export function planClauses(query: BoundQuery, outer: Situation, context: PlanningContext): Planned {
  const plan = (written: BoundQuery): Planned => new QueryPlanner(written, outer, context).plan();
  return context.views.length === 0 ? plan(query) : planWithViews(query, outer, context, plan);
}
