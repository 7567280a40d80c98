import type { Expression } from '../../binder/index.js';
import { type Code, js } from '../codegen/code.js';
import { box, entityOf, integerOf, isEntity, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitStream } from '../codegen/stream.js';
import { emitSmallMap } from './collections.js';
import { procedureBehind, scalarFunction } from './definitions.js';
import { emitExpression, emitValue, type ExpressionOf, valueCode } from './expression.js';
import { emitComprehensionSize } from './iteration.js';
import { unreadCellOf } from './property.js';

/** Their work does not grow with their argument. */
const constantTimeFunctions = ['size', 'head', 'last', 'isEmpty'];

/** Inlines a function that can be computed from its unboxed argument. Null for any other call. */
function emitShortcut(name: string, argument: Typed, scope: Scope, stage: Stage): Typed | null {
  const cell = name === 'size' ? unreadCellOf(argument, stage) : undefined;
  if (cell !== undefined)
    return valueOf(
      stage.declare(js`cellTextSize(${cell}) ?? ${scalarFunction(name, stage)}(environment, ${argument.code})`),
    );
  if (name === 'size' && argument.type === 'trail') return integerOf(stage.int(js`${argument.code}.length`));
  if (name === 'length' && argument.type === 'path') return integerOf(stage.int(argument.length));
  if (name === 'relationships' && argument.type === 'path') return argument.trail;
  if (!isEntity(argument) || argument.nullable) return null;
  if (name === 'id') return integerOf(argument.code);
  if (stage.unit.plan.writes) return null;
  if (name === 'properties') return emitSmallMap(argument, [], scope, stage);
  const coded = (code: Code, value: (code: Code) => Code): Typed => {
    const integer = stage.int(code);
    const result = stage.declare(value(integer));
    stage.codes.set(result, integer);
    return valueOf(result);
  };
  if (name === 'labels' && argument.type === 'node') {
    const lists = stage.kept(js`[]`);
    const labelSet = js`labelSetOf(${stage.table('node')}, ${argument.code})`;
    return coded(labelSet, (id) => js`${lists}[${id}] ??= graph.labelNamesOf(${argument.code})`);
  }
  if (argument.type !== 'relationship') return null;
  if (name === 'type') {
    const type = js`relationshipType(${stage.table('relationship')}, ${argument.code})`;
    return coded(type, (id) => js`${stage.hoist(js`graph.tokens.types`)}.nameOf(${id})`);
  }
  const end = name === 'startNode' ? js`relationshipStart` : name === 'endNode' ? js`relationshipEnd` : null;
  return end === null
    ? null
    : entityOf('node', stage.int(js`${end}(${stage.table('relationship')}, ${argument.code})`));
}

/** Later arguments are evaluated only if they are needed. */
function emitCoalesce(candidates: readonly Expression[], scope: Scope, stage: Stage): Typed {
  const result = stage.declare(js`null`);
  for (const candidate of candidates) {
    stage.if(js`${result} === null`, () =>
      stage.line(js`${result} = ${box(emitExpression(candidate, scope, stage))};`),
    );
  }
  return valueOf(result);
}

/** `datetime({epochMillis: x})` is how a number becomes a time, and needs no map in the usual case. Null for other maps. */
function emitDateTimeOfMillis([input, ...others]: readonly Expression[], scope: Scope, stage: Stage): Typed | null {
  const entries = input?.kind === 'map' && others.length === 0 ? input.entries : [];
  if (
    !['epochMillis', 'epochMillis,timezone'].includes(entries.map(({ key }) => key).join()) ||
    entries[0].key !== 'epochMillis'
  )
    return null;
  const values = entries.map(({ value }) => emitValue(value, scope, stage));
  const map = js`new Map([${entries.map(({ key }, at) => js`[${stage.constant(key)}, ${values[at]}]`)}])`;
  return valueOf(
    stage.declare(js`dateTimeOfPlainMillis(${values}) ?? ${scalarFunction('datetime', stage)}(environment, ${map})`),
  );
}

export function emitCall({ name, arguments: inputs }: ExpressionOf<'call'>, scope: Scope, stage: Stage): Typed {
  if (name === 'coalesce') return emitCoalesce(inputs, scope, stage);
  if (name === 'size' && inputs[0].kind === 'comprehension' && stage.unit.plan.buildsLate)
    return emitComprehensionSize(inputs[0], scope, stage);
  const instant = name === 'datetime' ? emitDateTimeOfMillis(inputs, scope, stage) : null;
  if (instant !== null) return instant;
  const typed = inputs.map((input) => emitExpression(input, scope, stage));
  const shortcut = typed.length === 1 ? emitShortcut(name, typed[0], scope, stage) : null;
  if (shortcut !== null) return shortcut;
  const values = typed.map((input) => valueCode(input, stage));
  const procedure = procedureBehind(name, stage);
  if (procedure !== undefined) {
    const result = stage.declare(js`null`);
    emitStream(js`context.host.callProcedure(${stage.constant(procedure)}, [${values}])`, stage, (row) =>
      stage.line(js`${result} = ${row}[0];`),
    );
    return valueOf(result);
  }
  if (typed[0]?.type === 'value' && !constantTimeFunctions.includes(name))
    stage.line(js`fuel -= fuelToRead(${values[0]});`);
  return valueOf(stage.declare(js`${scalarFunction(name, stage)}(${[js`environment`, ...values]})`));
}
