import type { PatternGraph } from './pattern-graph.js';
import type { Tasks } from './pattern-parts.js';

export interface Component {
  readonly tasks: Tasks;
  /** The bound variables that it reads. */
  readonly boundary: Tasks;
}

/** Splits tasks into parts that share no unbound variable, and so can be matched independently of each other. */
export function componentsOf(todo: Tasks, pattern: PatternGraph): Component[] {
  let components: Component[] = [];
  const add = (bit: Tasks, touches: Tasks): void => {
    if ((bit & todo) === 0n) return;
    const own = bit | (touches & todo);
    const joined = components.filter((other) => (other.tasks & own) !== 0n);
    components = components.filter((other) => !joined.includes(other));
    components.push({
      tasks: joined.reduce((all, other) => all | other.tasks, own),
      boundary: joined.reduce((all, other) => all | other.boundary, touches & ~todo),
    });
  };
  for (const node of pattern.nodes.values()) add(node.bit, 0n);
  for (const link of pattern.links) add(link.bit, link.left.bit | link.right.bit | link.binds | link.needs);
  for (const check of pattern.checks) add(check.bit, check.needs);
  return components;
}
