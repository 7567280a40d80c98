/**
 * A body is the union of some *branches* that have only single, mandatory edges. A bounded repetition makes one branch for
 * each length. An OPTIONAL MATCH makes one in which it matches, and one in which its variables are null because it does
 * not. A change of one entity then touches only the matches that hold the entity, and no others around it.
 */

import type { Assignment, Clause, Expression, MatchClause, VariableId } from '../../binder/index.js';
import { unroll } from '../pattern/unroll.js';
import { variableExpression, variablesDeclaredBy } from '../walk.js';
import { type Body, bodyOfMatch, type Edge, joinBodies, patternVariablesOf } from './body.js';
import { refuseView } from './outline.js';
import { literal, renamed } from './tree.js';

export interface Branch {
  readonly body: Body;
  /** The lists of its repetitions, and the variables of the OPTIONAL MATCH clauses that do not match. */
  readonly bindings: readonly Assignment[];
}

const repeatedStepsMax = 8;
const branchesMax = 64;

export const isNullIn = ({ bindings }: Branch, variable: VariableId): boolean =>
  bindings.some((item) => item.variable === variable && item.expression.kind === 'literal');

/** The branch as one body, whose first extension gives the bindings their values. */
export function bodyOfBranch({ body, bindings }: Branch): Body {
  const project: Clause[] = bindings.length === 0 ? [] : [{ kind: 'project', items: bindings }];
  return { ...body, extensions: [...project, ...body.extensions] };
}

function withEdge(branch: Branch, edge: Edge, newVariable: () => VariableId): Branch[] {
  const { link, left, right, match } = edge;
  if (link.kind === 'relationship') return [{ ...branch, body: joinBodies(branch.body, { edges: [edge] }) }];
  if (link.max === Infinity) refuseView('have a length without an upper bound. Write one, as in `*1..3`');
  if (link.max * link.relationships.length > repeatedStepsMax) refuseView(`repeat more than ${repeatedStepsMax} steps`);
  return Array.from({ length: Math.max(0, link.max - link.min + 1) }, (_, at) => {
    const { paths, rounds } = unroll(link, link.min + at, left, right, newVariable);
    const chain = bodyOfMatch({ kind: 'match', optional: false, paths, where: null, repeatable: false });
    const listOf = (variable: VariableId, members: readonly VariableId[]): Assignment => {
      const items = rounds.flatMap((names) => members.map((member) => variableExpression(names.get(member)!)));
      return { variable, expression: { kind: 'list', items } };
    };
    const trail = listOf(
      link.trail,
      link.relationships.map(({ variable }) => variable),
    );
    return {
      body: joinBodies(branch.body, { ...chain, edges: chain.edges.map((step) => ({ ...step, match })) }),
      bindings: [...branch.bindings, trail, ...link.groups.map(({ list, inner }) => listOf(list, [inner]))],
    };
  });
}

/** Gives none if the pattern names a variable that is null. */
function withPattern(branch: Branch, { nodes, edges, conditions }: Body, newVariable: () => VariableId): Branch[] {
  if ([...patternVariablesOf({ nodes, edges })].some((variable) => isNullIn(branch, variable))) return [];
  return edges.reduce<Branch[]>(
    (branches, edge) => bounded(branches.flatMap((shorter) => withEdge(shorter, edge, newVariable))),
    [{ ...branch, body: joinBodies(branch.body, { nodes, conditions }) }],
  );
}

function withOptional(
  branch: Branch,
  match: MatchClause,
  scope: ReadonlySet<VariableId>,
  newVariable: () => VariableId,
): Branch[] {
  const pattern = bodyOfMatch(match);
  const own = [...patternVariablesOf(pattern)].filter((variable) => !scope.has(variable));
  const matched = withPattern(branch, pattern, newVariable);
  const query = renamed(
    { clauses: [{ ...match, optional: false }], results: null },
    new Map(own.map((variable) => [variable, newVariable()])),
  );
  const absence: Expression = { kind: 'not', operand: { kind: 'subquery', mode: 'exists', query } };
  const unmatched = {
    body: joinBodies(branch.body, { conditions: matched.length === 0 ? [] : [absence] }),
    bindings: [...branch.bindings, ...own.map((variable) => ({ variable, expression: literal(null) }))],
  };
  return [...matched, unmatched];
}

function bounded(branches: Branch[]): Branch[] {
  if (branches.length <= branchesMax) return branches;
  refuseView(`have lengths and OPTIONAL MATCH clauses that combine in more than ${branchesMax} ways`);
}

/** The branches of a body that follows `start`, which they all begin with. `outer` are the variables that it can see. */
export function branchesOf(
  body: Body,
  start: Branch,
  newVariable: () => VariableId,
  outer: ReadonlySet<VariableId>,
): Branch[] {
  const scope = new Set([...outer, ...patternVariablesOf(body)]);
  let branches = withPattern(start, body, newVariable);
  for (const extension of body.extensions) {
    branches = bounded(
      branches.flatMap((branch) =>
        extension.kind === 'match'
          ? withOptional(branch, extension, scope, newVariable)
          : [{ ...branch, body: joinBodies(branch.body, { extensions: [extension] }) }],
      ),
    );
    for (const variable of variablesDeclaredBy(extension)) scope.add(variable);
  }
  return branches;
}
