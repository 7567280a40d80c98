import type { CreateElement, Expression, MapEntry } from '../binder/index.js';
import type { FunctionTable } from '../callables/index.js';
import { assert } from '../errors/index.js';
import { float, negate, type Value } from '../values/index.js';
import type { ExecutionContext } from './execution.js';

/** One node or relationship of a large CREATE. Slots are places in the array of ids. */
export interface CreationRow {
  readonly slot: number;
  /** Its labels or type are static, and its properties are map entries that read no variables. */
  readonly element: CreateElement;
  /** The slots of a relationship's ends. */
  readonly start: number;
  readonly end: number;
}

/** Evaluates literals, parameters, and the lists, maps and calls that are made of them. */
export function tableValue(expression: Expression, context: ExecutionContext, functions: FunctionTable): Value {
  const of = (part: Expression): Value => tableValue(part, context, functions);
  switch (expression.kind) {
    case 'literal':
      return expression.value;
    case 'float':
      return float(expression.value);
    case 'parameter':
      if (typeof expression.name === 'number') return context.literals[expression.name];
      return context.parameters.get(expression.name) ?? null;
    case 'list':
      return expression.items.map(of);
    case 'map':
      return new Map(expression.entries.map(({ key, value }) => [key, of(value)]));
    case 'negate':
      return negate(of(expression.operand));
    default: {
      assert(expression.kind === 'call', 'a creation table holds only constants and calls');
      const definition = functions.find(expression.name);
      assert(definition?.kind === 'scalar', `the function ${expression.name} exists`);
      return definition.call(context.environment, ...expression.arguments.map(of));
    }
  }
}

export function createRow(row: CreationRow, ids: number[], context: ExecutionContext, functions: FunctionTable): void {
  const writer = context.writer!;
  const { element } = row;
  const keys: number[] = [];
  const values: Value[] = [];
  for (const entry of element.properties as readonly MapEntry[]) {
    // If a key is repeated, its last entry wins.
    const key = writer.keyToken(entry.key);
    const at = keys.includes(key) ? keys.indexOf(key) : keys.push(key) - 1;
    values[at] = tableValue(entry.value, context, functions);
  }
  if (element.kind === 'node') {
    const labels = element.labels.map((name) => writer.labelToken(name as string));
    ids[row.slot] = writer.createNode(labels, keys, values);
  } else {
    const type = writer.typeToken(element.type as string);
    ids[row.slot] = writer.createRelationship(type, ids[row.start], ids[row.end], keys, values);
  }
}
