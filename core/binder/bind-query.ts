import type { Clause as Syntax, Query, SingleQuery, Span } from '../../grammar/index.js';
import { bindPlainClause, bindUse, type PlainClause } from './bind-clause.js';
import { bindConditional, bindNext, bindUnion } from './bind-composition.js';
import { bindProcedureCall } from './bind-procedure.js';
import { bindProjection, type Column } from './bind-projection.js';
import { bindCommand } from './bind-show.js';
import { bindSubquery, importByWith } from './bind-subquery.js';
import type { Clause } from './bound-query.js';
import { checkClauseOrder, failUnfinished, isUpdating } from './clause-order.js';
import type { Scope } from './scope.js';
import { findVariable } from './syntax-search.js';

/** Where a query stands, which decides how it may end. */
export interface QueryPlace {
  readonly role: 'statement' | 'call' | 'exists' | 'count' | 'collect';
  /** The subquery expression that it is the body of. */
  readonly at?: Span;
  /** In a `CALL { }` with no list of variables, what a leading WITH imports from. */
  readonly importsFrom?: Scope;
  readonly branchOf?: 'UNION' | 'WHEN';
  /** What makes every returned expression need a name, other than `role`. */
  readonly aliasesRequiredBy?: string;
  /** Whether it needs a RETURN even in EXISTS or COUNT. */
  readonly mustEnd?: boolean;
}

export interface BoundPart {
  readonly clauses: readonly Clause[];
  /** Null without RETURN. */
  readonly columns: readonly Column[] | null;
}

/** Binds a query that starts with the variables of `scope`, which it leaves as they are. */
export function bindQuery(scope: Scope, query: Query, place: QueryPlace): BoundPart {
  if (query.kind === 'singleQuery') return bindSingleQuery(scope.child(), query, place);
  if (query.kind === 'union') return bindUnion(scope, query, place);
  if (place.importsFrom !== undefined) {
    scope.context.fail(
      query,
      '42N3C',
      'NEXT, WHEN and braces need a subquery with a list of variables: `CALL () { }`.',
    );
  }
  if (query.kind === 'next') return bindNext(scope, query, place);
  if (query.kind === 'conditional') return bindConditional(scope, query, place);
  if (query.use !== undefined) bindUse(scope.context, query.use);
  return bindQuery(scope, query.query, { aliasesRequiredBy: '{ RETURN ... }', ...place });
}

/** The clauses that are left once a leading USE and an importing WITH have been dealt with. */
function bindPrologue(scope: Scope, query: SingleQuery, { importsFrom }: QueryPlace): readonly Syntax[] {
  let [used, imported] = [false, importsFrom === undefined];
  let count = 0;
  for (const clause of query.clauses) {
    if (clause.kind === 'use' && !used) {
      bindUse(scope.context, clause);
      used = true;
    } else if (clause.kind === 'with' && !imported && importByWith(scope, importsFrom!, clause)) {
      imported = true;
    } else break;
    count++;
  }
  if (count === query.clauses.length) failUnfinished(scope.context, query.clauses[count - 1]);
  return query.clauses.slice(count);
}

function bindSingleQuery(start: Scope, query: SingleQuery, place: QueryPlace): BoundPart {
  const { context } = start;
  checkClauseOrder(context, query.clauses);
  const body = bindPrologue(start, query, place);
  const standalone = body.length === 1 && place.role === 'statement' && !place.branchOf && !place.aliasesRequiredBy;
  const clauses: Clause[] = [];
  let scope = start;
  let columns: readonly Column[] | null = null;
  let mayEnd = false;
  for (const syntax of body) {
    context.labelStyles = {};
    columns = null;
    mayEnd = true;
    if (syntax.kind === 'with' || syntax.kind === 'return') {
      if (syntax.kind === 'return' && syntax.star && place.role === 'collect') {
        context.fail(place.at!, '42N22', 'COLLECT { } must name the one column that it returns.');
      }
      const projection = bindProjection(scope, syntax, {
        aliasesRequiredBy: aliasRule(syntax, place),
        keepsOrder: body[0].kind === 'show' || body[0].kind === 'terminate',
        groupedImplicitly: syntax.kind === 'with' && carriesOuterVariables(scope, query, place),
      });
      clauses.push(...projection.clauses);
      scope = projection.scope;
      mayEnd = syntax.kind === 'return';
      if (mayEnd) columns = projection.columns;
    } else if (syntax.kind === 'procedureCall') {
      const call = bindProcedureCall(scope, syntax, standalone);
      clauses.push(...call.clauses);
      mayEnd = standalone || call.columns.length === 0;
      if (standalone && call.columns.length > 0) columns = call.columns;
    } else if (syntax.kind === 'show' || syntax.kind === 'terminate') {
      const command = bindCommand(scope, syntax);
      clauses.push(...command.clauses);
      columns = command.columns;
    } else if (syntax.kind === 'subquery') {
      const subquery = bindSubquery(scope, syntax, place);
      clauses.push(subquery);
      mayEnd = subquery.query.results === null && (subquery.batching?.status ?? null) === null;
    } else if (syntax.kind === 'use') {
      context.fail(syntax, '42N73', 'USE must be the first clause of its query.');
    } else if (syntax.kind === 'finish') {
      if (place.at !== undefined) context.fail(place.at, '42I57', 'A subquery expression cannot end with FINISH.');
    } else {
      clauses.push(...bindPlainClause(scope, syntax as PlainClause));
      mayEnd = isUpdating(syntax);
    }
    if (place.importsFrom !== undefined) noticeShadowing(scope, place.importsFrom, syntax);
  }
  const mustEnd = place.mustEnd === true || (place.role !== 'exists' && place.role !== 'count');
  if (mustEnd && !mayEnd) failUnfinished(context, body.at(-1)!);
  return { clauses, columns };
}

function aliasRule(syntax: Syntax, place: QueryPlace): string | null {
  if (syntax.kind === 'with') return 'WITH';
  return place.aliasesRequiredBy ?? (place.role === 'call' ? 'CALL { RETURN ... }' : null);
}

/** Neo4j passes the outer variables of a subquery expression through each WITH, where they act as grouping keys. */
function carriesOuterVariables(scope: Scope, query: SingleQuery, place: QueryPlace): boolean {
  const outer = scope.imports?.scope;
  if (place.at === undefined || outer === undefined || scope.context.version !== 5) return false;
  return findVariable(query, (name) => outer.find(name) !== undefined) !== undefined;
}

function noticeShadowing(inner: Scope, outer: Scope, clause: Syntax): void {
  if (clause.kind === 'return') return;
  const { context } = inner;
  for (const name of inner.localNames()) {
    const [own, hidden] = [inner.find(name)!, outer.find(name)];
    if (hidden === undefined || hidden.id === own.id) continue;
    const description = `The subquery declares its own \`${name}\`. To use the outer one, import it.`;
    const at = findVariable(clause, (candidate) => candidate === name);
    if (at !== undefined && !context.notices.some((notice) => notice.description === description)) {
      context.notify('shadowing', at, description);
    }
  }
}
