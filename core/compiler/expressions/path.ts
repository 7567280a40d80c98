import { js } from '../codegen/code.js';
import { box, isEntity, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitExpression, type ExpressionOf } from './expression.js';

export function emitPath({ start, links }: ExpressionOf<'path'>, scope: Scope, stage: Stage): Typed {
  const parts = [start, ...links].map((part) => emitExpression(part, scope, stage));
  if (!parts.every((part) => part.type === 'trail' || (isEntity(part) && !part.nullable))) {
    return valueOf(stage.declare(js`pathOfValues(graph, [${parts.map(box)}])`));
  }
  const length = parts
    .slice(1)
    .reduce((sum, part) => js`${sum} + ${part.type === 'trail' ? js`${part.code}.length` : 1}`, js`0`);
  const trail = parts.length === 2 && parts[1].type === 'trail' ? parts[1] : null;
  return { type: 'path', code: js`pathOfIds(graph, [${parts.map((part) => part.code)}])`, length, trail };
}
