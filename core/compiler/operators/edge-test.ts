import type { PatternDirection } from '../../binder/index.js';
import { type Expand, reverseOf } from '../../planner/index.js';
import { type Code, js } from '../codegen/code.js';
import type { Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { sidesOf } from './adjacency.js';

/** Orients an edge test to start from the node that was bound first, since that node changes least often. */
export function fromOuterEnd(expand: Expand, scope: Scope): Expand {
  if (!expand.into || scope.isOlder(expand.from, expand.to)) return expand;
  return { ...expand, from: expand.to, to: expand.from, direction: reverseOf(expand.direction) };
}

/** An `EdgeProbe` for the step, unless the graph changes or the step has no types. */
export function edgeProbeOf(
  step: { types: readonly string[]; direction: PatternDirection },
  stage: Stage,
): Code | null {
  if (stage.writes || step.types.length === 0) return null;
  const types = step.types.map((type) => stage.token('types', type));
  const sides = sidesOf(step.direction).map((side) => js`${side}`);
  return stage.hoist(stage.kept(js`new EdgeProbe(graph, [${types}], [${sides}], ${stage.memory})`));
}
