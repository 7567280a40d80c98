// Scripts carry their data as literals. Those are read from the bound tree by a loop, so the code does not grow with them.
import type { Expression } from '../../binder/index.js';
import { childrenOf } from '../../planner/index.js';
import { type Code, js } from '../codegen/code.js';
import type { Stage } from '../codegen/stage.js';
import { procedureBehind } from './definitions.js';

const tableItemsMin = 64;
const itemFuel = 20;

/** Whether the runtime's `tableValue` can evaluate it without generated code. */
export function isTableValue(expression: Expression, stage: Stage): boolean {
  const { kind } = expression;
  if (kind === 'literal' || kind === 'float' || kind === 'parameter') return true;
  const isPlain =
    kind === 'call' ? procedureBehind(expression.name, stage) === undefined : ['list', 'map', 'negate'].includes(kind);
  return isPlain && childrenOf(expression).every((child) => isTableValue(child, stage));
}

/** Null unless the list is long, and all its items are table values. */
export function emitTableList(items: readonly Expression[], stage: Stage): Code | null {
  if (items.length < tableItemsMin || !items.every((item) => isTableValue(item, stage))) return null;
  const list = stage.declare(js`[]`);
  const functions = stage.constant(stage.unit.options.functions);
  stage.count(js`${items.length}`, (index) => {
    stage.line(
      js`${list}.push(tableValue(${stage.constant(items)}[${index}], context, ${functions})); fuel -= ${itemFuel};`,
    );
  });
  return list;
}
