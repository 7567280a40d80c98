import { assert } from '../../errors/index.js';
import { isDeterministic, variablesIn } from '../../planner/index.js';
import { js } from '../codegen/code.js';
import { booleanOf, integerOf, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitRowCount } from '../operators/count-apply.js';
import { emitOperators } from '../pipeline.js';
import { emitValue, type ExpressionOf } from './expression.js';
import { emitAppend } from './iteration.js';

export function emitSubquery(subquery: ExpressionOf<'subquery'>, scope: Scope, stage: Stage): Typed {
  const isCorrelated = [...variablesIn(subquery)].some((variable) => scope.has(variable));
  if (isCorrelated || !stage.unit.plan.reusesSubqueries || !isDeterministic(subquery))
    return emitEvaluation(subquery, scope, stage);
  const kept = js`state[${stage.unit.newSlot()}]`;
  stage.if(js`${kept} === undefined`, () => {
    stage.line(js`${kept} = ${emitEvaluation(subquery, scope, stage).code};`);
    stage.line(js`${stage.memory}.charge(estimateBytes(${kept}));`);
  });
  return valueOf(stage.declare(kept));
}

function emitEvaluation({ mode, query, comparedWith }: ExpressionOf<'subquery'>, scope: Scope, stage: Stage): Typed {
  const operators = stage.unit.plan.subqueries.get(query);
  assert(operators !== undefined, 'every subquery is planned');
  if (mode === 'exists') return booleanOf(stage.declare(js`${emitRowCount(operators, mode, scope, stage)} > 0`));
  if (mode === 'count') {
    const other = comparedWith && emitValue(comparedWith, scope, stage);
    const enough = other && stage.declare(js`typeof ${other} === 'number' ? ${other} : Infinity`, 'number');
    return integerOf(stage.declare(js`exactCount(${emitRowCount(operators, mode, scope, stage, enough)})`));
  }
  const list = stage.declare(js`[]`);
  emitOperators(operators, scope, stage, (row) => emitAppend(list, row.get(query.results![0]), stage));
  return valueOf(list);
}
