/**
 * The normal form in which views and queries are compared. However a run of clauses was written, it is one set of edges,
 * some clauses that extend each match, and a list of conditions, with every projected variable replaced by its expression.
 */

import type { BoundQuery, Clause, Expression, Link, MatchClause, PathPattern, VariableId } from '../../binder/index.js';
import { clauseWrites } from '../effects.js';
import { positiveLabels } from '../pattern/predicates.js';
import type { ClauseOf } from '../plan.js';
import {
  allOf,
  conjunctsOf,
  isDeterministic,
  isDeterministicClause,
  pathExpression,
  variableExpression,
  variablesDeclaredBy,
  variablesIn,
  variablesInClause,
  variablesOfPath,
} from '../walk.js';
import { comparison, hasPart, literal, mapExpressions, mentionsAny, renamed } from './tree.js';

export interface Edge {
  readonly link: Link;
  readonly left: VariableId;
  readonly right: VariableId;
  /** Edges of one MATCH have the same number, and share no relationship. */
  readonly match: number;
}

export interface Body {
  /** Those that were bound before too. */
  readonly nodes: readonly VariableId[];
  readonly edges: readonly Edge[];
  /** OPTIONAL MATCH, UNWIND and CALL, in order. */
  readonly extensions: readonly Clause[];
  readonly conditions: readonly Expression[];
}

export const emptyBody: Body = { nodes: [], edges: [], extensions: [], conditions: [] };

/** Projections that build on each other could grow without bound when they are spelled out. */
const definitionPartsMax = 200;

/** What the projected variables stand for. */
export class Definitions extends Map<VariableId, Expression> {
  /** A copy in canonical form, with these variables spelled out. One that a pattern names stays, unless it is an alias. */
  inline<T>(tree: T): T {
    const spelledOut = mapExpressions(tree, (part) => (part.kind === 'variable' ? this.get(part.variable) : undefined));
    return canonical(spelledOut);
  }

  /** The same for a clause whose patterns may name aliases. Null if it needs one of these variables itself. */
  inlineClause<T extends Clause>(clause: T): T | null {
    const aliases = new Map<VariableId, VariableId>();
    for (const [variable, value] of this) if (value.kind === 'variable') aliases.set(variable, value.variable);
    // A projection declares its own variables, which are none of these.
    const inlined = this.inline(aliases.size === 0 ? clause : renamed(clause, aliases));
    return mentionsAny(variablesInClause(inlined), this) ? null : inlined;
  }

  /** Gives those of these variables that are wanted their values. */
  project(wanted: ReadonlySet<VariableId>, express: (value: Expression) => Expression = (value) => value): Clause[] {
    const items = [...this].flatMap(([variable, value]) =>
      wanted.has(variable) ? { variable, expression: express(value) } : [],
    );
    return items.length === 0 ? [] : [{ kind: 'project', items }];
  }
}

/** One spelling for expressions that mean the same. */
export function canonical<T>(tree: T): T {
  return mapExpressions(tree, (part) => {
    if (part.kind === 'let' && part.onlyPrunes === undefined && isDeterministic(part.value)) {
      const body = new Definitions([[part.variable, part.value]]).inline(part.body);
      return variablesIn(body).has(part.variable) ? undefined : body;
    }
    const [list] = part.kind === 'call' && part.name === 'size' ? part.arguments : [];
    if (list?.kind === 'subquery' && list.mode === 'collect') return canonical({ ...list, mode: 'count' });
    if (part.kind !== 'subquery') return undefined;
    return { ...part, query: canonicalQuery(part.mode === 'collect' ? part.query : { ...part.query, results: null }) };
  });
}

function canonicalQuery({ clauses, results }: BoundQuery): BoundQuery {
  const definitions = new Definitions();
  const { body, end } = readBody(clauses, 0, definitions);
  const rest = carryOver({ clauses: clauses.slice(end), results }, definitions, (tree) => tree);
  return { clauses: [...clausesOf(body), ...rest], results };
}

