import type { Expression } from '../../binder/index.js';
import { type Candidate, isBound, labelCheck, type SearchState } from './candidate.js';
import type { PatternNode } from './pattern-parts.js';

export function* scanCandidates({ pattern, unsolved }: SearchState): Iterable<Candidate> {
  const { statistics } = pattern.context;
  for (const { variable, bit, labels } of pattern.nodes.values()) {
    if (isBound(bit, unsolved)) continue;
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
