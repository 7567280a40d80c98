import type { Expression } from '../../binder/index.js';
import { isBound, labelCheck, type Move, type SearchState } from './move.js';
import type { PatternNode } from './pattern-parts.js';

export function* scanMoves({ pattern, todo }: SearchState): Iterable<Move> {
  const { statistics } = pattern.context;
  for (const { variable, bit, labels } of pattern.nodes.values()) {
    if (isBound(bit, todo)) continue;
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
export function* relationshipScanMoves({ pattern, todo }: SearchState): Iterable<Move> {
  for (const candidate of pattern.links) {
    const link = candidate.kind === 'step' ? candidate.link : null;
    if (
      link?.kind !== 'relationship' ||
      link.types.length !== 1 ||
      isBound(candidate.binds, todo) ||
      !pattern.situation.stable
    )
      continue;
    const [type] = link.types;
    const count = Math.max(1, pattern.context.statistics.count('relationship', type));
    const nodesAt = (end: PatternNode): number =>
      pattern.estimates.nodeCount(pattern.context.statistics.rarest(end.labels));
    if (2 * count > Math.min(nodesAt(candidate.left), nodesAt(candidate.right))) continue;
    yield {
      solves: candidate.binds,
      fanOut: count,
      cost: 20 + 3 * count,
      isScan: true,
      operators: () => [{ kind: 'relationshipScan', variable: link.variable, type }],
    };
  }
}

/** `id(n) = ...`, `elementId(n) IN ...`, and `n = m` or `n IN list` for entities that are at hand. */
export function* idSeekMoves({ pattern, todo }: SearchState): Iterable<Move> {
  for (const { variable, by, operator, value, needs, check, solves } of pattern.terms) {
    const bit = pattern.bitOf(variable);
    if (by === 'property' || isBound(bit, todo) || isBound(check, todo) || !isBound(needs, todo)) continue;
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
