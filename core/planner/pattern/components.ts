import type { PatternGraph } from './pattern-graph.js';
import type { UnsolvedSet } from './pattern-parts.js';

export interface Component {
  readonly members: UnsolvedSet;
  /** The bound variables that it reads. */
  readonly boundary: UnsolvedSet;
}

/** Splits the unsolved set into components that share no unbound variable, and so can be matched independently. */
export function componentsOf(unsolved: UnsolvedSet, pattern: PatternGraph): Component[] {
  let components: Component[] = [];
  const add = (bit: UnsolvedSet, touches: UnsolvedSet): void => {
    if ((bit & unsolved) === 0n) return;
    const own = bit | (touches & unsolved);
    const joined = components.filter((other) => (other.members & own) !== 0n);
    components = components.filter((other) => !joined.includes(other));
    components.push({
      members: joined.reduce((all, other) => all | other.members, own),
      boundary: joined.reduce((all, other) => all | other.boundary, touches & ~unsolved),
    });
  };
  for (const node of pattern.nodes.values()) add(node.bit, 0n);
  for (const link of pattern.links) add(link.bit, link.left.bit | link.right.bit | link.binds | link.needs);
  for (const check of pattern.checks) add(check.bit, check.needs);
  return components;
}
