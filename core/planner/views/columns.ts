import type { Expression, VariableId, ViewColumn } from '../../binder/index.js';
import { catalogOf, type EntityKind, shapeOf } from '../../index/index.js';
import type { PlanningContext } from '../context.js';
import { describeExpression } from '../explain/describe-expression.js';
import { variableExpression, variablesIn } from '../walk.js';
import { type Body, bodyOfMatch, labelsAskedOf, patternVariablesOf } from './body.js';
import type { Correspondence } from './correspondence.js';
import { type OutlineTable, rowVariablesOf, tableLayoutOf, type ViewOutline } from './outline.js';
import { hasPart, mapExpressions, renamed } from './tree.js';

/** A property that tells a node from all others of a label, each of which has it. */
export interface NodeKey {
  readonly label: string;
  readonly property: string;
}

/** The node that a key of a view identifies, by being that node or a unique property of it. */
export function nodeIdentifiedBy(
  expression: Expression,
  outline: ViewOutline,
  context: PlanningContext,
): { readonly node: VariableId; readonly key: NodeKey | null } | null {
  if (expression.kind === 'variable') return { node: expression.variable, key: null };
  if (expression.kind !== 'property' || expression.subject.kind !== 'variable') return null;
  const [node, property] = [expression.subject.variable, expression.key];
  const labels = labelsAskedOf(node, outline.body.conditions);
  const index = catalogOf(context.graph).propertyIndexes.find(
    (one) =>
      one.unique &&
      one.entity === 'node' &&
      labels.includes(one.labelOrType) &&
      one.properties.length === 1 &&
      one.properties[0] === property,
  );
  const isKey = index !== undefined && context.assumptions.isComplete(index);
  return isKey ? { node, key: { label: index.labelOrType, property } } : null;
}

/** The columns of one table of a view, as a query reads them. */
export class Columns {
  readonly #table: OutlineTable;
  readonly #outline: ViewOutline;
  readonly #correspondence: Correspondence;
  readonly #context: PlanningContext;
  /** The query's variable for each value of the table's rows. */
  readonly #variables: VariableId[];
  readonly #corrections = new Map<VariableId, VariableId>();

  /** `given` are the query's variables that are bound before the table is read. */
  constructor(
    outline: ViewOutline,
    table: OutlineTable,
    correspondence: Correspondence,
    given: ReadonlySet<VariableId>,
    context: PlanningContext,
  ) {
    this.#table = table;
    this.#outline = outline;
    this.#correspondence = correspondence;
    this.#context = context;
    const keys = table.keys.map(({ expression }) => {
      const own = expression.kind === 'variable' ? correspondence.variables.get(expression.variable) : undefined;
      return own === undefined || given.has(own) ? context.newVariable() : own;
    });
    this.#variables = [
      ...keys,
      ...rowVariablesOf(table)
        .slice(keys.length)
        .map((variable) => ownVariable(variable, correspondence, context)),
    ];
  }

  get keys(): readonly VariableId[] {
    return this.#variables.slice(0, this.#table.keys.length);
  }

  get count(): VariableId {
    return this.#variables[this.#table.keys.length];
  }

  has(variable: VariableId): boolean {
    return this.#variables.includes(variable) || [...this.#corrections.values()].includes(variable);
  }

  /** The key that is one of the query's variables, or a unique property by which that node can be found again. */
  sourceOf(variable: VariableId): { readonly column: VariableId; readonly key: NodeKey | null } | null {
    const isOwn = (wanted: VariableId): boolean => this.#correspondence.variables.get(wanted) === variable;
    const { keys } = this.#table;
    const place = keys.findIndex(({ expression }) => expression.kind === 'variable' && isOwn(expression.variable));
    if (place >= 0) return { column: this.#variables[place], key: null };
    for (const [at, { expression }] of keys.entries()) {
      const identified = [...variablesIn(expression)].some(isOwn)
        ? nodeIdentifiedBy(expression, this.#outline, this.#context)
        : null;
      if (identified !== null) return { column: this.#variables[at], key: identified.key };
    }
    return null;
  }

  /** The values of the keys that are properties of these nodes of the query. */
  propertiesOf(nodes: ReadonlySet<VariableId>): Map<VariableId, Expression> {
    const { variables } = this.#correspondence;
    const isWanted = (part: Expression): boolean =>
      part.kind === 'property' &&
      part.subject.kind === 'variable' &&
      nodes.has(variables.get(part.subject.variable) ?? -1);
    return new Map(
      this.#table.keys.flatMap(({ expression }, at) =>
        isWanted(expression) ? [[this.#variables[at], renamed(expression, variables)] as const] : [],
      ),
    );
  }

  /** The variable with what a sum's result leaves out. */
  correctionOf(sum: VariableId): VariableId {
    if (!this.#corrections.has(sum)) this.#corrections.set(sum, this.#context.newVariable());
    return this.#corrections.get(sum)!;
  }

  /** A copy that reads the table's keys in place of the expressions that they hold. */
  readonly express = <T>(tree: T): T =>
    mapExpressions(tree, (part, isNested) => {
      if (part.kind === 'variable' || part.kind === 'parameter' || part.kind === 'literal') return undefined;
      const at = this.#table.keys.findIndex(({ expression }) => this.#correspondence.isSame(expression, part));
      // In a nested query a variable of the key's own subquery could be taken for one that the query has bound there.
      if (at < 0 || (isNested && hasPart(part, ({ kind }) => kind === 'subquery'))) return undefined;
      const { variableNames } = this.#context;
      variableNames[this.#variables[at]] ??= describeExpression(part, (variable) => variableNames[variable] ?? 'anon');
      return variableExpression(this.#variables[at]);
    });

  /** The columns for those of its variables that are wanted. */
  read(wanted: ReadonlySet<VariableId>): ViewColumn[] {
    const { cells } = shapeOf(tableLayoutOf(this.#table));
    const { body } = this.#outline;
    const kinds = entityKindsOf(body);
    return this.#variables.flatMap((variable, at): ViewColumn[] => {
      const expression = this.#table.keys[at]?.expression;
      const source = expression?.kind === 'variable' ? expression.variable : -1;
      const column = {
        variable,
        cell: cells[at],
        entity: kinds.get(source) ?? null,
        nullable: !patternVariablesOf(body).has(source),
      };
      const correction = this.#corrections.get(variable);
      return [
        ...(wanted.has(variable) || variable === this.count ? [column] : []),
        ...(correction === undefined ? [] : [{ ...column, variable: correction, cell: cells[at] + 1 }]),
      ];
    });
  }
}

/** The query's variable for one of a view's aggregates. */
export function ownVariable(
  aggregate: VariableId,
  correspondence: Correspondence,
  context: PlanningContext,
): VariableId {
  if (!correspondence.variables.has(aggregate)) correspondence.pair(aggregate, context.newVariable());
  return correspondence.variables.get(aggregate)!;
}

/** The variables of a body that are one node or relationship, or null where an OPTIONAL MATCH finds none. */
export function entityKindsOf(body: Body): Map<VariableId, EntityKind> {
  const patterns = [body, ...body.extensions.flatMap((clause) => (clause.kind === 'match' ? bodyOfMatch(clause) : []))];
  const kinds = new Map<VariableId, EntityKind>();
  for (const { nodes, edges } of patterns) {
    for (const node of nodes) kinds.set(node, 'node');
    for (const { link } of edges) if (link.kind === 'relationship') kinds.set(link.variable, 'relationship');
  }
  return kinds;
}
