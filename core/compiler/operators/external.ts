import type { OperatorOf } from '../../planner/index.js';
import { js } from '../codegen/code.js';
import { type Scope, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitStream } from '../codegen/stream.js';
import { emitValue } from '../expressions/expression.js';
import type { Next } from '../pipeline.js';

export function emitProcedure(call: OperatorOf<'procedure'>, scope: Scope, stage: Stage, next: Next): void {
  const inputs = call.arguments.map((argument) => emitValue(argument, scope, stage));
  const { yields } = call;
  const yielded = stage.constant(yields?.map(({ column }) => column) ?? []);
  emitStream(js`context.host.callProcedure(${stage.constant(call.name)}, [${inputs}], ${yielded})`, stage, (row) => {
    if (yields === null) return;
    next(
      yields.reduce(
        (inner, { column, variable }) => inner.set(variable, valueOf(stage.declare(js`${row}[${column}]`))),
        scope,
      ),
    );
  });
  if (yields === null) next(scope);
}

export function emitLoadCsv(load: OperatorOf<'loadCsv'>, scope: Scope, stage: Stage, next: Next): void {
  const url = stage.declare(js`urlOf(${emitValue(load.url, scope, stage)})`);
  emitStream(js`context.host.openCsv(${url}, ${load.headers}, ${stage.constant(load.separator)})`, stage, (batch) => {
    stage.count(js`${batch}.rows.length`, (index) => {
      scope.set(load.variable, valueOf(stage.declare(js`${batch}.rows[${index}]`)));
      scope.set(load.file, valueOf(url));
      scope.set(load.line, valueOf(stage.declare(js`${batch}.lines[${index}]`)));
      next(scope);
    });
  });
}
