/**
 * Moves conditions towards the pattern that binds their variables, where they can become seeks and joins, and moves out of
 * the way what stands between two patterns.
 */
import type { Assignment, Clause, Expression, VariableId } from '../../binder/index.js';
import { clauseWrites } from '../effects.js';
import type { ClauseOf } from '../plan.js';
import { hasPart, mapExpressions, mentionsAny, renamed } from '../views/tree.js';
import {
  allOf,
  conjunctsOf,
  isDeterministic,
  isDeterministicClause,
  isPlainMatch,
  variablesDeclaredBy,
  variablesIn,
  variablesInClause,
} from '../walk.js';

/** The variables that are surely nodes or relationships, or null, so that reading a property of one cannot fail. */
function entitiesOf(clauses: readonly Clause[], outer: ReadonlySet<VariableId>, nodesOnly: boolean): Set<VariableId> {
  const entities = new Set<VariableId>();
  const declared = new Set(outer);
  for (const clause of clauses) {
    for (const { nodes, links } of clause.kind === 'match' ? clause.paths : []) {
      const relationships = links.flatMap((link) =>
        link.kind === 'relationship' && !nodesOnly ? [link.variable] : [],
      );
      // One that was bound before may be anything until this pattern has checked it.
      for (const variable of [...nodes, ...relationships]) if (!declared.has(variable)) entities.add(variable);
    }
    for (const { variable, expression } of namesGivenBy(clause))
      if (expression.kind === 'variable' && entities.has(expression.variable)) entities.add(variable);
    if (clause.kind === 'subquery')
      for (const id of entitiesOf(clause.query.clauses, declared, nodesOnly)) entities.add(id);
    for (const variable of variablesDeclaredBy(clause)) declared.add(variable);
  }
  return entities;
}

function namesGivenBy(clause: Clause): readonly Assignment[] {
  return clause.kind === 'project' ? clause.items : clause.kind === 'aggregate' ? clause.keys : [];
}

/** The same for all rows. If it fails, it does so for any row, as it would where a seek uses it. */
const isConstant = (part: Expression): boolean =>
  isDeterministic(part) && !hasPart(part, ({ kind }) => kind === 'variable' || kind === 'subquery');

function isPlainRead(part: Expression, entities: ReadonlySet<VariableId>): boolean {
  if (part.kind === 'property' && part.subject.kind === 'variable') return entities.has(part.subject.variable);
  return part.kind === 'variable' || isConstant(part);
}

/**
 * Whether a condition may be tested on rows that would not have reached it: it cannot fail. It also gives the same for all
 * values of one group, such as 1 and 1.0.
 */
function isMovable(condition: Expression, entities: ReadonlySet<VariableId>): boolean {
  switch (condition.kind) {
    case 'and':
    case 'or':
      return condition.operands.every((operand) => isMovable(operand, entities));
    case 'not':
      return isMovable(condition.operand, entities);
    case 'isNull':
      return isPlainRead(condition.operand, entities);
    case 'hasLabels':
      return (
        condition.subject.kind === 'variable' &&
        entities.has(condition.subject.variable) &&
        condition.test.kind === 'name'
      );
    case 'compare':
    case 'binary': {
      const isTest =
        condition.kind === 'compare' || ['in', 'startsWith', 'endsWith', 'contains'].includes(condition.operator);
      return isTest && isPlainRead(condition.left, entities) && isPlainRead(condition.right, entities);
    }
    default:
      return false;
  }
}

function withNamesReplaced<T>(tree: T, items: readonly Assignment[]): T {
  return mapExpressions(tree, (part) =>
    part.kind === 'variable' ? items.find(({ variable }) => variable === part.variable)?.expression : undefined,
  );
}

/** The condition as it must read before a clause, or null if it cannot go there. `fresh` are the clause's new variables. */
function conditionBefore(condition: Expression, clause: Clause, fresh: ReadonlySet<VariableId>): Expression | null {
  const kinds = ['match', 'unwind', 'project', 'filter', 'subquery', 'sort', 'distinct', 'aggregate'];
  if (!kinds.includes(clause.kind) || !isDeterministicClause(clause)) return null;
  // Without keys an aggregate gives a row even if it takes none.
  if (clause.kind === 'aggregate' && clause.keys.length === 0) return null;
  const read = variablesIn(condition);
  const names = namesGivenBy(clause).filter(({ variable }) => read.has(variable));
  const moved = names.length === 0 ? condition : withNamesReplaced(condition, names);
  return mentionsAny(variablesIn(moved), fresh) ? null : moved;
}

/** For each clause, the variables that did not exist before it. */
function freshVariablesOf(clauses: readonly Clause[], outer: ReadonlySet<VariableId>): Set<VariableId>[] {
  const seen = new Set(outer);
  return clauses.map((clause) => {
    const fresh = new Set(variablesDeclaredBy(clause).filter((variable) => !seen.has(variable)));
    for (const variable of fresh) seen.add(variable);
    return fresh;
  });
}

