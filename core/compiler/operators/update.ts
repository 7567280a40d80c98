import type { Expression, SetItem, VariableId } from '../../binder/index.js';
import { assert } from '../../errors/index.js';
import type { OperatorOf } from '../../planner/index.js';
import { type Code, js } from '../codegen/code.js';
import { type Scope, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitValue } from '../expressions/expression.js';
import type { Pipeline } from '../pipeline.js';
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

/** An assignment whose value reads the property's pending list from a variable. See `PendingLists`. */
export function emitDeferredSet(
  { items: [item], appended }: OperatorOf<'set'>,
  pending: VariableId,
  scope: Scope,
  pipeline: Pipeline,
): void {
  assert(isPlainAssignment(item), 'only a plain assignment is deferred');
  const { stage } = pipeline;
  const lists = pipeline.before(() => stage.renewed(js`new PendingLists(${stage.memory})`));
  const subject = emitValue(item.subject, scope, stage);
  stage.if(js`${subject} !== null`, () => {
    const list = stage.declare(js`${lists}.get(${subject})`);
    const row = scope.fork().set(pending, valueOf(list));
    const isAppended = stage.declare(js`false`);
    if (appended !== undefined) {
      stage.if(js`${list} !== null`, () => {
        stage.line(js`${isAppended} = ${lists}.append(writer, ${subject}, ${emitValue(appended, row.fork(), stage)});`);
      });
    }
    stage.if(js`!${isAppended}`, () => {
      const value = emitValue(item.value, row.fork(), stage);
      stage.line(js`${lists}.set(writer, ${subject}, ${emitTokenList('keys', [item.key], stage)}[0], ${value});`);
      stage.line(js`fuel -= ${writeFuel} + fuelToRead(${value});`);
    });
  });
  pipeline.after(() => stage.line(js`${lists}.flush(writer);`));
}

export function emitDelete({ targets, detach }: OperatorOf<'delete'>, scope: Scope, stage: Stage): void {
  for (const target of targets.map((expression) => emitValue(expression, scope, stage))) {
    stage.loop({ condition: js`!deleteSome(writer, ${target}, ${detach})`, fuel: js`${100 * writeFuel}` }, () => {});
    stage.line(js`fuel -= ${writeFuel};`);
  }
}
