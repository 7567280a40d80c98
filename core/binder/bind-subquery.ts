import type { InTransactions, ProjectionClause, SubqueryClause } from '../../grammar/index.js';
import { bindAs } from './bind-expression.js';
import { bindCount } from './bind-ordering.js';
import { bindQuery, type QueryPlace } from './bind-query.js';
import type { Batching, Clause } from './bound-query.js';
import { Scope } from './scope.js';
import { T } from './static-type.js';
import { findVariable } from './syntax-search.js';

/** `CALL { }`. Declares what it returns in `scope`. */
export function bindSubquery(
  scope: Scope,
  syntax: SubqueryClause,
  place: QueryPlace,
): Extract<Clause, { kind: 'subquery' }> {
  const { context } = scope;
  const { inTransactions } = syntax;
  if (inTransactions !== undefined) checkMayBatch(scope, syntax, place);
  const writesBefore = context.writes;
  let inner = new Scope(context);
  if (syntax.scope === undefined) {
    const description = 'CALL { } without a list of variables is deprecated. Write `CALL (a, b) { }` or `CALL () { }`.';
    context.notify('deprecated', syntax, description);
  } else {
    if (syntax.scope === '*') for (const name of scope.visibleNames()) inner.set(name, scope.find(name)!);
    else for (const variable of syntax.scope) inner.set(variable.name, scope.resolve(variable));
    inner = new Scope(context, { scope: inner, strict: false });
  }
  inner.csvPlace = scope.csvPlace;
  const importsFrom = syntax.scope === undefined ? scope : undefined;
  const { clauses, columns } = bindQuery(inner, syntax.query, { role: 'call', importsFrom });
  for (const { name, declared, at } of columns ?? []) {
    if (scope.find(name) !== undefined) {
      context.fail(at, '42N07', `Variable \`${name}\` already declared in outer scope. Return it under another name.`);
    }
    scope.set(name, declared);
  }
  if (syntax.optional && columns === null) {
    context.notify('optionalSubquery', syntax, 'The subquery returns nothing, so OPTIONAL has no effect.');
  }
  if (inTransactions !== undefined) context.batchedWrites += context.writes - writesBefore;
  return {
    kind: 'subquery',
    query: { clauses, results: columns?.map((column) => column.declared.id) ?? null },
    optional: syntax.optional && columns !== null,
    batching: inTransactions === undefined ? null : bindBatching(scope, inTransactions),
  };
}

function checkMayBatch({ context }: Scope, syntax: SubqueryClause, place: QueryPlace): void {
  if (place.role !== 'statement')
    context.fail(syntax, '42N58', 'IN TRANSACTIONS cannot stand inside another subquery.');
  if (place.branchOf !== undefined)
    context.fail(syntax, '42N47', `IN TRANSACTIONS cannot stand inside ${place.branchOf}.`);
  if (context.writes > context.batchedWrites) {
    context.fail(syntax, '42I25', 'IN TRANSACTIONS cannot follow a write outside of such a subquery.');
  }
  context.batched = true;
}

/** Batches run one after another and wait for their locks, so CONCURRENT and RETRY are validated but have no effect. */
function bindBatching(scope: Scope, syntax: InTransactions): Batching {
  const { concurrency, batchSize, retry, reportStatus, onError = 'fail' } = syntax;
  if (concurrency !== undefined) bindCount(scope, concurrency, 'CONCURRENT', 1);
  if (retry?.seconds !== undefined) bindAs(scope, retry.seconds, T.number);
  if (reportStatus !== undefined && onError === 'fail') {
    scope.context.fail(reportStatus, '42I36', 'REPORT STATUS needs ON ERROR CONTINUE or ON ERROR BREAK.');
  }
  return {
    rows: batchSize === undefined ? null : bindCount(scope, batchSize, 'OF ... ROWS', 1),
    onError,
    status: reportStatus === undefined ? null : scope.declare(reportStatus, T.map).id,
  };
}

/** If the WITH that opens a `CALL { }` reads outer variables, copies them into `inner`. */
export function importByWith(inner: Scope, outer: Scope, clause: ProjectionClause): boolean {
  const expressions = clause.items.map((item) => item.expression);
  if (!clause.star && findVariable(expressions, (name) => outer.find(name) !== undefined) === undefined) return false;
  const plain = clause.items.every(
    ({ expression, name }) => expression.kind === 'variable' && expression.name === name,
  );
  if (!plain || clause.distinct || (clause.where ?? clause.orderBy ?? clause.skip ?? clause.limit) !== undefined) {
    const message =
      'The WITH that imports variables into a subquery can only list them. Add a second WITH for the rest.';
    inner.context.fail(clause, '42I28', message);
  }
  if (clause.star) for (const name of outer.visibleNames()) inner.set(name, outer.find(name)!);
  for (const variable of expressions) {
    if (variable.kind === 'variable') inner.set(variable.name, outer.resolve(variable));
  }
  return true;
}
