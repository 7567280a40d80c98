import type { Expression, SetItem } from '../../binder/index.js';
import type { OperatorOf } from '../../planner/index.js';
import { type Code, js } from '../codegen/code.js';
import type { Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitValue } from '../expressions/expression.js';
import { emitLabelTokens, emitTokenList, writeFuel } from './create-element.js';

type PlainAssignment = SetItem & { readonly kind: 'property'; readonly key: string };

const isPlainAssignment = (item: SetItem | undefined): item is PlainAssignment =>
  item?.kind === 'property' && typeof item.key === 'string';

/** As in Neo4j, consecutive assignments to one entity are all evaluated first, and then applied together. */
function runOfAssignments(items: readonly SetItem[], start: number, first: PlainAssignment): PlainAssignment[] {
  const run = [first];
  if (first.isRemoval) return run;
  for (const item of items.slice(start + 1)) {
    if (!isPlainAssignment(item) || item.subject.kind !== 'variable' || first.subject.kind !== 'variable') break;
    if (item.subject.variable !== first.subject.variable || run.some(({ key }) => key === item.key)) break;
    run.push(item);
  }
  return run;
}

/** Emits the item at `index` and those that go with it, and returns their number. */
function emitSetItem(items: readonly SetItem[], index: number, scope: Scope, stage: Stage): number {
  const item = items[index];
  const subject = emitValue(item.subject, scope, stage);
  let count = 1;
  stage.if(js`${subject} !== null`, () => {
    const value = (expression: Expression): Code => emitValue(expression, scope, stage);
    if (isPlainAssignment(item)) {
      const run = runOfAssignments(items, index, item);
      count = run.length;
      const values = run.map((part) => value(part.value));
      stage.line(
        js`setProperties(writer, ${subject}, ${emitTokenList(
          'keys',
          run.map(({ key }) => key),
          stage,
        )}, [${values}]);`,
      );
    } else if ('labels' in item) {
      stage.line(
        js`changeLabels(writer, ${subject}, ${emitLabelTokens(item.labels, scope, stage)}, ${item.kind === 'addLabels'});`,
      );
    } else if (item.kind === 'property') {
      const key = stage.declare(js`dynamicKeyToken(writer, ${value(item.key as Expression)})`);
      stage.line(js`setProperties(writer, ${subject}, [${key}], [${value(item.value)}]);`);
    } else {
      stage.line(js`setPropertyMap(context, ${subject}, ${value(item.value)}, ${item.kind === 'replace'});`);
    }
    stage.line(js`fuel -= ${writeFuel};`);
  });
  return count;
}

export function emitSetItems(items: readonly SetItem[], scope: Scope, stage: Stage): void {
  for (let index = 0; index < items.length;) index += emitSetItem(items, index, scope, stage);
}

export function emitDelete({ targets, detach }: OperatorOf<'delete'>, scope: Scope, stage: Stage): void {
  for (const target of targets.map((expression) => emitValue(expression, scope, stage))) {
    stage.loop({ condition: js`!deleteSome(writer, ${target}, ${detach})`, fuel: js`${100 * writeFuel}` }, () => {});
    stage.line(js`fuel -= ${writeFuel};`);
  }
}
