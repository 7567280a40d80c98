/**
 * The queries that keep a view exact.
 *
 * A match gives other rows in two versions only if one of its nodes or relationships differs in something that the view
 * reads, or if one of its subqueries does. Such an entity, or the entities that tie such a subquery to the match, are an
 * *anchor*. The matches through an anchor are taken away as the old version has them, and added as the new one has them.
 * A match with several anchors is found only from the first.
 */

import type { Assignment, BoundQuery, Clause, Expression, RelationshipLink, VariableId } from '../../binder/index.js';
import type { EntityKind } from '../../index/index.js';
import {
  childrenOf,
  expressionsOf,
  localsOf,
  queriesOf,
  variableExpression,
  variablesDeclaredBy,
  variablesIn,
  visitClause,
  visitExpression,
} from '../walk.js';
import {
  type Body,
  carryOver,
  clausesOf,
  Definitions,
  emptyBody,
  joinBodies,
  labelAskedBy,
  labelsAskedOf,
  patternVariablesOf,
  readBody,
  variablesOfBody,
} from './body.js';
import { bodyOfBranch, type Branch, branchesOf } from './branches.js';
import { Correspondence } from './correspondence.js';
import { EntityFlow, type EntityRead } from './entity-flow.js';
import { keptAggregatesOf } from './grouping.js';
import { guardedBody, guardedCondition, guardedValue } from './guards.js';
import { inputsOfTable, refuseView, rowVariablesOf, type ViewOutline, visibleVariablesOf } from './outline.js';
import { mapExpressions, mentionsAny } from './tree.js';

/** A node or relationship of a pattern, and the changes that make an entity an anchor there. */
export interface PatternPosition {
  readonly variable: VariableId;
  readonly entity: EntityKind;
  /** The types of which a relationship has one, or the labels that a node has. */
  readonly names: readonly string[];
  /** A node that comes or goes does so with its relationships, which are anchors already, unless it has no edge. */
  readonly byLifetime: boolean;
  readonly labels: readonly string[] | 'any';
  readonly keys: readonly string[] | 'any';
  /** The MATCH of a relationship. */
  readonly match: number | null;
}

/** A query from some given variables to some values. */
export interface RowQuery {
  readonly given: readonly VariableId[];
  readonly clauses: readonly Clause[];
  readonly outputs: readonly Expression[];
}

/** A subquery, and how to find the matches for which it may have changed. */
export interface Dependency {
  /** The variables of the match that tie the subquery to it. */
  readonly ties: readonly { readonly variable: VariableId; readonly entity: EntityKind }[];
  /** Each leads from a changed entity in the subquery's pattern to the ties. */
  readonly probes: readonly { readonly position: PatternPosition; readonly query: RowQuery }[];
  /** If the ties alone decide whether an EXISTS holds: the test, whose value must differ for them to be an anchor. */
  readonly test: RowQuery | null;
}

export interface BranchUpkeep {
  readonly positions: readonly PatternPosition[];
  readonly dependencies: readonly Dependency[];
  /** For each position and then each dependency, its variables. */
  readonly anchors: readonly (readonly VariableId[])[];
  /** Gives the rows of the matches through one kind of anchor. See `anchoredQuery`. */
  readonly body: Body;
  readonly outputs: readonly Expression[];
}

export interface ViewUpkeep {
  readonly variableNames: readonly (string | null)[];
  readonly scan: RowQuery;
  readonly branches: readonly BranchUpkeep[];
  /** By table: gives its rows from those of the table before, each followed by its count. Null for the first. */
  readonly derivations: readonly (RowQuery | null)[];
}

/** The subqueries that some clauses hold directly. An EXISTS comes with its expression. */
function subqueriesOf(clauses: readonly Clause[]): { query: BoundQuery; test: Expression | null }[] {
  const within = (part: Expression): { query: BoundQuery; test: Expression | null }[] => {
    if (part.kind !== 'subquery') return childrenOf(part).flatMap(within);
    if (part.mode === 'collect') refuseView('collect the rows of a subquery, whose order is not defined');
    return [{ query: part.query, test: part.mode === 'exists' ? part : null }];
  };
  const nested = clauses.flatMap(queriesOf).map((query) => ({ query, test: null }));
  return [...nested, ...clauses.flatMap(expressionsOf).flatMap(within)];
}