/** The clauses before the first that writes. Nothing is moved across a write, or after one that may have deleted. */
function readingCountOf(clauses: readonly Clause[]): number {
  const first = clauses.findIndex(clauseWrites);
  return first < 0 ? clauses.length : first;
}

/** A long script is not worth searching. */
const distanceMax = 16;

export function pushFilters(clauses: readonly Clause[], outer: ReadonlySet<VariableId>): readonly Clause[] {
  const conditionOf = (clause: Clause): Expression | null =>
    clause.kind === 'filter' ? clause.predicate : isPlainMatch(clause) ? clause.where : null;
  const reading = clauses.slice(0, readingCountOf(clauses));
  if (!reading.some((clause, at) => at > 1 && conditionOf(clause) !== null)) return clauses;
  const entities = entitiesOf(reading, outer, false);
  const fresh = freshVariablesOf(reading, outer);
  const arrivals = clauses.map((): Expression[] => []);

  /** Returns whether it has found an earlier place. */
  const push = (condition: Expression, from: number): boolean => {
    let [current, place]: [Expression | null, { at: number; condition: Expression } | null] = [condition, null];
    let hasCrossed = false;
    for (let at = from - 1; at >= Math.max(0, from - distanceMax) && current !== null; at--) {
      if (!isMovable(current, entities)) break;
      const isPattern = isPlainMatch(clauses[at]);
      // Patterns and filters in a row are planned together anyway.
      if (hasCrossed && isPattern) place = { at, condition: current };
      hasCrossed ||= !isPattern && clauses[at].kind !== 'filter';
      current = conditionBefore(current, clauses[at], fresh[at]);
    }
    if (place !== null) arrivals[place.at].push(place.condition);
    return place !== null;
  };
  const remaining = clauses.map((clause, at): Clause | null => {
    const conditions = at < reading.length ? conjunctsOf(conditionOf(clause)) : [];
    const left = conditions.filter((part) => mentionsAny(variablesIn(part), fresh[at]) || !push(part, at));
    if (left.length === conditions.length) return clause;
    const predicate = allOf(left);
    return clause.kind === 'match' ? { ...clause, where: predicate } : predicate && { kind: 'filter', predicate };
  });
  return remaining.flatMap((clause, at): Clause[] => [
    ...(clause === null ? [] : [clause]),
    ...arrivals[at].map((predicate): Clause => ({ kind: 'filter', predicate })),
  ]);
}

const followsPattern = (clauses: readonly Clause[], at: number): boolean =>
  isPlainMatch(clauses.slice(0, at).findLast(({ kind }) => kind !== 'filter'));

/** `MATCH (m) WITH m AS post MATCH (post)-->()` is one pattern, and the new name can wait until after it. */
function matchBeforeNaming(
  { items }: ClauseOf<'project'>,
  next: Clause,
  nodes: ReadonlySet<VariableId>,
): Clause | null {
  if (!isPlainMatch(next) && (next.kind !== 'filter' || !isDeterministicClause(next))) return null;
  const read = variablesInClause(next);
  const names = new Map<VariableId, VariableId>();
  for (const { variable, expression } of items) {
    if (!isPlainRead(expression, nodes)) return null;
    if (!read.has(variable)) continue;
    if (expression.kind !== 'variable' || !nodes.has(expression.variable)) return null;
    names.set(variable, expression.variable);
  }
  if (items.some(({ variable }) => [...names.values()].includes(variable))) return null;
  return names.size === 0 ? null : renamed(next, names);
}

/** Whether `MATCH (n) UNWIND $list AS x WITH * WHERE n.k = x` is better read as a look-up of each item. */
function isLookUp({ list, variable }: ClauseOf<'unwind'>, next: Clause): boolean {
  const isItem = (side: Expression): boolean => [...variablesIn(side)].join() === `${variable}`;
  const isProperty = (side: Expression): boolean => side.kind === 'property' && !variablesIn(side).has(variable);
  const joins = (part: Expression): boolean =>
    part.kind === 'compare' &&
    part.operator === '=' &&
    ((isItem(part.left) && isProperty(part.right)) || (isItem(part.right) && isProperty(part.left)));
  return next.kind === 'filter' && isConstant(list) && conjunctsOf(next.predicate).some(joins);
}

export function joinPatterns(clauses: readonly Clause[], outer: ReadonlySet<VariableId>): readonly Clause[] {
  const result = [...clauses];
  const end = readingCountOf(clauses);
  let nodes: ReadonlySet<VariableId> | undefined;
  for (let at = 1; at + 1 < end; at++) {
    const [clause, next] = [result[at], result[at + 1]];
    if ((clause.kind !== 'project' && clause.kind !== 'unwind') || !followsPattern(result, at)) continue;
    if (clause.kind === 'project') {
      nodes ??= entitiesOf(clauses, outer, true);
      const moved = matchBeforeNaming(clause, next, nodes);
      if (moved !== null) result.splice(at, 2, moved, clause);
    } else if (isLookUp(clause, next)) {
      const start = result.slice(0, at).findLastIndex((other) => other.kind !== 'filter' && !isPlainMatch(other)) + 1;
      result.splice(start, 0, ...result.splice(at, 1));
    }
  }
  return result;
}
