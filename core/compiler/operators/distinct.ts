import type { OperatorOf } from '../../planner/index.js';
import { type Code, js } from '../codegen/code.js';
import { box, isEntity, type Scope, type Typed } from '../codegen/scope.js';
import type { Next, Pipeline } from '../pipeline.js';

/**
 * Gives each distinct combination of keys a dense number, from 0 in order of first appearance. Each key is mapped to an
 * integer and the integers are combined in pairs, so no composite key is allocated. `leading` is an extra integer key,
 * such as a group's number.
 */
export function emitKeyNumber(whole: readonly Typed[], leading: Code | null, pipeline: Pipeline): Code {
  const { stage } = pipeline;
  const partsOf = (key: Typed): readonly Typed[] => stage.items.get(key.code)?.flatMap(partsOf) ?? [key];
  const keys = whole.flatMap(partsOf);
  const table = (kind: Code): Code => {
    const name = pipeline.before(() => stage.renewed(js`new ${kind}(new Holder(${stage.memory}))`));
    pipeline.after(() => stage.line(js`${name}.release();`));
    return name;
  };
  const idOf = (key: Typed): Code | undefined =>
    isEntity(key) ? key.code : stage.unit.plan.groupsOnCodes ? stage.codes.get(key.code) : undefined;
  const integers = keys.map((key) => {
    const id = idOf(key);
    if (id !== undefined) return id;
    const cell = stage.unit.plan.groupsOnCodes ? stage.cells.get(key.code) : undefined;
    return stage.int(
      js`${table(cell === undefined ? js`ValueNumbering` : js`CellNumbering`)}.numberOf(${cell ?? box(key)})`,
    );
  });
  if (leading !== null) integers.unshift(leading);
  if (integers.length === 0) return js`0`;
  if (integers.length === 1 && keys.some((key) => idOf(key) !== undefined))
    return stage.int(js`${table(js`IntegerNumbering`)}.numberOf(${integers})`);
  return integers.reduce((a, b) => stage.int(js`${table(js`CombinedNumbering`)}.numberOf(${a}, ${b})`));
}

export function emitIfFirst(keys: readonly Typed[], leading: Code | null, pipeline: Pipeline, then: () => void): void {
  const { stage } = pipeline;
  const seen = pipeline.before(() => stage.int(js`0`));
  stage.if(js`${emitKeyNumber(keys, leading, pipeline)} === ${seen}`, () => {
    stage.line(js`${seen}++;`);
    then();
  });
}

export function emitDistinct(
  { variables }: OperatorOf<'distinct'>,
  scope: Scope,
  pipeline: Pipeline,
  next: Next,
): void {
  emitIfFirst(
    variables.map((variable) => scope.get(variable)),
    null,
    pipeline,
    () => next(scope.nested()),
  );
}
