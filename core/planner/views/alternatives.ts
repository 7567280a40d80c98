import type { BoundQuery, MatchClause, VariableId } from '../../binder/index.js';
import type { PlanningContext } from '../context.js';
import { clauseWrites } from '../effects.js';
import { queriesOf, variablesDeclaredBy } from '../walk.js';
import { Definitions, readBody, variablesReadFirst } from './body.js';
import type { Block } from './embedding.js';
import { Rewriter } from './rewrite.js';

/** A clause before a query's first write, with the variables that it sees, and the block that starts there if one does. */
export interface Place {
  readonly at: number;
  readonly given: ReadonlySet<VariableId>;
  readonly block: Block | null;
}

export function* placesOf(query: BoundQuery, outer: ReadonlySet<VariableId>): Iterable<Place> {
  const { clauses } = query;
  let given = outer;
  let blockEnd = 0;
  for (const [at, clause] of clauses.entries()) {
    if (clauseWrites(clause)) return;
    let block: Block | null = null;
    if (clause.kind === 'match' && !clause.optional && at >= blockEnd) {
      const definitions = new Definitions();
      const { body, end } = readBody(clauses, at, definitions);
      const isAlone = clauses.slice(0, at).every(({ kind }) => kind === 'project');
      if (end > at) block = { body, definitions, rest: { ...query, clauses: clauses.slice(end) }, given, isAlone };
      blockEnd = end;
    }
    yield { at, given, block };
    given = new Set([...(clause.kind === 'aggregate' ? outer : given), ...variablesDeclaredBy(clause)]);
  }
}

/** An OPTIONAL MATCH is an optional call of this subquery, which returns the variables that are read later. */
export function asSubquery(query: BoundQuery, at: number, given: ReadonlySet<VariableId>): BoundQuery {
  const match = query.clauses[at] as MatchClause;
  const read = variablesReadFirst({ ...query, clauses: query.clauses.slice(at + 1) });
  const results = [...new Set(variablesDeclaredBy(match))].filter(
    (variable) => !given.has(variable) && read.has(variable),
  );
  return { clauses: [{ ...match, optional: false }], results };
}

/** The ways to write a query with one more view in it. */
export function* alternativesOf(
  query: BoundQuery,
  outer: ReadonlySet<VariableId>,
  context: PlanningContext,
): Iterable<BoundQuery> {
  const { clauses } = query;
  for (const { at, given, block } of placesOf(query, outer)) {
    const clause = clauses[at];
    const isOptional = clause.kind === 'match' && clause.optional;
    for (const inner of isOptional ? alternativesOf(asSubquery(query, at, given), given, context) : []) {
      yield { ...query, clauses: clauses.with(at, { kind: 'subquery', query: inner, optional: true, batching: null }) };
    }
    for (const view of block === null ? [] : context.views) {
      for (const rewritten of new Rewriter(view, block!, context).rewritings()) {
        yield { ...query, clauses: [...clauses.slice(0, at), ...rewritten] };
      }
    }
  }
}

/** The views that a query's own clauses read. */
export function viewsReadBy({ clauses }: BoundQuery): string[] {
  return clauses.flatMap((clause) =>
    clause.kind === 'view' ? clause.indexName : queriesOf(clause).flatMap(viewsReadBy),
  );
}