/** The conjuncts of a condition. A boolean property is compared with `true`, as a property map would do it. */
export function conditionsOf(predicate: Expression | null): Expression[] {
  return conjunctsOf(predicate).flatMap((part): Expression[] => {
    if (part.kind === 'property') return [comparison(part, '=', literal(true))];
    if (part.kind === 'not' && part.operand.kind === 'property') return [comparison(part.operand, '=', literal(false))];
    const found = positiveLabels(part);
    return found === null
      ? [part]
      : [...found.labels.map((name) => labelCondition(found.variable, name)), ...found.rest];
  });
}

export function labelCondition(variable: VariableId, name: string): Expression {
  return { kind: 'hasLabels', subject: variableExpression(variable), test: { kind: 'name', name } };
}

/** The label that a condition asks of a node, if that is all that it does. */
export function labelAskedBy(condition: Expression): { readonly node: VariableId; readonly label: string } | null {
  if (condition.kind !== 'hasLabels' || condition.subject.kind !== 'variable' || condition.test.kind !== 'name')
    return null;
  return { node: condition.subject.variable, label: condition.test.name };
}

export function labelsAskedOf(node: VariableId, conditions: readonly Expression[]): string[] {
  return conditions.map(labelAskedBy).flatMap((asked) => (asked?.node === node ? asked.label : []));
}

const pathOf = ({ link, left, right }: Edge): PathPattern => ({
  ...lonePath(left),
  nodes: [left, right],
  links: [link],
});

function lonePath(node: VariableId): PathPattern {
  return { variable: null, nodes: [node], links: [], predicates: [], selector: null, acyclic: false };
}

export const variablesOfEdge = (edge: Edge): VariableId[] => variablesOfPath(pathOf(edge));

export function patternVariablesOf({ nodes, edges }: Pick<Body, 'nodes' | 'edges'>): Set<VariableId> {
  return new Set([...nodes, ...edges.flatMap(variablesOfEdge)]);
}

export function variablesOfBody(body: Body): Set<VariableId> {
  return new Set([...patternVariablesOf(body), ...body.extensions.flatMap(variablesDeclaredBy)]);
}

/** The pattern and conditions of a MATCH, whether or not it is optional. */
export function bodyOfMatch({ paths, where }: MatchClause): Body {
  const links = paths.flatMap((path) => path.links);
  const match = links.length === 0 ? -1 : links[0].kind === 'repeat' ? links[0].trail : links[0].variable;
  const edges = paths.flatMap(({ nodes, links }) =>
    links.map((link, at): Edge => {
      const plain = link.kind === 'repeat' ? { ...link, predicates: link.predicates.flatMap(conditionsOf) } : link;
      return { link: plain, left: nodes[at], right: nodes[at + 1], match };
    }),
  );
  const conditions = [...paths.flatMap((path) => path.predicates), where].flatMap(conditionsOf);
  return { nodes: [...new Set(paths.flatMap((path) => path.nodes))], edges, extensions: [], conditions };
}

export function joinBodies(a: Body, b: Partial<Body>): Body {
  return {
    nodes: [...new Set([...a.nodes, ...(b.nodes ?? [])])],
    edges: [...a.edges, ...(b.edges ?? [])],
    extensions: [...a.extensions, ...(b.extensions ?? [])],
    conditions: [...a.conditions, ...(b.conditions ?? [])],
  };
}

