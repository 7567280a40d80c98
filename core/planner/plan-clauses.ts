import type { BoundQuery, Clause, Expression, Presorted, VariableId } from '../binder/index.js';
import type { Demand, Planned, PlanningContext, Situation } from './context.js';
import { demandsAfter } from './demand.js';
import { clauseWrites, Effects } from './effects.js';
import { planClause, planMatches } from './plan-clause.js';
import type { Operator } from './plan.js';
import { holdsCursor, rewriteClauses } from './rewrites/clause-rewrites.js';
import { countCollected } from './rewrites/count-collected.js';
import { withoutImpliedDistinct } from './rewrites/distinct-ends.js';
import { giveAtMostOneRow, givesUnorderedRows } from './row-order.js';
import { planWithViews } from './views/choose.js';
import {
  isDeterministic,
  isDeterministicClause,
  isPlainMatch,
  variableExpression,
  variablesDeclaredBy,
  variablesIn,
  variablesInClause,
} from './walk.js';
import { type GivenOrder, rowsKeptAt, rowsWantedAfter, type WantedOrder, wantedOrderAfter } from './wanted-order.js';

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
  /** The order in which an index gives the rows, until the clause that wants it. */
  #order: (WantedOrder & GivenOrder) | null = null;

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
      if (this.#writes && group.some(clauseWrites)) {
        this.context.pathIndexes = this.context.views = [];
        this.context.mayHaveWritten = true;
      }
      const firstOperator = this.#operators.length;
      this.#append(this.#planGroup(group, index));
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
      rowsWanted: clause.kind === 'match' ? this.#rowsWanted(last) : undefined,
      stable: this.outer.stable && !clauseWrites(clause),
    };
    if (clause.kind === 'match') {
      const order = this.#wantedOrder(last);
      const planned = planMatches(group, situation, order, this.context);
      if (order !== null && planned.order !== undefined) this.#order = { ...order, ...planned.order };
      return planned;
    }
    const order = this.#order?.clause === clause ? this.#order : null;
    if (order !== null && this.#isSorted(order)) return { operators: [], rows: this.#rows, cost: 0 };
    if (order !== null && order.use !== 'sort') this.#stopEarly(order);
    const presorted: Presorted | undefined =
      order?.use === 'sort' ? { read: order.variable, keyCount: order.keyCount } : undefined;
    const surroundings = {
      own: this.#own,
      outerRows: this.outer.rows,
      keep: this.context.isEnabled('topK') ? rowsKeptAt(this.#clauses, index + 1) : null,
      presorted,
      seek: clause.kind === 'skip' ? this.#lastSeek() : undefined,
      isUnordered: clause.kind === 'aggregate' && givesUnorderedRows(this.#clauses.slice(0, index)),
    };
    return planClause(clause, situation, surroundings, this.context);
  }

  /** Of the rows that one row leads to. The LIMIT is shared among all that one outer row leads to. */
  #rowsWanted(index: number): number | undefined {
    const wanted = rowsWantedAfter(this.#clauses, index, this.outer.rowsWanted, this.context);
    return wanted === undefined ? undefined : (wanted * this.outer.rows) / this.#rows;
  }

  #wantedOrder(index: number): WantedOrder | null {
    // Stopping early would also stop the writes of the same pipeline.
    if (!this.context.isEnabled('indexOrder') || this.#pipeline.hasWritten) return null;
    const order = wantedOrderAfter(this.#clauses, index, giveAtMostOneRow(this.#operators), this.context);
    // In a query that writes, a sort stays as a pipeline breaker, and an `Eager` may drop the variable that has the order.
    const isOfUse = !this.#writes || order?.use === 'extreme' || (order?.use === 'sort' && order.keep !== null);
    return isOfUse ? order : null;
  }

  #lastSeek(): VariableId | undefined {
    const last = this.#operators.findLast(({ kind }) => kind !== 'project');
    const isRange = last?.kind === 'indexSeek' && (last.condition === null || last.condition.kind === 'range');
    return isRange && this.context.isEnabled('indexOrder') ? last.variable : undefined;
  }

  #isSorted({ use, isOverall, isWhole, keys, keyCount }: WantedOrder & GivenOrder): boolean {
    return use === 'sort' && !this.#writes && isOverall && isWhole && keyCount === keys.length;
  }

  /** Gives an aggregate only the first rows of an ordered input. */
  #stopEarly({ variable, keys, keyCount, keep, rowsWanted }: WantedOrder & GivenOrder): void {
    const subject = variableExpression(variable);
    const ordered = keys.slice(0, keyCount).map(({ key }): Expression => ({ kind: 'property', subject, key }));
    const limit: Operator =
      keep === null
        ? { kind: 'limit', count: { kind: 'literal', value: 1 } }
        : { kind: 'firstRuns', keys: ordered, keep };
    this.#append({
      operators: [limit],
      rows: Math.max(1, Math.min(this.#rows, rowsWanted * this.outer.rows)),
      cost: 0,
    });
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

export function planClauses(given: BoundQuery, outer: Situation, context: PlanningContext): Planned {
  // This rewrite comes before the others because it decides which views fit.
  const query = context.isEnabled('countCollected') ? countCollected(given) : given;
  const plan = (written: BoundQuery): Planned => new QueryPlanner(written, outer, context).plan();
  return context.views.length === 0 ? plan(query) : planWithViews(query, outer, context, plan);
}
