import type { BoundQuery, Clause, MatchClause, VariableId } from '../../binder/index.js';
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

/** A query with one more view in it. */
export interface Alternative {
  readonly query: BoundQuery;
  /** How many clauses at its end make up later stages, which take the same rows with the view as without. */
  readonly laterClauses: number;
}

/** The number of clauses from the first that matches again after a grouping or LIMIT. */
function laterClausesOf(following: readonly Clause[]): number {
  const end = following.findIndex(({ kind }) => kind === 'aggregate' || kind === 'distinct' || kind === 'limit');
  const start = following.findIndex(({ kind }, at) => at > end && ['match', 'unwind', 'subquery'].includes(kind));
  return end < 0 || start < 0 ? 0 : following.length - start;
}

export function* alternativesOf(
  query: BoundQuery,
  outer: ReadonlySet<VariableId>,
  context: PlanningContext,
): Iterable<Alternative> {
  const { clauses } = query;
  for (const { at, given, block } of placesOf(query, outer)) {
    const clause = clauses[at];
    const isOptional = clause.kind === 'match' && clause.optional;
    const alternative = (written: readonly Clause[]): Alternative => ({
      query: { ...query, clauses: written },
      laterClauses: laterClausesOf(clauses.slice(at)),
    });
    for (const inner of isOptional ? alternativesOf(asSubquery(query, at, given), given, context) : []) {
      yield alternative(clauses.with(at, { kind: 'subquery', query: inner.query, optional: true, batching: null }));
    }
    for (const view of block === null ? [] : context.views) {
      for (const rewritten of new Rewriter(view, block!, context).rewritings()) {
        yield alternative([...clauses.slice(0, at), ...rewritten]);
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
