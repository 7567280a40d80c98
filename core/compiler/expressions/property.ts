import { instantComponentReader } from '../../values/index.js';
import { type Code, js } from '../codegen/code.js';
import { box, type EntityTyped, isEntity, isLate, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitHit } from '../profile.js';
import { valueCode } from './expression.js';

export function emitProperty(subject: Typed, key: string, scope: Scope, stage: Stage): Typed {
  if (isEntity(subject)) return emitStoredProperty(subject, key, scope, stage);
  const entry = isLate(subject) ? stage.entries.get(subject.code)?.(key, scope) : undefined;
  if (entry !== undefined) return entry;
  const [value, name] = [valueCode(subject, stage), stage.constant(key)];
  const stored = js`isStoredNode(${value}) ? readProperty(${stage.column('node', key)}, (${value}).nodeId) : null`;
  const fromNode = js`(${stored}) ?? propertyOf(environment, ${value}, ${name})`;
  const component = instantComponentReader(key);
  const fromOther = component === null ? fromNode : js`${stage.constant(component)}(${value}) ?? (${fromNode})`;
  return valueOf(stage.declare(js`${value} instanceof Map ? (${value}).get(${name}) ?? null : ${fromOther}`));
}

function emitStoredProperty(subject: EntityTyped, key: string, scope: Scope, stage: Stage): Typed {
  const place = [stage.column(subject.type, key), subject.code];
  if (stage.unit.plan.writes) {
    emitHit(stage);
    // An entity that the statement has deleted has no properties, and asking for one is an error.
    const otherwise = js`propertyOf(environment, ${box(subject)}, ${stage.constant(key)})`;
    return valueOf(stage.declare(js`readProperty(${place}) ?? ${otherwise}`));
  }
  const address = js`cellAt(${place})`;
  return scope.readOnce(address.text, stage, () => {
    emitHit(stage);
    const cell = stage.int(address);
    const value = stage.late(js`readCell(${cell})`, js`isNullCell(${cell})`);
    stage.cells.set(value.code, cell);
    return value;
  });
}

/** The cell of a property whose value may not have been built, and need not be for what can be done in the cell. */
export function unreadCellOf(typed: Typed, stage: Stage): Code | undefined {
  return isLate(typed) ? stage.cells.get(typed.code) : undefined;
}
