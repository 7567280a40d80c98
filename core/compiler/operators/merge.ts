import type { CreateElement } from '../../binder/index.js';
import type { Merge } from '../../planner/index.js';
import { type Code, js } from '../codegen/code.js';
import { entityOf, type Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitOperators, type Next } from '../pipeline.js';
import { emitElement, emitElementParts, emitEnd, type EvaluatedElement } from './create-element.js';
import { emitSetItems } from './update.js';

/** Two transactions that both find no match take the same lock, so the second finds what the first created. */
function emitLock(
  element: CreateElement,
  { tokens, keys, values }: EvaluatedElement,
  merge: Merge,
  scope: Scope,
  stage: Stage,
): void {
  stage.line(js`checkMergeValues(graph, ${keys}, ${values}, ${stage.constant(element.kind)});`);
  const end = (variable: number): Code => emitEnd(variable, scope, stage);
  if (element.kind === 'node') {
    stage.line(
      js`writer.lockNodeMerge(${tokens}, ${keys}, ${values}, ${merge.given.length === 0 ? -1 : end(merge.given[0])});`,
    );
  } else if (merge.given.includes(element.start) && merge.given.includes(element.end)) {
    stage.line(js`writer.lockRelationshipMerge(${tokens}, ${end(element.start)}, ${end(element.end)});`);
  }
}

/** All matches of a row are found before the first is changed, since a change moves the lists that were being read. */
export function emitMerge(merge: Merge, scope: Scope, stage: Stage, next: Next): void {
  const { elements } = merge;
  const ids = stage.declare(js`[]`);
  const emitKeep = (row: Scope): void =>
    stage.line(js`${ids}.push(${elements.map((element) => row.id(element.variable))});`);
  emitOperators(merge.match, scope, stage, emitKeep);

  const isNew = stage.declare(js`${ids}.length === 0`);
  stage.if(isNew, () => {
    const row = scope.fork();
    for (const element of elements) {
      const parts = emitElementParts(element, row, stage);
      emitLock(element, parts, merge, row, stage);
      row.set(element.variable, entityOf(element.kind, emitElement(element, parts, row, stage)));
    }
    emitKeep(row);
  });

  const first = stage.int(js`0`);
  stage.loop({ condition: js`${first} < ${ids}.length`, step: js`${first} += ${elements.length}` }, () => {
    elements.forEach(({ variable, kind }, offset) =>
      scope.set(variable, entityOf(kind, stage.int(js`${ids}[${first} + ${offset}]`))),
    );
    stage.if(
      isNew,
      () => emitSetItems(merge.onCreate, scope, stage),
      () => emitSetItems(merge.onMatch, scope, stage),
    );
    next(scope);
  });
}
