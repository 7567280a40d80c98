import type { OperatorOf, Repeat } from '../../planner/index.js';
import { type Code, conjunction, js } from '../codegen/code.js';
import { box, entityOf, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitOperators, type Next } from '../pipeline.js';

/** Each round takes one trail off the search's stack, gives it as a row, and puts its extensions on the stack. */
export function emitRepeat(repeat: Repeat, scope: Scope, stage: Stage, next: Next): void {
  const { elements, min, max } = repeat;
  const steps = (elements.length - 1) / 2;
  const search = stage.declare(
    stage.kept(js`new TrailSearch(${steps}, ${repeat.reversed}, ${repeat.repeatable}, ${stage.memory})`),
  );
  stage.line(js`${search}.start(${scope.id(repeat.from)});`);
  stage.loop({ fuel: js`2` }, (loop) => {
    const [node, depth] = [stage.int(js`${search}.node`), stage.int(js`${search}.depth`)];
    const isRow = conjunction([
      js`${depth} >= ${min}`,
      ...(repeat.into ? [js`${node} === ${scope.id(repeat.to)}`] : []),
    ]);
    stage.if(isRow, () => {
      const row = scope.fork().set(repeat.to, entityOf('node', node));
      for (const { inner, list } of repeat.groups)
        row.set(list, valueOf(js`${search}.group(${elements.indexOf(inner)})`));
      next(row.set(repeat.trail, { type: 'trail', code: search }));
    });
    stage.if(js`${depth} < ${max}`, () => {
      emitOperators(repeat.step, scope.fork().set(elements[0], entityOf('node', node)), stage, (step) => {
        for (let at = 1; at < elements.length; at += 2) {
          stage.line(js`${search}.offer(${step.id(elements[at])}, ${step.id(elements[at + 1])});`);
        }
      });
    });
    stage.line(js`if (!${search}.advance()) break ${loop};`);
  });
}

function areDisjoint(left: Typed, right: Typed): Code {
  if (left.type === 'relationship' && right.type === 'relationship') return js`${left.code} !== ${right.code}`;
  if (left.type === 'trail' && right.type === 'relationship') return js`!${left.code}.contains(${right.code})`;
  if (left.type === 'relationship' && right.type === 'trail') return areDisjoint(right, left);
  if (left.type === 'trail' && right.type === 'trail') return js`!${left.code}.overlaps(${right.code})`;
  return js`!shareRelationship(${box(left)}, ${box(right)})`;
}

export function emitDifferent({ left, right }: OperatorOf<'different'>, scope: Scope, stage: Stage, next: Next): void {
  stage.if(areDisjoint(scope.get(left.variable), scope.get(right.variable)), () => next(scope));
}
