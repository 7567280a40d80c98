import type { Expression as Syntax, ProjectionClause, ProjectionItem, Span } from '../../grammar/index.js';
import { bindExpression, bindPredicate } from './bind-expression.js';
import { findAggregate } from './bind-function.js';
import { bindOrdering } from './bind-ordering.js';
import type { Assignment, Clause } from './bound-query.js';
import { type Declared, read, type Typed } from './context.js';
import { Grouping } from './grouping.js';
import type { Scope } from './scope.js';
import { sameSyntax } from './syntax-search.js';

export interface Column {
  readonly name: string;
  readonly declared: Declared;
  /** Where its name is written. */
  readonly at: Span;
}

export interface Projection {
  readonly clauses: readonly Clause[];
  readonly columns: readonly Column[];
  /** What the next clause sees. */
  readonly scope: Scope;
}

export interface ProjectionRules {
  /** If every expression needs a name, the construct that says so. */
  readonly aliasesRequiredBy: string | null;
  /** Whether an aggregation of no rows gives no row, even without grouping keys. */
  readonly groupedImplicitly?: boolean;
  /** After SHOW, `*` keeps the order in which the columns were yielded. */
  readonly keepsOrder?: boolean;
}

/** WITH or RETURN. */
export function bindProjection(before: Scope, syntax: ProjectionClause, rules: ProjectionRules): Projection {
  const { context } = before;
  const items = expandItems(before, syntax, rules);
  const aggregating = items.map((item) => findAggregate(context, item.expression) !== undefined);
  const sortsByAggregate = context.version === 25 && syntax.distinct && findAggregate(context, syntax.orderBy);
  const grouping =
    aggregating.includes(true) || syntax.groupBy !== undefined || sortsByAggregate ? new Grouping(before) : null;
  const assignments: Assignment[] = [];
  const assign = (item: ProjectionItem, { expression, type }: Typed): Declared => {
    const passedOn = item.expression.kind === 'variable' && item.expression.name === item.name;
    const holdsAggregate = grouping !== null && findAggregate(context, item.expression) === item.expression;
    if (
      expression.kind === 'variable' &&
      (passedOn || (holdsAggregate && context.nameOnce(expression.variable, item.name)))
    ) {
      return { id: expression.variable, type };
    }
    const declared = context.newVariable(item.name, type);
    assignments.push({ variable: declared.id, expression });
    return declared;
  };

  let values: Declared[];
  if (grouping === null) {
    values = items.map((item) => assign(item, bindExpression(before, item.expression)));
  } else {
    const keys = addKeys(grouping, syntax, items, aggregating);
    if (rules.groupedImplicitly) grouping.addConstantKey();
    values = items.map((item, i) => keys[i] ?? assign(item, grouping.bindOverGroups(item.expression)));
  }
  const columns = items.map((item, i): Column => ({ name: item.name, declared: values[i], at: item.alias ?? item }));
  for (const [i, { name, declared, at }] of columns.entries()) {
    const isImport = declared.id === before.imports?.scope.find(name)?.id;
    if (!isImport && items[i].alias !== undefined) before.checkNotImported({ ...at, kind: 'variable', name });
  }

  const trailing = bindTrailing(before, syntax, items, columns, grouping);
  const clauses: Clause[] = grouping === null ? [] : [grouping.toClause()];
  if (assignments.length > 0) clauses.push({ kind: 'project', items: assignments });
  // Groups differ in their keys, so they are distinct as long as every key is a column.
  if (syntax.distinct && (grouping === null || Array.isArray(syntax.groupBy))) {
    clauses.push({ kind: 'distinct', variables: values.map(({ id }) => id) });
  }
  const scope = before.successor();
  if (grouping === null && !syntax.distinct) scope.csvPlace = before.csvPlace;
  for (const { name, declared } of columns) scope.set(name, declared);
  return { clauses: [...clauses, ...trailing], columns, scope };
}

