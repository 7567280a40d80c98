import type { Aggregation } from '../../binder/index.js';
import { assert } from '../../errors/index.js';
import { type Code, js } from '../codegen/code.js';
import type { Storage } from '../codegen/flow.js';
import { box, integerOf, isNull, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { valueCode } from '../expressions/expression.js';

export interface Accumulation {
  /** Where the running result is: a variable, or an element of the groups' buffer. */
  readonly cell: Code;
  readonly inputs: readonly Typed[];
  /** How many equal rows this one stands for. */
  readonly weight: Code | null;
  /** The `RowBuffer` that is charged for what the cell holds on to. */
  readonly buffer: Code;
}

export interface Accumulator {
  readonly storage: Storage;
  readonly initial: Code;
  add(row: Accumulation): void;
  /** The result, or the columns of the partial state. `stage` is the one that reads the groups. */
  outputs(cell: Code, stage: Stage): Typed[];
}

function repeated(weight: Code | null, stage: Stage, emit: () => void): void {
  if (weight === null) emit();
  else stage.count(weight, emit);
}

function counter({ takesState }: Aggregation, stage: Stage): Accumulator {
  return {
    storage: 'number',
    initial: js`0`,
    add({ cell, inputs: [input], weight }) {
      if (takesState) stage.line(js`${cell} += countOf(${box(input)}) * ${weight ?? 1};`);
      else stage.line(js`if (!(${input === undefined ? false : isNull(input)})) ${cell} += ${weight ?? 1};`);
    },
    outputs: (cell) => [integerOf(js`exactCount(${cell})`)],
  };
}

function collector(stage: Stage): Accumulator {
  const parts = js`state[${stage.unit.newSlot()}]`;
  return {
    storage: 'any',
    initial: js`[]`,
    add({ cell, inputs: [input], weight, buffer }) {
      stage.if(js`!(${isNull(input)})`, () => {
        const value = valueCode(input, stage);
        repeated(weight, stage, () => {
          const nextPart = js`(${parts} ??= new ListParts()).continueIn(${cell}, [])`;
          stage.line(js`if (${cell}.push(${value}) === listPartLength) ${cell} = ${nextPart};`);
          stage.line(js`${buffer}.holder.hold(12 + ${buffer}.holder.bytesOf(${value}));`);
        });
      });
    },
    outputs: (cell) => [valueOf(js`${parts}?.whole(${cell}) ?? ${cell}`)],
  };
}

function extreme(isBetter: Code, stage: Stage): Accumulator {
  return {
    storage: 'any',
    initial: js`null`,
    add({ cell, inputs: [input] }) {
      const value = valueCode(input, stage);
      stage.line(
        js`if (${value} !== null && (${cell} === null || compareValues(${value}, ${cell}) ${isBetter} 0)) ${cell} = ${value};`,
      );
    },
    outputs: (cell) => [valueOf(cell)],
  };
}

/** The cell holds an `Aggregator` of the function's own. */
function general(aggregation: Aggregation, create: Code, stage: Stage): Accumulator {
  return {
    storage: 'any',
    initial: js`${create}(environment)`,
    add({ cell, inputs, weight }) {
      const values = inputs.map((input) => valueCode(input, stage));
      const add = (): void => stage.line(js`${cell}.add(${values});`);
      const weighted = [weight ?? js`1`, ...values];
      if (aggregation.takesState) return stage.line(js`${cell}.merge(${weighted});`);
      if (weight === null) return add();
      stage.if(
        js`${cell}.addWeighted !== undefined`,
        () => stage.line(js`${cell}.addWeighted(${weighted});`),
        () => stage.count(weight, add),
      );
    },
    outputs(cell, reading) {
      if (aggregation.givesState === undefined) return [valueOf(js`${cell}.result()`)];
      const state = reading.declare(js`${cell}.state()`);
      return aggregation.givesState.map((_, index) => valueOf(js`${state}[${index}]`));
    },
  };
}

/** The cell holds a plain number while the sum is a safe integer, and then switches to `sum`'s aggregator. */
function sumAccumulator(aggregation: Aggregation, create: Code, stage: Stage): Accumulator {
  const aggregator = general(aggregation, create, stage);
  return {
    storage: 'any',
    initial: js`0`,
    add(row) {
      const { cell, weight } = row;
      const [value, correction] = row.inputs.map((input) => valueCode(input, stage));
      const exact = js`integerSum(${cell}, ${value}, ${weight ?? 1})`;
      const sum = stage.declare(correction === undefined ? exact : js`${correction} === null ? ${exact} : NaN`);
      const addSlowly = (): void => {
        stage.line(js`if (typeof ${cell} === 'number') ${cell} = startSum(${aggregator.initial}, ${cell});`);
        aggregator.add({ ...row, inputs: (correction === undefined ? [value] : [value, correction]).map(valueOf) });
      };
      stage.if(
        js`${sum} === ${sum}`,
        () => stage.line(js`${cell} = ${sum};`),
        () => stage.if(js`${value} !== null`, addSlowly),
      );
    },
    outputs(cell, reading) {
      if (aggregation.givesState === undefined) {
        return [valueOf(js`typeof ${cell} === 'number' ? ${cell} : ${cell}.result()`)];
      }
      const state = reading.declare(js`typeof ${cell} === 'number' ? [${cell}, null] : ${cell}.state()`);
      return [valueOf(js`${state}[0]`), valueOf(js`${state}[1]`)];
    },
  };
}

/** The commonest aggregates are generated in place. The state of `count`, `min` and `max` is their result. */
export function accumulatorOf(aggregation: Aggregation, stage: Stage): Accumulator {
  const { name, unordered, takesState, givesState } = aggregation;
  if (name === 'count') return counter(aggregation, stage);
  if (name === 'collect') return collector(stage);
  if (name === 'min' || name === 'max') return extreme(name === 'min' ? js`<` : js`>`, stage);
  const definition = stage.unit.options.functions.find(name, stage.unit.options.language);
  assert(definition?.kind === 'aggregate', `the aggregate ${name} exists`);
  const usesState = takesState === true || givesState !== undefined;
  assert(!usesState || definition.merging !== undefined, `the aggregate ${name} merges`);
  const create = stage.constant(((usesState || unordered ? definition.merging : null) ?? definition).create);
  return (name === 'sum' ? sumAccumulator : general)(aggregation, create, stage);
}
