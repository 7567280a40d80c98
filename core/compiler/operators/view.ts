import { ViewCursor } from '../../index/index.js';
import type { ViewRead } from '../../planner/index.js';
import { type Code, js } from '../codegen/code.js';
import { entityOf, integerOf, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitValue } from '../expressions/expression.js';
import type { Next, Pipeline } from '../pipeline.js';

const descentFuel = 40;

/** Reads a table of a view, and of each row only the cells that the code which follows turns out to read. */
export function emitViewRead(read: ViewRead, scope: Scope, pipeline: Pipeline, next: Next): void {
  const { stage } = pipeline;
  const values = read.equal.map(({ value }) => emitValue(value, scope, stage));
  const bounds = [read.lower, read.upper].map((bound) =>
    bound === null ? js`undefined` : emitValue(bound, scope, stage),
  );
  const cursor = stage.declare(
    stage.kept(js`new ${stage.constant(ViewCursor)}(graph, ${read.indexId}, ${read.table})`),
  );
  const emitFrom = (leading: Code[]): void => {
    const [term, value] = [read.equal[leading.length], values[leading.length]];
    if (term?.isList) {
      const distinct = js`distinctItemsOf(${value})`;
      const items = stage.declare(
        read.isOrderUsed ? distinct : js`${cursor}.isScanQuicker([${leading}], ${value}) ? [undefined] : ${distinct}`,
      );
      return stage.count(js`${items}.length`, (index) => emitFrom([...leading, js`${items}[${index}]`]));
    }
    if (term !== undefined) return emitFrom([...leading, value]);
    stage.line(js`${cursor}.select([${leading}], ${bounds}); fuel -= ${descentFuel};`);
    const advance = read.backward ? js`${cursor}.previous()` : js`${cursor}.next()`;
    stage.labelled((exit) => {
      pipeline.seekExits.set(read.count, exit);
      const row = stage.int(advance);
      stage.loop({ condition: js`${row} !== 0`, step: js`${row} = ${advance}` }, () =>
        emitRow(read, row, scope, stage, next),
      );
    });
  };
  emitFrom([]);
}

function emitRow({ columns, count, repeats }: ViewRead, row: Code, scope: Scope, stage: Stage, next: Next): void {
  const declarations = stage.reserve();
  const found = scope.fork();
  for (const column of columns) {
    const cell = js`${row} + ${2 * column.cell}`;
    const emit = (): Typed => {
      if (column.entity !== null)
        return entityOf(column.entity, stage.int(js`readViewEntity(${cell})`), column.nullable);
      if (column.variable === count) return integerOf(stage.declare(js`readViewCell(${cell})`));
      const value = stage.declare(js`readViewCell(${cell})`);
      stage.cells.set(value, stage.int(cell));
      return valueOf(value);
    };
    found.setOnDemand(column.variable, () => stage.within(declarations, emit));
  }
  if (repeats === 'once') return next(found);
  if (repeats === 'repeated') return stage.count(found.get(count).code, () => next(found));
  // The one row of an aggregate without keys may stand for none.
  stage.if(js`${found.get(count).code} > 0`, () => next(found.weighted(found.get(count).code, stage)));
}
