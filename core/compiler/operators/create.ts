import type { CreateElement } from '../../binder/index.js';
import { entityOf, type Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitElement, emitElementParts } from './create-element.js';
import { emitCreationTable, tableElementsMin } from './creation-table.js';

export function emitCreate(elements: readonly CreateElement[], scope: Scope, stage: Stage): void {
  if (elements.length >= tableElementsMin) return emitCreationTable(elements, scope, stage);
  for (const element of elements) {
    const id = emitElement(element, emitElementParts(element, scope, stage), scope, stage);
    scope.set(element.variable, entityOf(element.kind, id));
  }
}
