import type { Expression } from '../../binder/index.js';
import { variableExpression } from '../walk.js';
import { type Candidate, isBound, type SearchState } from './candidate.js';
import { componentsOf } from './components.js';
import { buildCost, probeCost } from './join-candidates.js';
import type { PatternGraph } from './pattern-graph.js';
import { type Check, isStep } from './pattern-parts.js';

const probingRowsMin = 16;
/** A variable that takes a new value more often than this is not built into a table. */
const valuesMax = 2;

/** The table holds rows that no outer row will meet, so a test that can fail on some of them stays outside. */
function cannotFail({ operator, bit }: Check, pattern: PatternGraph): boolean {
  return operator.kind === 'different' || pattern.terms.some((term) => term.solves === bit);
}

/**
 * A part that hangs on one node may have a selective far end. It is then matched once from there, and each row looks
 * its node up in the result. The part may read variables of earlier clauses that hardly ever change.
 */
export function* nodeJoinCandidates(state: SearchState): Iterable<Candidate> {
  const { pattern, unsolved, rows } = state;
  const { context, situation } = pattern;
  if (rows < probingRowsMin || state.isApart || !pattern.canRemember || !context.isEnabled('nodeJoin')) return;
  const checks = pattern.checks.filter((check) => !isBound(check.bit, unsolved));
  const allChecks = checks.reduce((tasks, check) => tasks | check.bit, 0n);
  const steady = pattern
    .variablesOf(~pattern.all)
    .filter((variable) => situation.bound.has(variable) && context.valueCountOf(variable) <= valuesMax)
    .reduce((bits, variable) => bits | pattern.bitOf(variable), 0n);

  if (steady === 0n && !pattern.terms.some((term) => !isBound(term.check, unsolved))) return;

  for (const { tasks, boundary } of componentsOf(unsolved & ~allChecks, pattern)) {
    const hinge = [...pattern.nodes.values()].find(({ bit }) => bit === (boundary & ~steady));
    const links = pattern.links.filter(({ bit }) => !isBound(bit, tasks));
    // Instead of scanning for the node, the search can start at the far end.
    if (hinge === undefined || hinge.bit === state.scanned || !links.every(isStep)) continue;
    const inside = checks.filter(
      (check) =>
        !isBound(check.needs, tasks) &&
        (check.needs & ~(tasks | hinge.bit | steady)) === 0n &&
        cannotFail(check, pattern),
    );
    if (boundary === hinge.bit && inside.every(({ operator }) => operator.kind === 'different')) continue;

    const solves = inside.reduce((bits, check) => bits | check.bit, tasks);
    const given = pattern.variablesOf(inside.reduce((bits, check) => bits | check.needs, boundary) & steady);
    const builds = Math.max(1, ...given.map((variable) => context.valueCountOf(variable)));
    const build = state.planApart(solves | hinge.bit);
    const unread = links.reduce((bits, link) => (pattern.isRead(link) ? bits : bits | link.binds), 0n);
    const key: Expression = {
      kind: 'call',
      name: 'id',
      arguments: [variableExpression(hinge.variable)],
      deterministic: true,
    };
    const fanOut = build.rows / pattern.estimates.domainOf(hinge);
    yield {
      solves,
      fanOut,
      cost: probeCost + fanOut,
      fixedCost: builds * (build.cost + build.rows * buildCost),
      operators: () => [
        {
          kind: 'hashJoin',
          build: build.build().operators,
          variables: pattern.variablesOf(tasks & ~unread),
          keys: [{ build: key, probe: key }],
          given,
        },
      ],
    };
  }
}
