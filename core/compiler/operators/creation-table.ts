import type { CreateElement, Name, VariableId } from '../../binder/index.js';
import type { CreationRow } from '../../runtime/index.js';
import { js } from '../codegen/code.js';
import { entityOf, type Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { isTableValue } from '../expressions/table-value.js';
import { emitElement, emitElementParts, emitEnd, writeFuel } from './create-element.js';

export const tableElementsMin = 16;

const isWritten = (name: Name): boolean => typeof name === 'string';

function fitsTable(element: CreateElement, stage: Stage): boolean {
  if ('kind' in element.properties || !element.properties.every(({ value }) => isTableValue(value, stage)))
    return false;
  return element.kind === 'node' ? element.labels.every(isWritten) : isWritten(element.type);
}

/**
 * A script may create a whole graph in one statement. Its plain elements become rows of a table that one loop reads,
 * and all ids go into one array, so that neither the code nor its variables grow with the script.
 */
export function emitCreationTable(elements: readonly CreateElement[], scope: Scope, stage: Stage): void {
  const { unit } = stage;
  // Only nodes are looked up, as the ends of relationships.
  const slots = new Map<VariableId, number>();
  let slotCount = elements.length;
  const ids = stage.declare(js`new Array(${elements.length}).fill(-1)`);
  let rows: CreationRow[] = [];

  const slotOf = (variable: VariableId): number => {
    if (!slots.has(variable)) {
      stage.labelled(() => stage.line(js`${ids}.push(${emitEnd(variable, scope, stage)});`));
      slots.set(variable, slotCount++);
    }
    return slots.get(variable)!;
  };
  const flush = (): void => {
    if (rows.length === 0) return;
    const table = stage.constant(rows);
    stage.count(js`${rows.length}`, (index) => {
      stage.line(
        js`createRow(${table}[${index}], ${ids}, context, ${stage.constant(unit.options.functions)}); fuel -= ${writeFuel};`,
      );
    });
    rows = [];
  };

  for (const [slot, element] of elements.entries()) {
    if (fitsTable(element, stage)) {
      const isNode = element.kind === 'node';
      rows.push({ slot, element, start: isNode ? -1 : slotOf(element.start), end: isNode ? -1 : slotOf(element.end) });
    } else {
      flush();
      stage.labelled(() =>
        stage.line(
          js`${ids}[${slot}] = ${emitElement(element, emitElementParts(element, scope, stage), scope, stage)};`,
        ),
      );
    }
    if (element.kind === 'node') slots.set(element.variable, slot);
    scope.set(element.variable, entityOf(element.kind, js`${ids}[${slot}]`));
  }
  flush();
}
