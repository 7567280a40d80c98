import type { Expression } from '../../binder/index.js';
import type { OperatorOf } from '../../planner/index.js';
import { type Code, disjunction, js } from '../codegen/code.js';
import type { Scope } from '../codegen/scope.js';
import { emitValue } from '../expressions/expression.js';
import type { Next, Pipeline } from '../pipeline.js';

function emitRowLimit(count: Expression, clause: 'SKIP' | 'LIMIT', { stage, outer }: Pipeline): Code {
  return stage.declare(js`rowLimitOf(${emitValue(count, outer.nested(), stage)}, ${stage.constant(clause)})`, 'number');
}

export function emitSkip({ count, seek }: OperatorOf<'skip'>, scope: Scope, pipeline: Pipeline, next: Next): void {
  const remaining = pipeline.before(() => emitRowLimit(count, 'SKIP', pipeline));
  const cursor = seek === undefined ? undefined : pipeline.cursors.get(seek);
  pipeline.stage.if(
    js`${remaining}-- <= 0`,
    () => next(scope),
    cursor && (() => pipeline.stage.line(js`${remaining} -= ${cursor}.skip(${remaining});`)),
  );
}

/** The sum of a SKIP, if there is one, and a LIMIT. */
export function emitRowsKept(keep: readonly Expression[], pipeline: Pipeline): Code {
  const counts = keep.map((count, index) =>
    emitRowLimit(count, index === keep.length - 1 ? 'LIMIT' : 'SKIP', pipeline),
  );
  return pipeline.stage.declare(
    counts.reduce((sum, count) => js`${sum} + ${count}`),
    'number',
  );
}

export function emitLimit({ count }: OperatorOf<'limit'>, scope: Scope, pipeline: Pipeline, next: Next): void {
  const { stage, exit } = pipeline;
  const remaining = pipeline.before(() => emitRowLimit(count, 'LIMIT', pipeline));
  stage.line(js`if (${remaining}-- <= 0) break ${exit};`);
  stage.labelled(() => next(scope));
  stage.line(js`if (${remaining} <= 0) break ${exit};`);
}

export function emitFirstRuns(
  { keys, keep }: OperatorOf<'firstRuns'>,
  scope: Scope,
  pipeline: Pipeline,
  next: Next,
): void {
  const { stage, exit } = pipeline;
  const remaining = pipeline.before(() => emitRowsKept(keep, pipeline));
  // The keys come from an index, so none is null.
  const previous = pipeline.before(() => keys.map(() => stage.declare(js`null`)));
  const values = keys.map((key) => emitValue(key, scope, stage));
  stage.if(disjunction(values.map((value, at) => js`!equivalent(${value}, ${previous[at]})`)), () => {
    stage.line(js`if (${remaining}-- <= 0) break ${exit};`);
    values.forEach((value, at) => stage.line(js`${previous[at]} = ${value};`));
  });
  next(scope);
}
