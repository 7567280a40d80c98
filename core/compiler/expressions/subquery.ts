import { assert } from '../../errors/index.js';
import { js } from '../codegen/code.js';
import { booleanOf, integerOf, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitRowCount } from '../operators/count-apply.js';
import { emitOperators } from '../pipeline.js';
import type { ExpressionOf } from './expression.js';
import { emitAppend } from './iteration.js';

export function emitSubquery({ mode, query }: ExpressionOf<'subquery'>, scope: Scope, stage: Stage): Typed {
  const operators = stage.unit.plan.subqueries.get(query);
  assert(operators !== undefined, 'every subquery is planned');
  if (mode === 'exists') return booleanOf(stage.declare(js`${emitRowCount(operators, mode, scope, stage)} > 0`));
  if (mode === 'count') return integerOf(stage.declare(js`exactCount(${emitRowCount(operators, mode, scope, stage)})`));
  const list = stage.declare(js`[]`);
  emitOperators(operators, scope, stage, (row) => emitAppend(list, row.get(query.results![0]), stage));
  return valueOf(list);
}
