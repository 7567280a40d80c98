/**
 * A view's definition, taken apart into a pattern and a chain of tables. Every expression is written in the pattern's
 * variables and the aggregates of earlier tables, so that a query can be compared with any table at once.
 */

import type { BoundStatement, Clause, Expression, SortKey, VariableId } from '../../binder/index.js';
import { DatabaseError } from '../../errors/index.js';
import type { TableLayout, ViewProgram } from '../../index/index.js';
import { childrenOf, localsOf, variableExpression, variablesIn } from '../walk.js';
import { type Body, Definitions, type Edge, patternVariablesOf, readBody, variablesOfBody } from './body.js';
import { Correspondence } from './correspondence.js';
import { EntityFlow } from './entity-flow.js';
import {
  defineKeys,
  type Grouping,
  groupingOf,
  type KeptAggregate,
  keptAggregatesOf,
  valueFromKept,
} from './grouping.js';
import { mentionsAny } from './tree.js';

export interface OutlineKey {
  readonly variable: VariableId;
  readonly expression: Expression;
  readonly descending: boolean;
  /** Whether it follows from the other keys. It is there because a later table needs it, and that reads no graph. */
  readonly isDerived: boolean;
}

export interface OutlineAggregate extends KeptAggregate {
  readonly variable: VariableId;
  readonly argument: Expression;
}

export interface OutlineTable {
  /** Those of the first table are the body's. */
  readonly conditions: readonly Expression[];
  readonly keys: readonly OutlineKey[];
  readonly count: VariableId;
  readonly aggregates: readonly OutlineAggregate[];
  readonly isGrouping: boolean;
}

export interface ViewOutline {
  readonly body: Body;
  readonly tables: readonly OutlineTable[];
  readonly columns: ViewProgram['columns'];
  readonly variableNames: readonly (string | null)[];
}

export function refuseView(reason: string): never {
  const message = `A view or path index cannot ${reason}.`;
  throw new DatabaseError('Neo.ClientError.Statement.SyntaxError', message, { gqlStatus: '42001' });
}

/** The variables that hold the values of a table's rows, in order. */
export function rowVariablesOf({ keys, count, aggregates }: OutlineTable): VariableId[] {
  return [...keys.map(({ variable }) => variable), count, ...aggregates.map(({ variable }) => variable)];
}

export function tableLayoutOf({ keys, aggregates, isGrouping }: OutlineTable): TableLayout {
  const kept = aggregates.map(({ name, distinct }) => ({ name, distinct }));
  return { descending: keys.map(({ descending }) => descending), aggregates: kept, isGrouping };
}

interface DraftTable extends OutlineTable {
  keys: OutlineKey[];
  readonly aggregates: OutlineAggregate[];
}

function refuseClause(clause: Clause): never {
  if (clause.kind === 'limit' || clause.kind === 'skip') {
    refuseView('have SKIP or LIMIT. With ORDER BY alone, a query that has them reads only its rows');
  }
  if (clause.kind === 'sort') refuseView('have ORDER BY, except at its end');
  if (clause.kind === 'union') refuseView('have UNION. Make a view of each part');
  if (clause.kind !== 'match') refuseView('have so long an expression, or a computed value in a pattern');
  if (clause.repeatable || clause.paths.some(({ selector, acyclic }) => selector !== null || acyclic)) {
    refuseView('have a shortest path, a selector or a match mode');
  }
  refuseView('match from a variable that an OPTIONAL MATCH, UNWIND, CALL or expression has given');
}

class Outliner {
  readonly variableNames: (string | null)[];
  readonly tables: DraftTable[] = [];
  readonly body: Body;
  readonly #definitions = new Definitions();
  readonly #clauses: readonly Clause[];
  /** The conditions and the order that follow the last grouping. */
  #conditions: readonly Expression[] = [];
  #order: readonly SortKey[] = [];

