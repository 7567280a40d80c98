/** Lists and maps that the query writes out. A small one is late, since often only its items are read. */
import type { Expression, MapEntry } from '../../binder/index.js';
import { type Code, js } from '../codegen/code.js';
import { box, type EntityTyped, isEntity, isLate, isNull, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitExpression, type ExpressionOf, valueCode } from './expression.js';
import { emitProperty } from './property.js';
import { emitTableList } from './table-value.js';

const smallItemsMax = 8;

/** Evaluates an item into a form that stays the same while its list or map is in scope. */
function emitItem(item: Expression, scope: Scope, stage: Stage): Typed {
  const typed = emitExpression(item, scope, stage);
  return isEntity(typed) || isLate(typed) ? typed : valueOf(valueCode(typed, stage));
}

export function emitList(items: readonly Expression[], scope: Scope, stage: Stage): Typed {
  const table = emitTableList(items, stage);
  if (table !== null) return valueOf(stage.declare(table));
  const values = items.map((item) => emitItem(item, scope, stage));
  const build = js`[${values.map(box)}]`;
  if (values.length === 0 || values.length > smallItemsMax) return valueOf(stage.declare(build));
  const list = stage.late(build);
  stage.items.set(list.code, values);
  return list;
}

const isSmall = (entries: readonly MapEntry[]): boolean =>
  entries.length <= smallItemsMax && new Set(entries.map(({ key }) => key)).size === entries.length;

const propertiesOf = ({ type, code }: EntityTyped): Code =>
  type === 'node' ? js`graph.nodeProperties(${code})` : js`graph.relationshipProperties(${code})`;

/** The entries, on top of the properties of `entity`. That must exist, in a statement that only reads. */
export function emitSmallMap(
  entity: EntityTyped | null,
  entries: readonly MapEntry[],
  scope: Scope,
  stage: Stage,
): Typed {
  const values = entries.map(({ value }) => emitItem(value, scope, stage));
  const map = stage.late(
    entries.reduce(
      (built, { key }, at) => js`${built}.set(${stage.constant(key)}, ${box(values[at])})`,
      entity === null ? js`new Map()` : propertiesOf(entity),
    ),
  );
  if (entity === null && values.length > 0) stage.items.set(map.code, values);
  stage.entries.set(map.code, (wanted, reader) => {
    const at = entries.findIndex(({ key }) => key === wanted);
    if (at >= 0) return values[at];
    return entity === null ? valueOf(js`null`) : emitProperty(entity, wanted, reader, stage);
  });
  return map;
}

function emitEntries(start: Code, entries: readonly MapEntry[], scope: Scope, stage: Stage): Code {
  const map = stage.declare(start);
  for (const { key, value } of entries) {
    stage.line(js`${map}.set(${stage.constant(key)}, ${box(emitExpression(value, scope, stage))});`);
  }
  return map;
}

export function emitMap(entries: readonly MapEntry[], scope: Scope, stage: Stage): Typed {
  if (isSmall(entries)) return emitSmallMap(null, entries, scope, stage);
  return valueOf(emitEntries(js`new Map()`, entries, scope, stage));
}

export function emitMapProjection(
  { subject, all, entries }: ExpressionOf<'mapProjection'>,
  scope: Scope,
  stage: Stage,
): Typed {
  const source = emitExpression(subject, scope, stage);
  if (isEntity(source) && !source.nullable && !stage.unit.plan.writes && isSmall(entries))
    return emitSmallMap(all ? source : null, entries, scope, stage);
  const result = stage.declare(js`null`);
  stage.if(js`!(${isNull(source)})`, () => {
    const start = all ? js`copyOfEntries(environment, ${box(source)})` : js`new Map()`;
    stage.line(js`${result} = ${emitEntries(start, entries, scope, stage)};`);
  });
  return valueOf(result);
}
