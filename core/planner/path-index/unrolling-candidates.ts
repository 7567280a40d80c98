import type { Clause, Expression, RepeatLink } from '../../binder/index.js';
import type { Planned } from '../context.js';
import { unionRowCost } from '../cost/units.js';
import { type Candidate, isBound, type SearchState } from '../pattern/candidate.js';
import type { PatternGraph } from '../pattern/pattern-graph.js';
import type { PatternLink, PatternNode } from '../pattern/pattern-parts.js';
import { planPattern } from '../pattern/plan-pattern.js';
import { labelsPredicate } from '../pattern/predicates.js';
import { unroll } from '../pattern/unroll.js';
import type { Operator, UnionBranch } from '../plan.js';
import { isDeterministic, localsOf, variableExpression, visitExpression } from '../walk.js';

/*
 * A repetition with an upper bound is the union of one plain chain for each length, and path indexes may cover those.
 */

const stepsMax = 8;

/** Whether the predicate can be copied with its variables renamed. One that declares variables of its own cannot. */
function isCopyable(predicate: Expression): boolean {
  let isPlain = true;
  visitExpression(predicate, {
    expression: (part) => void (isPlain &&= part.kind !== 'subquery' && localsOf(part).length === 0),
  });
  return isPlain && isDeterministic(predicate);
}

function mayUseIndex(link: RepeatLink, { context }: PatternGraph): boolean {
  const { types } = context.graph.tokens;
  const steps = link.max * link.relationships.length;
  const admits = (wanted: readonly number[]): boolean =>
    wanted.length === 0 ||
    link.relationships.some((step) => step.types.some((type) => wanted.includes(types.idOf(type))));
  return (
    steps <= stepsMax &&
    link.min <= link.max &&
    context.pathIndexes.some(
      ({ pattern: indexed }) => indexed.steps.length <= steps && indexed.steps.every((step) => admits(step.types)),
    ) &&
    link.predicates.every(isCopyable)
  );
}

/** Plans one length. Its results are the ends that it binds, and then the link's lists. */
function planLength(
  patternLink: PatternLink,
  link: RepeatLink,
  count: number,
  ends: readonly PatternNode[],
  state: SearchState,
): Planned & UnionBranch {
  const { pattern, unsolved, rows } = state;
  const { context } = pattern;
  const own = new Map(ends.map(({ variable }) => [variable, context.newVariable()]));
  const [left, right] = [patternLink.left, patternLink.right].map(({ variable }) => own.get(variable) ?? variable);
  const { paths, rounds } = unroll(link, count, left, right, () => context.newVariable());
  const labels = ends.flatMap((end) =>
    end.labels.length === 0 ? [] : labelsPredicate(own.get(end.variable)!, end.labels),
  );
  paths[0] = { ...paths[0], predicates: [...paths[0].predicates, ...labels] };

  const read = [...pattern.checks, ...pattern.links].reduce((bits, { needs }) => bits | needs, pattern.live);
  const lists = [
    { list: link.trail, inner: link.relationships.map(({ variable }) => variable) },
    ...link.groups.map(({ list, inner }) => ({ list, inner: [inner] })),
  ];
  const members = lists.map(({ list, inner }) =>
    isBound(pattern.bitOf(list), read) ? [] : rounds.flatMap((names) => inner.map((variable) => names.get(variable)!)),
  );
  const items = members.map((variables) => ({
    variable: context.newVariable(),
    expression: (variables.length === 0 && count > 0
      ? { kind: 'literal', value: null }
      : { kind: 'list', items: variables.map(variableExpression) }) as Expression,
  }));

  const live = new Set([...own.values(), ...members.flat()]);
  const match: Clause = { kind: 'match', optional: false, paths, where: null, repeatable: patternLink.repeatable };
  const bound = new Set([...pattern.situation.bound, ...pattern.variablesOf(pattern.all & ~unsolved)]);
  const demand = pattern.situation.demand === 'distinct' ? 'distinct' : 'rows';
  const planned = planPattern(
    [match],
    { ...pattern.situation, bound, rows, demand, isLive: (id) => live.has(id) },
    null,
    context,
  );
  const operators = [...planned.operators, context.note<Operator>({ kind: 'project', items }, planned.rows)];
  return { ...planned, operators, results: [...own.values(), ...items.map(({ variable }) => variable)] };
}

function pathIndexesReadBy(operator: Operator): string[] {
  if (operator.kind === 'countApply') return operator.operators.flatMap(pathIndexesReadBy);
  if (operator.kind === 'hashJoin') return operator.build.flatMap(pathIndexesReadBy);
  return operator.kind === 'pathIndex' ? [operator.indexName] : [];
}

function unrollingCandidate(patternLink: PatternLink, link: RepeatLink, state: SearchState): Candidate | null {
  const ends = [...new Set([patternLink.left, patternLink.right])].filter(({ bit }) => !isBound(bit, state.unsolved));
  const lengths = Array.from({ length: link.max - link.min + 1 }, (_, at) =>
    planLength(patternLink, link, link.min + at, ends, state),
  );
  const read = lengths.flatMap(({ operators }) => operators.flatMap(pathIndexesReadBy));
  if (read.length === 0) return null;
  const perRow = (figure: 'rows' | 'cost'): number =>
    lengths.reduce((sum, length) => sum + length[figure], 0) / Math.max(state.rows, 1e-4);
  const outputs = [...ends.map(({ variable }) => variable), link.trail, ...link.groups.map(({ list }) => list)];
  return {
    solves: patternLink.bit | patternLink.binds | patternLink.left.bit | patternLink.right.bit,
    isHinted: read.some((name) => state.pattern.context.requiredIndexes.includes(name)),
    fanOut: perRow('rows'),
    cost: perRow('cost') + perRow('rows') * unionRowCost,
    isScan: !isBound(patternLink.left.bit, state.unsolved) && !isBound(patternLink.right.bit, state.unsolved),
    operators: () => [
      { kind: 'union', branches: lengths.map(({ operators, results }) => ({ operators, results })), outputs },
      ...ends.map(({ variable }): Operator => ({ kind: 'requireEntity', variable, entity: 'node' })),
    ],
  };
}

/** A cache by link and by which of its ends are bound. The first estimate of the input rows is used for all states. */
const candidatesByLink = new WeakMap<PatternLink, Map<bigint, Candidate | null>>();

export function* unrollingCandidates(state: SearchState): Iterable<Candidate> {
  const { pattern, unsolved } = state;
  if (pattern.context.pathIndexes.length === 0) return;
  for (const patternLink of pattern.links) {
    if (patternLink.kind !== 'step' || patternLink.link.kind !== 'repeat') continue;
    if (
      isBound(patternLink.bit, unsolved) ||
      !isBound(patternLink.needs, unsolved) ||
      !mayUseIndex(patternLink.link, pattern)
    )
      continue;
    const candidates = candidatesByLink.get(patternLink) ?? new Map<bigint, Candidate | null>();
    const unbound = unsolved & (patternLink.left.bit | patternLink.right.bit);
    if (!candidates.has(unbound))
      candidatesByLink.set(
        patternLink,
        candidates.set(unbound, unrollingCandidate(patternLink, patternLink.link, state)),
      );
    const candidate = candidates.get(unbound);
    if (candidate) yield candidate;
  }
}