/** The body with one more clause, or null if the clause does not belong in a body. It may add definitions. */
function extended(body: Body, written: Clause, definitions: Definitions): Body | null {
  const kinds: Clause['kind'][] = ['match', 'filter', 'project', 'unwind', 'subquery'];
  if (!kinds.includes(written.kind) || clauseWrites(written) || !isDeterministicClause(written)) return null;
  const own = new Definitions(definitions);
  if (written.kind === 'project') {
    for (const item of written.items) {
      const list = own.inlineClause<ClauseOf<'unwind'>>({ kind: 'unwind', variable: -1, list: item.expression })?.list;
      let parts = 0;
      if (list === undefined || hasPart(list, () => ++parts > definitionPartsMax)) return null;
      own.set(item.variable, list);
    }
  }
  let plain = written;
  if (written.kind === 'match') {
    if (written.repeatable || written.paths.some(({ selector, acyclic }) => selector !== null || acyclic)) return null;
    for (const path of written.paths)
      if (path.variable !== null) own.set(path.variable, own.inline(pathExpression(path)));
    plain = { ...written, paths: written.paths.map((path) => ({ ...path, variable: null })) };
  }
  const clause = plain.kind === 'project' ? plain : own.inlineClause(plain);
  if (clause === null) return null;

  let addition: Partial<Body> = {};
  if (clause.kind === 'filter') addition = { conditions: conditionsOf(clause.predicate) };
  else if (clause.kind === 'subquery') addition = { extensions: [{ ...clause, query: canonicalQuery(clause.query) }] };
  else if (clause.kind === 'match' && !clause.optional) addition = bodyOfMatch(clause);
  else if (clause.kind !== 'project') addition = { extensions: [clause] };
  // Patterns move in front of the extensions, so they must not need them.
  const inPattern = clausesOf({ ...joinBodies(emptyBody, addition), extensions: [], conditions: [] });
  const extensionVariables = new Set(variablesOfBody(body));
  for (const variable of patternVariablesOf(body)) extensionVariables.delete(variable);
  if (inPattern.some((match) => mentionsAny(variablesInClause(match), extensionVariables))) return null;
  for (const [variable, value] of own) definitions.set(variable, value);
  return joinBodies(body, addition);
}

/** Reads as many clauses as make one body. `end` is the index of the first that does not. */
export function readBody(
  clauses: readonly Clause[],
  start: number,
  definitions: Definitions,
): { readonly body: Body; readonly end: number } {
  let [body, end] = [emptyBody, start];
  for (; end < clauses.length; end++) {
    const longer = extended(body, clauses[end], definitions);
    if (longer === null) break;
    body = longer;
  }
  return { body, end };
}

/** Clauses that give the body's rows. Each condition is tested as early as it can be. */
export function clausesOf(body: Body): Clause[] {
  const { nodes, edges, extensions } = body;
  const linked = new Set(edges.flatMap(({ left, right }) => [left, right]));
  const groups = [...new Set(edges.map(({ match }) => match))].map((match) =>
    edges.filter((edge) => edge.match === match).map(pathOf),
  );
  const lone = nodes.filter((node) => !linked.has(node)).map(lonePath);
  if (lone.length > 0) groups[0] = [...lone, ...(groups[0] ?? [])];
  const inPattern = patternVariablesOf(body);
  const late = new Set(extensions.flatMap(variablesDeclaredBy).filter((variable) => !inPattern.has(variable)));
  const isLate = (condition: Expression): boolean => mentionsAny(variablesIn(condition), late);
  const [first, last] = [allOf(body.conditions.filter((part) => !isLate(part))), allOf(body.conditions.filter(isLate))];
  const filter = (predicate: Expression | null): Clause[] =>
    predicate === null ? [] : [{ kind: 'filter', predicate }];
  const matches = groups.map((paths, at): Clause => {
    return { kind: 'match', optional: false, paths, where: at === groups.length - 1 ? first : null, repeatable: false };
  });
  return [...matches, ...filter(matches.length === 0 ? first : null), ...extensions, ...filter(last)];
}

/**
 * The clauses that follow a body, made to follow its normal form. Up to the first aggregate or write, their expressions
 * are spelled out and passed through `express`. The projected variables that they still need are projected first.
 */
export function carryOver(
  { clauses, results }: BoundQuery,
  definitions: Definitions,
  express: <T>(tree: T) => T,
): Clause[] {
  const stop = clauses.findIndex((clause) => clause.kind === 'aggregate' || clauseWrites(clause));
  const end = stop < 0 ? clauses.length : stop + Number(clauses[stop].kind === 'aggregate');
  const head = clauses.slice(0, end).map((clause) => express(definitions.inline(clause)));
  const carried = [...head, ...clauses.slice(end)];
  return [...definitions.project(variablesReadFirst({ clauses: carried, results }), express), ...carried];
}

/** The variables that a query mentions before its first aggregate has replaced the row. */
export function variablesReadFirst({ clauses, results }: BoundQuery): Set<VariableId> {
  const end = clauses.findIndex((clause) => clause.kind === 'aggregate');
  const reading = end < 0 ? clauses : clauses.slice(0, end + 1);
  return new Set([...reading.flatMap((clause) => [...variablesInClause(clause)]), ...((end < 0 && results) || [])]);
}