/** The items with `*` spelled out, and their names checked. */
function expandItems(before: Scope, syntax: ProjectionClause, rules: ProjectionRules): ProjectionItem[] {
  const { context } = before;
  const names = new Set<string>();
  for (const item of syntax.items) {
    const named =
      item.alias !== undefined || item.expression.kind === 'variable' || item.expression.kind === 'mapProjection';
    if (!named && rules.aliasesRequiredBy !== null) {
      // Bind it first, so that an undefined variable is reported in preference to the missing alias.
      if (findAggregate(context, item.expression) === undefined) bindExpression(before, item.expression);
      context.fail(item, '42N21', `An expression in ${rules.aliasesRequiredBy} needs a name. Add \`AS name\`.`);
    }
    const name = nameOf(item);
    if (names.has(name)) context.fail(item.alias ?? item, '42N38', `There is more than one column named \`${name}\`.`);
    names.add(name);
  }
  const written = syntax.items.map((item) => ({ ...item, name: nameOf(item) }));
  if (!syntax.star) return written;
  const visible = rules.keepsOrder ? before.declaredNames() : before.localNames();
  if (visible.length === 0 && syntax.kind === 'return') {
    context.fail(syntax, '42I37', 'RETURN * has no variables to return.');
  }
  const { start, end } = syntax;
  const starred = visible
    .filter((name) => !names.has(name))
    .map((name): ProjectionItem => ({ name, expression: { kind: 'variable', name, start, end }, start, end }));
  return [...starred, ...written];
}

/** A map projection is named after its variable. */
function nameOf({ alias, expression, name }: ProjectionItem): string {
  return alias === undefined && expression.kind === 'mapProjection' ? expression.subject.name : name;
}

/** For each item, its variable if it is a grouping key. */
function addKeys(
  grouping: Grouping,
  { groupBy }: ProjectionClause,
  items: readonly ProjectionItem[],
  aggregating: readonly boolean[],
): (Declared | undefined)[] {
  const written = groupBy === undefined || groupBy === 'all' ? null : groupBy;
  const names = (key: Syntax, item: ProjectionItem): boolean =>
    sameSyntax(key, item.expression) || (key.kind === 'variable' && key.name === item.name);
  const keys = items.map((item, i) => {
    const isKey = written === null ? !aggregating[i] : written.some((key) => names(key, item));
    return isKey ? grouping.addKey(item.expression, item.name) : undefined;
  });
  for (const key of written ?? []) if (!items.some((item) => names(key, item))) grouping.addKey(key, null);
  return keys;
}

/** ORDER BY, SKIP, LIMIT and WHERE. They see the columns and, unless rows were merged, what came before as well. */
function bindTrailing(
  before: Scope,
  syntax: ProjectionClause,
  items: readonly ProjectionItem[],
  columns: readonly Column[],
  grouping: Grouping | null,
): Clause[] {
  const { context } = before;
  if ((syntax.orderBy ?? syntax.where) === undefined) return bindOrdering(before, syntax);
  const values = items.map((item, i) => ({ syntax: item.expression, declared: columns[i].declared }));
  if (grouping !== null && !syntax.distinct) values.push(...grouping.keys);
  const options = {
    projected: { before, values, besideAggregate: false },
    aggregates: context.version === 25 ? grouping?.addAggregate : undefined,
  };
  const scope = grouping !== null || syntax.distinct ? before.successor(options) : before.child(options);
  for (const { name, declared } of columns) scope.set(name, declared);
  // A whole expression that repeats an item means that item, even if a column has since taken one of its names.
  const repeated = (key: Syntax): Declared | undefined =>
    key.kind === 'variable' ? undefined : values.find((value) => sameSyntax(value.syntax, key))?.declared;
  const clauses = bindOrdering(scope, syntax, (key) => {
    const item = repeated(key);
    return item === undefined ? bindExpression(scope, key).expression : read(item.id);
  });
  if (syntax.where !== undefined) {
    context.labelStyles = {};
    clauses.push({ kind: 'filter', predicate: bindPredicate(scope, syntax.where) });
  }
  return clauses;
}
