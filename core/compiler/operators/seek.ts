import type { IndexSeek, RangeBound } from '../../planner/index.js';
import { type Code, js } from '../codegen/code.js';
import { entityOf, type Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitValue } from '../expressions/expression.js';
import type { Next, Pipeline } from '../pipeline.js';

const descentFuel = 20;

/** Code that positions the cursor, given the values of the leading properties. */
function emitCondition(
  { condition, descending }: IndexSeek,
  scope: Scope,
  stage: Stage,
): (cursor: Code, leading: Code[]) => Code {
  if (condition === null) {
    return (cursor, leading) =>
      leading.length === 1 && !descending
        ? js`${cursor}.seekEqual(${leading})`
        : js`${cursor}.seek([${leading}], null, ${descending})`;
  }
  if (condition.kind === 'range') {
    const valueOf = (bound: RangeBound | null): Code =>
      bound === null ? js`undefined` : emitValue(bound.value, scope, stage);
    const { lower, upper } = condition;
    const range = stage.declare(js`{ lower: ${valueOf(lower)}, lowerInclusive: ${lower?.inclusive ?? false},
      upper: ${valueOf(upper)}, upperInclusive: ${upper?.inclusive ?? false} }`);
    return (cursor, leading) => js`${cursor}.seek([${leading}], ${range}, ${descending})`;
  }
  if ('inputs' in condition) {
    const inputs = condition.inputs.map((input) => emitValue(input, scope, stage));
    return (cursor) => js`${cursor}.${condition.kind === 'near' ? js`seekNear` : js`seekBox`}(${inputs})`;
  }
  const text = emitValue(condition.value, scope, stage);
  if (condition.kind === 'startsWith')
    return (cursor, leading) => js`${cursor}.seekPrefix([${leading}], ${text}, ${descending})`;
  return (cursor) => js`${cursor}.${condition.kind === 'contains' ? js`seekContaining` : js`seekEndingWith`}(${text})`;
}

/** Positions a cursor once for each combination of the leading values, and runs `body` there. */
function emitSeeks(seek: IndexSeek, scope: Scope, stage: Stage, body: (cursor: Code) => void): void {
  const values = seek.equal.map(({ value, isList }) => {
    const code = emitValue(value, scope, stage);
    return isList ? stage.declare(js`distinctItemsOf(${code})`) : code;
  });
  const position = emitCondition(seek, scope, stage);
  const isTextSearch = ['contains', 'endsWith'].includes(seek.condition?.kind ?? '') && !stage.unit.plan.writes;
  const cursor = stage.declare(
    isTextSearch
      ? stage.kept(js`new TextSearch(graph, ${seek.indexId})`)
      : js`frame.propertyCursor(${stage.unit.newSlot()}, ${seek.indexId})`,
  );

  const emitFrom = (leading: Code[]): void => {
    const [term, value] = [seek.equal[leading.length], values[leading.length]];
    if (term?.isList)
      return stage.count(js`${value}.length`, (index) => emitFrom([...leading, js`${value}[${index}]`]));
    if (term !== undefined) return emitFrom([...leading, value]);
    stage.line(js`${position(cursor, leading)}; fuel -= ${descentFuel};`);
    body(cursor);
  };
  emitFrom([]);
}

function emitEntries(cursor: Code, stage: Stage, body: (id: Code) => void): void {
  const id = stage.int(js`${cursor}.next()`);
  stage.loop({ condition: js`${id} >= 0`, step: js`${id} = ${cursor}.next()` }, () => body(id));
}

export function emitIndexSeek(seek: IndexSeek, scope: Scope, pipeline: Pipeline, next: Next): void {
  const { stage } = pipeline;
  emitSeeks(seek, scope, stage, (cursor) =>
    stage.labelled((exit) => {
      pipeline.seekExits.set(seek.variable, exit);
      pipeline.cursors.set(seek.variable, cursor);
      emitEntries(cursor, stage, (id) => next(scope.set(seek.variable, entityOf(seek.entity, id))));
    }),
  );
}

/** A range of an index is counted from the ranks of its ends. */
export function emitSeekCount(seek: IndexSeek, scope: Scope, stage: Stage): Code {
  const count = stage.declare(js`0`, 'number');
  emitSeeks(seek, scope, stage, (cursor) =>
    stage.if(
      js`${cursor}.isRange`,
      () => stage.line(js`${count} += ${cursor}.remaining;`),
      () => emitEntries(cursor, stage, () => stage.line(js`${count}++;`)),
    ),
  );
  return count;
}
