import { reverseOf } from '../cost/statistics.js';
import type { StoredCount } from '../plan.js';
import type { PatternGraph } from './pattern-graph.js';

/** The store counts the nodes of a label, and the relationships of a type at a label. Null for any other pattern. */
export function storedCountOf(pattern: PatternGraph): StoredCount | null {
  const { situation, context, links, checks } = pattern;
  const nodes = [...pattern.nodes.values()];
  const labels = nodes.flatMap((node) => node.labels);
  const isPlain = checks.length === 0 && labels.length <= 1 && links.length <= 1 && nodes.length === links.length + 1;
  const isOnlyCounted = situation.demand === 'count' && pattern.live === 0n;
  if (!isPlain || !isOnlyCounted || !context.isEnabled('storedCount')) return null;
  if ([...pattern.entities.keys()].some((variable) => situation.bound.has(variable))) return null;

  const label = labels[0] ?? null;
  if (links.length === 0) return { kind: 'storedCount', label, step: null };
  const [patternLink] = links;
  if (patternLink.kind !== 'step' || patternLink.link.kind !== 'relationship' || patternLink.left === patternLink.right)
    return null;
  const { types } = patternLink.link;
  const direction =
    patternLink.right.labels.length > 0 ? reverseOf(patternLink.link.direction) : patternLink.link.direction;
  if (direction === 'both' || types.length > 1) return null;
  return { kind: 'storedCount', label, step: { type: types[0] ?? null, direction } };
}