/** Finds the positions and dependencies of a view's branches. */
class Analysis {
  readonly variableNames: (string | null)[];
  readonly newVariable = (): VariableId => this.variableNames.push(null) - 1;
  /** What is read of entities that are not simply a pattern's variable, and so may be any of them. */
  readonly #readOfAll: EntityRead[];

  constructor({ variableNames }: ViewOutline, everything: readonly Clause[]) {
    this.variableNames = [...variableNames];
    const flow = new EntityFlow(everything);
    this.#readOfAll = readsIn(everything, flow).filter(
      ({ subject }) => subject.kind !== 'variable' || !flow.entities.has(subject.variable),
    );
  }

  /** The positions of the variables that a branch has beyond those of `outer`. `clauses` are all that may read them. */
  positionsOf({ body }: Branch, outer: ReadonlySet<VariableId>, clauses: readonly Clause[]): PatternPosition[] {
    const reads = readsIn(clauses, new EntityFlow([...clausesOf(body), ...clauses]));
    const namesRead = (variable: VariableId, of: EntityRead['of']): readonly string[] | 'any' => {
      const own = reads.filter(({ subject }) => subject.kind === 'variable' && subject.variable === variable);
      const names = [...own, ...this.#readOfAll].filter((read) => read.of === of).map(({ name }) => name);
      return names.includes(null) ? 'any' : [...new Set(names as string[])];
    };
    const relationships = body.edges.map(({ link, match }): PatternPosition => {
      const { variable, types } = link as RelationshipLink;
      return {
        variable,
        entity: 'relationship',
        names: types,
        byLifetime: true,
        labels: [],
        keys: namesRead(variable, 'keys'),
        match,
      };
    });
    const nodes = body.nodes.map((variable): PatternPosition => {
      const byLifetime = !body.edges.some(({ left, right }) => left === variable || right === variable);
      const [labels, keys] = [namesRead(variable, 'labels'), namesRead(variable, 'keys')];
      return {
        variable,
        entity: 'node',
        names: labelsAskedOf(variable, body.conditions),
        byLifetime,
        labels,
        keys,
        match: null,
      };
    });
    const canChange = ({ byLifetime, labels, keys }: PatternPosition): boolean =>
      byLifetime || labels.length + keys.length > 0;
    return [...relationships, ...nodes].filter((position) => !outer.has(position.variable) && canChange(position));
  }

  dependenciesOf(branch: Branch, clauses: readonly Clause[]): Dependency[] {
    const core = patternVariablesOf(branch.body);
    const scope = variablesOfBody(bodyOfBranch(branch));
    return subqueriesOf(clauses).flatMap(({ query, test }) => {
      const byTies = new Map<string, Dependency['probes'][number][]>();
      for (const { position, body } of this.#probesOf(query, { body: emptyBody, bindings: branch.bindings }, scope)) {
        const outer = [...patternVariablesOf(body)].filter((variable) => scope.has(variable)).sort((a, b) => a - b);
        if (outer.length === 0 || !outer.every((variable) => core.has(variable))) {
          refuseView("have a subquery whose pattern is not tied to a node or relationship of the view's own");
        }
        const probe = {
          position,
          query: { given: [position.variable], clauses: clausesOf(body), outputs: outer.map(variableExpression) },
        };
        byTies.set(outer.join(), [...(byTies.get(outer.join()) ?? []), probe]);
      }
      return [...byTies].map(([key, probes]): Dependency => {
        const given = key.split(',').map(Number);
        const isDecided =
          test !== null &&
          !hasOuterLocal(test, clauses) &&
          [...variablesIn(test)].every((read) => given.includes(read) || !scope.has(read));
        const ties = given.map(
          (variable) => ({ variable, entity: branch.body.nodes.includes(variable) ? 'node' : 'relationship' }) as const,
        );
        return { ties, probes, test: isDecided ? { given, clauses: [], outputs: [test] } : null };
      });
    });
  }

  /**
   * The positions in a subquery at any depth, each with a pattern that every evaluation that meets it has matched. Of the
   * conditions, that pattern keeps only labels.
   */
  #probesOf(
    query: BoundQuery,
    context: Branch,
    scope: ReadonlySet<VariableId>,
  ): { position: PatternPosition; body: Body }[] {
    const [first] = query.clauses;
    if (first?.kind === 'union' && query.clauses.length === 1) {
      return first.branches.flatMap((branch) => this.#probesOf(branch, context, scope));
    }
    const definitions = new Definitions();
    const { body, end } = readBody(query.clauses, 0, definitions);
    const rest = carryOver({ ...query, clauses: query.clauses.slice(end) }, definitions, (tree) => tree);
    checkSummary(rest);
    const start = { ...context, body: { ...context.body, conditions: [], extensions: [] } };
    return branchesOf(body, start, this.newVariable, scope).flatMap((branch) => {
      const clauses = [...clausesOf(bodyOfBranch(branch)), ...rest];
      const inPattern = patternVariablesOf(branch.body);
      const computed = new Set([...variablesOfBody(branch.body)].filter((variable) => !inPattern.has(variable)));
      const labels = branch.body.conditions.filter((condition) => inPattern.has(labelAskedBy(condition)?.node ?? -1));
      const pattern = { ...branch.body, extensions: [], conditions: [...context.body.conditions, ...labels] };
      const inner = new Set([...scope, ...inPattern, ...computed, ...branch.bindings.map(({ variable }) => variable)]);
      return [
        ...this.positionsOf(branch, scope, clauses).map((position) => ({ position, body: pattern })),
        ...subqueriesOf(clauses).flatMap((nested) => this.#probesOf(nested.query, { ...branch, body: pattern }, inner)),
      ];
    });
  }
}

/** Whether an expression inside some clauses reads a variable that an iteration around it declares. */
function hasOuterLocal(expression: Expression, clauses: readonly Clause[]): boolean {
  const locals = new Set<VariableId>();
  for (const clause of clauses)
    visitClause(clause, { expression: (part) => localsOf(part).forEach((local) => locals.add(local)) });
  visitExpression(expression, { expression: (part) => localsOf(part).forEach((local) => locals.delete(local)) });
  return mentionsAny(variablesIn(expression), locals);
}

/** What follows the body of a subquery may only sum it up, in a way that does not depend on the order of its rows. */
function checkSummary(clauses: readonly Clause[]): void {
  const firstAggregate = clauses.findIndex(({ kind }) => kind === 'aggregate');
  for (const [at, clause] of clauses.entries()) {
    if (clause.kind === 'limit' || clause.kind === 'skip') refuseView('have SKIP or LIMIT in a subquery');
    const isLate = firstAggregate >= 0 && at > firstAggregate;
    if (
      !['aggregate', 'distinct', 'project', 'filter', 'sort'].includes(clause.kind) ||
      (isLate && subqueriesOf([clause]).length > 0)
    ) {
      refuseView('have a subquery that is more than a pattern, with conditions and an aggregate');
    }
    const other =
      clause.kind === 'aggregate' ? clause.aggregations.find((item) => keptAggregatesOf(item) === null) : undefined;
    if (other !== undefined) refuseView(`keep ${other.name}(). It keeps count, sum, avg, min and max`);
  }
}

function readsIn(clauses: readonly Clause[], flow: EntityFlow): EntityRead[] {
  const reads: EntityRead[] = [];
  for (const clause of clauses) visitClause(clause, { expression: (part) => void reads.push(...flow.readsOf(part)) });
  return reads;
}

/** Refuses a pattern that starts from a computed value, since no change of the graph leads back to that. */
function checkPatternVariables(clauses: readonly Clause[], flow: EntityFlow): void {
  const computed = new Set<VariableId>();
  const noteClause = (clause: Clause): void => {
    const isKept = ({ variable, expression }: Assignment): boolean =>
      expression.kind === 'variable' && expression.variable === variable;
    const declared =
      clause.kind === 'aggregate' ? [...clause.keys.filter((key) => !isKept(key)), ...clause.aggregations] : null;
    if (clause.kind === 'match') return;
    for (const variable of declared?.map((item) => item.variable) ?? variablesDeclaredBy(clause))
      computed.add(variable);
  };
  const noteExpression = (part: Expression): void => localsOf(part).forEach((local) => computed.add(local));
  for (const clause of clauses) visitClause(clause, { clause: noteClause, expression: noteExpression });
  if (mentionsAny(flow.entities, computed))
    refuseView('match from a variable that an UNWIND, CALL or expression has given');
}

function derivationOf(outline: ViewOutline, at: number, newVariable: () => VariableId): RowQuery {
  const [before, table] = [outline.tables[at - 1], outline.tables[at]];
  const same = Correspondence.identity(visibleVariablesOf(outline));
  const flow = new EntityFlow([]);
  const inputs = mapExpressions(inputsOfTable(table), (part) => {
    const key = before.keys.find(({ expression }) => same.isSame(expression, part));
    return key && variableExpression(key.variable);
  });
  const conditions = inputs.splice(0, table.conditions.length).map((condition) => guardedCondition(condition, flow));
  const count = newVariable();
  return {
    given: [...rowVariablesOf(before), count],
    clauses: clausesOf({ ...emptyBody, conditions }),
    outputs: [...inputs.map((input) => guardedValue(input, flow)), variableExpression(count)],
  };
}

/** Throws, with the reason, if the view cannot be kept exact. */
export function upkeepOf(outline: ViewOutline): ViewUpkeep {
  const values = inputsOfTable(outline.tables[0]);
  const reading: Clause = {
    kind: 'project',
    items: values.map((expression, at) => ({ variable: -1 - at, expression })),
  };
  const everything = [...clausesOf(outline.body), reading];
  const flow = new EntityFlow(everything);
  checkPatternVariables(everything, flow);
  const analysis = new Analysis(outline, everything);
  const outputs = values.map((value) => guardedValue(value, flow));
  const body = guardedBody(outline.body, flow);
  const guardedReading: Clause = {
    kind: 'project',
    items: outputs.map((expression, at) => ({ variable: -1 - at, expression })),
  };
  const branches = branchesOf(body, { body: emptyBody, bindings: [] }, analysis.newVariable, new Set()).map(
    (branch): BranchUpkeep => {
      const clauses = [...clausesOf(bodyOfBranch(branch)), guardedReading];
      const positions = analysis.positionsOf(branch, new Set(), clauses);
      const dependencies = analysis.dependenciesOf(branch, clauses);
      const anchors = [
        ...positions.map(({ variable }) => [variable]),
        ...dependencies.map(({ ties }) => ties.map(({ variable }) => variable)),
      ];
      return { positions, dependencies, anchors, body: bodyOfBranch(branch), outputs };
    },
  );
  const derivations = outline.tables.map((_, at) =>
    at === 0 ? null : derivationOf(outline, at, analysis.newVariable),
  );
  return {
    variableNames: analysis.variableNames,
    scan: { given: [], clauses: clausesOf(body), outputs },
    branches,
    derivations,
  };
}

/** The rows of the matches through the anchors of one kind. With `isFirstOnly`, of those that have no earlier anchor. The anchors of each kind are then lists in the literals, from the second on. */
export function anchoredQuery({ anchors, body, outputs }: BranchUpkeep, kind: number, isFirstOnly: boolean): RowQuery {
  const conditions = anchors.slice(0, isFirstOnly ? kind : 0).map((variables, at): Expression => {
    const items = variables.map(variableExpression);
    const left: Expression = items.length === 1 ? items[0] : { kind: 'list', items };
    return {
      kind: 'not',
      operand: { kind: 'binary', operator: 'in', left, right: { kind: 'parameter', name: 1 + at } },
    };
  });
  return { given: anchors[kind], clauses: clausesOf(joinBodies(body, { conditions })), outputs };
}
