import { DatabaseError, typeError } from '../errors/index.js';
import type { PointValue } from './point.js';
import { typeNameOf } from './type-text.js';
import { float, isList, isNumber, kindOf, type ListValue, toDouble, type Value } from './value.js';

/**
 * A value as a property holds it, or a TypeError if none can. A list's items must be of one kind, except that integers
 * among floats become floats. Null passes: it means that the property is removed.
 */
export function toStorable(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (isList(value)) return toStorableList(value);
  checkNotComposite(value);
  return value;
}

function checkNotComposite(value: Value): void {
  const kind = kindOf(value);
  if (kind === 'map' || kind === 'node' || kind === 'relationship' || kind === 'path') {
    throw typeError(
      `Property values can only be of primitive types or arrays thereof. Encountered: ${typeNameOf(value)}.`,
    );
  }
}

function refuse(content: string): DatabaseError {
  const message = `Collections containing ${content} can not be stored in properties.`;
  return new DatabaseError('Neo.ClientError.Statement.TypeError', message);
}

/** The usual lists, of strings or of integers, are told quickly. */
function isUniform(list: ListValue): boolean {
  let at = 0;
  if (typeof list[0] === 'string') while (at < list.length && typeof list[at] === 'string') at++;
  else while (at < list.length && Number.isSafeInteger(list[at])) at++;
  return at === list.length;
}

function toStorableList(list: ListValue): ListValue {
  if (list.length === 0) return list;
  const first = list[0];
  if (isUniform(list)) return list;
  const firstKind = kindOf(first);
  let mixesNumbers = false;
  checkNotComposite(first);
  for (const item of list) {
    const kind = kindOf(item);
    if (kind === 'null') throw refuse('null values');
    if (kind === 'list') throw refuse('collections');
    if (kind !== firstKind) {
      if (!isNumber(item) || !isNumber(first)) throw refuse('mixed types');
      mixesNumbers = true;
    } else if (kind === 'point' && (item as PointValue).srid !== (first as PointValue).srid) {
      throw refuse('point values with different CRS');
    }
  }
  return mixesNumbers ? list.map((item) => float(toDouble(item as number))) : list;
}
