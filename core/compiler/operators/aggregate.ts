import { type Aggregate, outputsOf } from '../../planner/index.js';
import { type Code, js } from '../codegen/code.js';
import { box, declareLike, isEntity, isLate, type Scope, type Typed } from '../codegen/scope.js';
import { emitExpression } from '../expressions/expression.js';
import type { Pipeline, Sink } from '../pipeline.js';
import { accumulatorOf } from './accumulators.js';
import { emitIfFirst, emitKeyNumber } from './distinct.js';
import { emitBufferedRows, emitDetached, emitPush } from './rows.js';

const bytesPerAccumulator = 48;

/** The id of the entity, if each key is that entity or one of its properties. */
function onlyEntityOf(keys: Aggregate['keys'], scope: Scope): Code | null {
  const subjects = keys.map(({ expression }) => (expression.kind === 'property' ? expression.subject : expression));
  const [variable, ...others] = new Set(
    subjects.map((subject) => (subject.kind === 'variable' ? subject.variable : null)),
  );
  const typed = variable === null || others.length > 0 ? null : scope.get(variable);
  return typed !== null && isEntity(typed) ? typed.code : null;
}

/** A group is a row of the buffer: its keys, and then a cell for each aggregation. */
export function aggregateSink({ keys, aggregations }: Aggregate, pipeline: Pipeline): Sink {
  const { stage } = pipeline;
  const slot = stage.unit.newSlot();
  const buffer = pipeline.before(() => stage.renewed(js`new RowBuffer(${stage.memory})`, slot));
  const accumulators = aggregations.map((aggregation) => accumulatorOf(aggregation, stage));
  // Accumulator cells are typed as integers, so that the buffer does not estimate their size.
  const cellColumn = (code: Code): Typed => ({ type: 'integer', code });
  let keyColumns: Typed[] = [];

  /** With no grouping keys, the cells are local variables, pushed to the buffer after the last row. */
  function singleGroup(): Code[] {
    const cells = pipeline.before(() => accumulators.map(({ initial, storage }) => stage.declare(initial, storage)));
    pipeline.after(() => emitPush(buffer, cells.map(cellColumn), stage));
    return cells;
  }

  function findGroup(scope: Scope): Code {
    const values = keys.map((key) => emitExpression(key.expression, scope, stage));
    const found = values.map((value) => (isLate(value) ? value : emitDetached([value], stage)[0]));
    const group = emitKeyNumber(found, null, pipeline);
    stage.if(js`${group} === ${buffer}.size`, () => {
      keyColumns = emitDetached(found, stage);
      emitPush(buffer, [...keyColumns, ...accumulators.map(({ initial }) => cellColumn(initial))], stage);
      stage.line(js`${buffer}.holder.hold(${bytesPerAccumulator * accumulators.length});`);
    });
    return group;
  }

  /** Keys that depend on one entity are evaluated once for a run of rows with that entity. */
  function groupOf(scope: Scope): Code {
    const entity = stage.writes ? null : onlyEntityOf(keys, scope);
    if (entity === null) return findGroup(scope);
    const [previous, group] = pipeline.before(() => [stage.int(js`-2`), stage.int(js`0`)]);
    stage.if(js`${entity} !== ${previous}`, () =>
      stage.line(js`${group} = ${findGroup(scope)}; ${previous} = ${entity};`),
    );
    return group;
  }

  function groupCells(group: Code): Code[] {
    const first = stage.int(js`${group} * ${keys.length + accumulators.length} + ${keys.length}`);
    return accumulators.map((_, offset) => js`${buffer}.cells[${first} + ${offset}]`);
  }

  function accumulate(index: number, cell: Code, group: Code | null, scope: Scope): void {
    const aggregation = aggregations[index];
    const inputs = aggregation.arguments.map((argument) => emitExpression(argument, scope, stage));
    const add = (weight: Code | null): void => accumulators[index].add({ cell, inputs, weight, buffer });
    if (aggregation.distinct) emitIfFirst(inputs.slice(0, 1), group, pipeline, () => add(null));
    else add(scope.weight);
  }

  function take(scope: Scope): void {
    const group = keys.length === 0 ? null : groupOf(scope);
    const cells = group === null ? singleGroup() : groupCells(group);
    for (const [index, { weight }] of aggregations.entries()) {
      if (weight === undefined) {
        accumulate(index, cells[index], group, scope);
      } else {
        const count = stage.declare(js`countOf(${box(emitExpression(weight, scope, stage))})`, 'number');
        stage.if(js`${count} > 0`, () => accumulate(index, cells[index], group, scope.weighted(count, stage)));
      }
    }
  }

  return {
    take,
    source({ stage: reading, outer }, next) {
      emitBufferedRows(slot, [...keyColumns, ...accumulators.map(() => cellColumn(js``))], reading, (values) => {
        const row = keys.reduce((scope, { variable }, index) => scope.set(variable, values[index]), outer.nested());
        for (const [index, aggregation] of aggregations.entries()) {
          const outputs = accumulators[index].outputs(values[keys.length + index].code, reading);
          for (const [at, variable] of outputsOf(aggregation).entries()) {
            row.set(variable, declareLike(outputs[at], outputs[at].code, reading));
          }
        }
        next(row);
      });
    },
  };
}
