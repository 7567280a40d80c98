import type { Sort } from '../../planner/index.js';
import { js } from '../codegen/code.js';
import { type Typed, valueOf } from '../codegen/scope.js';
import { emitExpression, emitValue, valueCode } from '../expressions/expression.js';
import { unreadCellOf } from '../expressions/property.js';
import type { Pipeline, Sink } from '../pipeline.js';
import { emitRowsKept } from './limit.js';
import { bytesOf, emitDetached, emitLoad } from './rows.js';

const sortSliceFuel = 20_000;

export function sortSink({ keys, variables, keep, presorted }: Sort, pipeline: Pipeline): Sink {
  const { stage } = pipeline;
  const slot = stage.unit.newSlot();
  const width = keys.length + variables.length;
  const sorter = pipeline.before(() => {
    const wanted = keep === null ? js`Infinity` : emitRowsKept(keep, pipeline);
    const directions = stage.constant(keys.map((key) => key.descending));
    return stage.declare(
      js`(state[${slot}] ??= new Sorter(${directions}, ${width}, ${stage.memory})).start(${wanted})`,
    );
  });
  let columns: Typed[] = [];
  return {
    take(scope) {
      // A top-k rejects most rows by their first key, so the rest of a row is evaluated only if that key passes.
      const firstKey = emitExpression(keys[0].expression, scope, stage);
      const cell = unreadCellOf(firstKey, stage);
      const first = cell === undefined ? valueCode(firstKey, stage) : firstKey.code;
      const exit = presorted && pipeline.seekExits.get(presorted.read);
      if (exit !== undefined) {
        const ordered = keys.slice(1, presorted!.keyCount).map((key) => emitValue(key.expression, scope, stage));
        stage.line(js`if (${sorter}.isPastCutOff([${[first, ...ordered]}])) break ${exit};`);
      }
      const quickTest = cell === undefined ? js`` : js`!${sorter}.rejectsNumber(numberInCell(${cell})) &&`;
      stage.if(keep === null ? js`true` : js`${quickTest} ${sorter}.admits(${first})`, () => {
        const others = keys.slice(1).map((key) => emitValue(key.expression, scope, stage));
        const values = [valueCode(valueOf(first), stage), ...others].map(valueOf);
        columns = emitDetached(
          variables.map((variable) => scope.get(variable)),
          stage,
        );
        const row = [...values, ...columns];
        stage.line(js`${sorter}.cells.push(${row.map((cell) => cell.code)});`);
        stage.line(js`fuel -= ${sorter}.added(${bytesOf(row, sorter)});`);
      });
    },
    source({ stage: reading, outer }, next) {
      const sorted = reading.declare(js`state[${slot}]`);
      reading.loop({ condition: js`!${sorted}.sortSome()`, fuel: js`${sortSliceFuel}` }, () => {});
      reading.count(js`${sorted}.size`, (index) => {
        const row = reading.int(js`${sorted}.rowAt(${index})`);
        const first = reading.int(js`${sorted}.startOf(${row}) + ${keys.length}`);
        const values = emitLoad(columns, reading.declare(js`${sorted}.pageOf(${row})`), first, reading);
        next(variables.reduce((found, variable, column) => found.set(variable, values[column]), outer.nested()));
      });
      reading.line(js`${sorted}.release();`);
    },
  };
}
