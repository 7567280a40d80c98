import type { Expression } from '../../binder/index.js';
import { catalogOf } from '../../index/index.js';
import { hashBuildCost, hashProbeCost } from '../cost/units.js';
import type { Operator } from '../plan.js';
import { type Candidate, isBound, labelCheck, type SearchState } from './candidate.js';
import type { PatternNode } from './pattern-parts.js';

export function* scanCandidates({ pattern, unsolved }: SearchState): Iterable<Candidate> {
  const { statistics } = pattern.context;
  const open = [...pattern.nodes.values()].filter(({ bit }) => !isBound(bit, unsolved));
  // The nodes of a label lie together, so a scan of all nodes may be long in finding the first that a LIMIT waits for.
  const needsLabel = pattern.situation.rowsWanted !== undefined && open.some(({ labels }) => labels.length > 0);
  for (const { variable, bit, labels } of open) {
    if (needsLabel && labels.length === 0 && pattern.estimates.labelOf({ variable }) !== null) continue;
    const rarest = statistics.rarest(labels);
    const ordered = rarest === null ? [] : [rarest, ...labels.filter((label) => label !== rarest)];
    const count = pattern.estimates.nodeCount(rarest);
    yield {
      solves: bit,
      fanOut: count,
      cost: 4 + count,
      isScan: true,
      operators: () => [{ kind: 'nodeScan', variable, labels: ordered }],
    };
  }
}

/** Fewer rows scan for themselves, and a larger label's table would take too much memory. */
const [tableRowsMin, tableNodesMax] = [12, 1_000_000];

/** Where the statement changes what it reads, a hash join would go stale. A table that follows the changes does not. */
export function* tableSeekCandidates({ pattern, unsolved, rows }: SearchState): Iterable<Candidate> {
  const { context, situation, estimates } = pattern;
  if (situation.stable || rows < tableRowsMin || !context.isEnabled('scanTable')) return;
  for (const node of pattern.nodes.values()) {
    const { variable, bit } = node;
    const label = context.statistics.rarest(node.labels);
    if (isBound(bit, unsolved) || label === null || estimates.nodeCount(label) > tableNodesMax) continue;
    const terms = pattern.terms.filter(
      (term) =>
        term.variable === variable && term.by === 'property' && term.operator === '=' && isBound(term.needs, unsolved),
    );
    const isIndexed = catalogOf(context.graph).propertyIndexes.some(
      ({ entity, labelOrType, properties }) =>
        entity === 'node' &&
        node.labels.includes(labelOrType) &&
        properties.every((own) => terms.some(({ key }) => key === own)),
    );
    const equal = terms.filter(({ key }, at) => terms.findIndex((other) => other.key === key) === at);
    if (equal.length === 0 || (isIndexed && context.options.propertyIndexes)) continue;
    const count = estimates.nodeCount(label);
    const seek: Operator = {
      kind: 'tableSeek',
      variable,
      label,
      equal: equal.map(({ key, value }) => ({ key, value })),
    };
    const tests = pattern.checks.filter((check) => equal.some((term) => term.check === check.bit && term.isExact));
    const fanOut = Math.max(1, count * Math.min(...equal.map((term) => estimates.termSelectivity(term))));
    yield {
      solves: tests.reduce((bits, check) => bits | check.bit, bit),
      fanOut,
      cost: 2 * hashProbeCost + fanOut,
      fixedCost: count * hashBuildCost,
      operators: () => [seek, ...labelCheck(node, label), ...tests.map(({ operator }) => ({ ...operator }))],
    };
  }
}

/** The relationships of a rare type are found sooner by themselves than from every node. */
export function* relationshipScanCandidates({ pattern, unsolved }: SearchState): Iterable<Candidate> {
  for (const patternLink of pattern.links) {
    const link = patternLink.kind === 'step' ? patternLink.link : null;
    if (
      link?.kind !== 'relationship' ||
      link.types.length !== 1 ||
      isBound(patternLink.binds, unsolved) ||
      !pattern.situation.stable
    )
      continue;
    const [type] = link.types;
    const count = Math.max(1, pattern.context.statistics.count('relationship', type));
    const nodesAt = (end: PatternNode): number =>
      pattern.estimates.nodeCount(pattern.context.statistics.rarest(end.labels));
    if (2 * count > Math.min(nodesAt(patternLink.left), nodesAt(patternLink.right))) continue;
    yield {
      solves: patternLink.binds,
      fanOut: count,
      cost: 20 + 3 * count,
      isScan: true,
      operators: () => [{ kind: 'relationshipScan', variable: link.variable, type }],
    };
  }
}

/** `id(n) = ...`, `elementId(n) IN ...`, and `n = m` or `n IN list` for entities that are at hand. */
export function* idSeekCandidates({ pattern, unsolved }: SearchState): Iterable<Candidate> {
  for (const { variable, by, operator, value, needs, check, solves } of pattern.terms) {
    const bit = pattern.bitOf(variable);
    if (by === 'property' || isBound(bit, unsolved) || isBound(check, unsolved) || !isBound(needs, unsolved)) continue;
    const list: Expression = operator === 'in' ? value : { kind: 'list', items: [value] };
    const node = pattern.nodes.get(variable);
    const entity = node === undefined ? 'relationship' : 'node';
    const count = Math.max(1, pattern.context.lengthOf(list));
    yield {
      solves: bit | solves,
      fanOut: count,
      cost: 1 + 2 * count,
      operators: () => [
        { kind: 'idSeek', variable, entity, by, list },
        ...(node === undefined ? [] : labelCheck(node)),
      ],
    };
  }
}