  constructor({ query, variables }: BoundStatement) {
    this.variableNames = variables.map(({ name }) => name);
    this.#clauses = query.clauses;
    const { body, end } = readBody(query.clauses, 0, this.#definitions);
    this.body = body;
    this.#readGroupings(end);
    if (body.nodes.length === 0) refuseView('do without a MATCH');
    if (!isConnected(body)) refuseView('have parts that share no node. Its pattern must be connected');
  }

  inline(variable: VariableId): Expression {
    return this.#definitions.inline(variableExpression(variable));
  }

  /** Makes the last table give these values, in the definition's order, and returns their places in its rows. */
  finish(outputs: readonly Expression[]): number[] {
    const last = this.tables.at(-1);
    const isKey = (expression: Expression): boolean => this.#placeOf(last!, expression) in last!.keys;
    const isEnough =
      last !== undefined &&
      this.#conditions.length === 0 &&
      this.#order.every(({ expression }) => isKey(expression)) &&
      outputs.every((output) => this.#placeOf(last, output) >= 0);
    const table = isEnough ? last : this.addTable(this.#conditions, [], false);
    const wanted = [
      ...this.#order,
      ...table.keys,
      ...(isEnough ? [] : outputs.map((expression) => ({ expression, descending: false }))),
    ];
    table.keys = [];
    for (const { expression, descending } of wanted) this.#addKey(table, expression, descending, false);
    return outputs.map((output) => this.#placeOf(table, output));
  }

  addTable(conditions: readonly Expression[], keys: readonly Expression[], isGrouping: boolean): DraftTable {
    const table = { conditions, keys: [], count: this.#newVariable(), aggregates: [], isGrouping };
    for (const key of keys) this.#addKey(table, key, false, false);
    this.tables.push(table);
    return table;
  }

  /** Has each table supply what the next reads of the graph, as further keys. */
  deriveKeys(): void {
    const flow = new EntityFlow(this.#clauses);
    for (const { name, argument } of this.tables.flatMap(({ aggregates }) => aggregates)) {
      if (name !== 'count' && flow.mayHold(argument)) refuseView(`take the ${name} of nodes or relationships`);
    }
    for (let at = this.tables.length - 1; at > 0; at--) {
      const [before, table] = [this.tables[at - 1], this.tables[at]];
      const own = new Set(before.isGrouping ? rowVariablesOf(before).slice(before.keys.length) : []);
      const supply = (part: Expression, inner: ReadonlySet<VariableId>): void => {
        const read = variablesIn(part);
        if (read.size === 0) return;
        if (!mentionsAny(read, inner)) return this.#addKey(before, part, false, true);
        if (part.kind === 'subquery' || flow.readsOf(part).length > 0) {
          refuseView('read the graph in a way that depends on an aggregate');
        }
        for (const child of childrenOf(part)) supply(child, new Set([...inner, ...localsOf(part)]));
      };
      for (const expression of inputsOfTable(table)) supply(expression, own);
    }
  }

  #readGroupings(start: number): void {
    const clauses = this.#clauses;
    let end = start;
    for (
      let grouping;
      (grouping = groupingOf(clauses[end], this.#definitions, patternVariablesOf(this.body))) !== null;
    ) {
      this.#addGrouping(grouping);
      const next = readBody(clauses, end + 1, this.#definitions);
      if (next.body.nodes.length + next.body.extensions.length > 0) {
        refuseView('have MATCH, UNWIND or CALL after an aggregate or DISTINCT');
      }
      this.#conditions = next.body.conditions;
      end = next.end;
    }
    const last = clauses[end];
    const isOrdered = last?.kind === 'sort' && end === clauses.length - 1;
    if (isOrdered) this.#order = this.#definitions.inline(last.keys);
    else if (last !== undefined) refuseClause(clauses.find(({ kind }) => kind === 'limit' || kind === 'skip') ?? last);
  }

  #addGrouping(grouping: Grouping): void {
    const table = this.addTable(
      this.#conditions,
      grouping.keys.map(({ expression }) => expression),
      true,
    );
    for (const aggregation of grouping.aggregations) {
      const parts = keptAggregatesOf(aggregation);
      if (parts === null) refuseView(`keep ${aggregation.name}(). It keeps count, sum, avg, min and max`);
      const variables = parts.map(({ name, distinct, argument }) => {
        if (argument === null) return table.count;
        const isSame = (kept: OutlineAggregate): boolean =>
          kept.name === name && kept.distinct === distinct && this.#isSame(kept.argument, argument);
        if (!table.aggregates.some(isSame))
          table.aggregates.push({ variable: this.#newVariable(), name, distinct, argument });
        return table.aggregates.find(isSame)!.variable;
      });
      this.#definitions.set(aggregation.variable, valueFromKept(variables));
    }
    defineKeys(grouping, this.#definitions);
  }

  #addKey(table: DraftTable, expression: Expression, descending: boolean, isDerived: boolean): void {
    if (table.keys.some((key) => this.#isSame(key.expression, expression))) return;
    table.keys.push({ variable: this.#newVariable(), expression, descending, isDerived });
  }

  #placeOf(table: OutlineTable, expression: Expression): number {
    const key = table.keys.findIndex((other) => this.#isSame(other.expression, expression));
    return key < 0 && expression.kind === 'variable' ? rowVariablesOf(table).indexOf(expression.variable) : key;
  }

  #isSame(a: Expression, b: Expression): boolean {
    return Correspondence.identity(visibleVariablesOf(this)).isSame(a, b);
  }

  #newVariable(): VariableId {
    return this.variableNames.push(null) - 1;
  }
}

/** The variables that a view's expressions may read from outside. */
export function visibleVariablesOf({ body, tables }: Pick<ViewOutline, 'body' | 'tables'>): Set<VariableId> {
  return new Set([...variablesOfBody(body), ...tables.flatMap(rowVariablesOf)]);
}

/** All that a table computes from each row that it is given. */
export function inputsOfTable({ conditions, keys, aggregates }: OutlineTable): Expression[] {
  return [...conditions, ...keys.map(({ expression }) => expression), ...aggregates.map(({ argument }) => argument)];
}

/** The nodes that edges lead to from one node, itself included. */
export function componentOf(node: VariableId, edges: readonly Edge[]): Set<VariableId> {
  const reached = new Set([node]);
  for (const current of reached) {
    for (const { left, right } of edges) if (left === current || right === current) reached.add(left).add(right);
  }
  return reached;
}

function isConnected({ nodes, edges }: Body): boolean {
  return componentOf(nodes[0], edges).size === nodes.length;
}

export function outlineView(statement: BoundStatement, columnNames: readonly string[]): ViewOutline {
  if (statement.query.results === null) refuseView('do without a RETURN');
  const outliner = new Outliner(statement);
  const places = outliner.finish(statement.query.results.map((variable) => outliner.inline(variable)));
  outliner.deriveKeys();
  const { body, tables, variableNames } = outliner;
  return { body, tables, variableNames, columns: columnNames.map((name, at) => ({ name, place: places[at] })) };
}

/**
 * For `MATCH pattern RETURN ... ORDER BY keys`. The rows are the whole matches. Without sort keys they are kept twice, so
 * that they can be found from the first node and from the last.
 */
export function outlinePathIndex(statement: BoundStatement): ViewOutline {
  const outliner = new Outliner(statement);
  const { body, tables, variableNames } = outliner;
  const links = body.edges.flatMap(({ link }) =>
    link.kind === 'repeat' ? [link.trail, ...link.groups.map(({ list }) => list)] : link.variable,
  );
  const elements = [...new Set([...body.nodes, ...links])];
  outliner.finish(elements.map(variableExpression));
  const last = body.edges.at(-1)!.right;
  if (statement.query.clauses.at(-1)!.kind !== 'sort' && last !== body.nodes[0]) {
    outliner.addTable([], [last, ...elements].map(variableExpression), false);
  }
  const columns = elements.map((variable, at) => ({
    name: variableNames[variable] ?? (at < body.nodes.length ? `_node${at}` : `_relationship${at - body.nodes.length}`),
    place: tables
      .at(-1)!
      .keys.findIndex(({ expression }) => expression.kind === 'variable' && expression.variable === variable),
  }));
  return { body, tables, variableNames, columns };
}
