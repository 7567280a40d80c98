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
  result(cell: Code): Typed;
}

function repeated(weight: Code | null, stage: Stage, emit: () => void): void {
  if (weight === null) emit();
  else stage.count(weight, emit);
}

function counter(stage: Stage): Accumulator {
  return {
    storage: 'number',
    initial: js`0`,
    add: ({ cell, inputs, weight }) =>
      stage.line(js`if (!(${inputs.length === 0 ? false : isNull(inputs[0])})) ${cell} += ${weight ?? 1};`),
    result: (cell) => integerOf(js`exactCount(${cell})`),
  };
}

function collector(stage: Stage): Accumulator {
  return {
    storage: 'any',
    initial: js`[]`,
    add({ cell, inputs: [input], weight, buffer }) {
      stage.if(js`!(${isNull(input)})`, () => {
        const value = valueCode(input, stage);
        repeated(weight, stage, () =>
          stage.line(js`${cell}.push(${value}); ${buffer}.hold(12 + ${buffer}.bytesOf(${value}));`),
        );
      });
    },
    result: valueOf,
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
    result: valueOf,
  };
}

/** The cell holds a plain number while the sum is a safe integer, and then switches to `sum`'s general aggregator. */
function sumAccumulator(create: Code, stage: Stage): Accumulator {
  return {
    storage: 'any',
    initial: js`0`,
    add({ cell, inputs: [input], weight }) {
      const value = valueCode(input, stage);
      const sum = stage.declare(js`integerSum(${cell}, ${value}, ${weight ?? 1})`);
      const addSlowly = (): void => {
        stage.line(js`if (typeof ${cell} === 'number') ${cell} = startSum(${create}(environment), ${cell});`);
        repeated(weight, stage, () => stage.line(js`${cell}.add(${value});`));
      };
      stage.if(
        js`${sum} === ${sum}`,
        () => stage.line(js`${cell} = ${sum};`),
        () => stage.if(js`${value} !== null`, addSlowly),
      );
    },
    result: (cell) => valueOf(js`typeof ${cell} === 'number' ? ${cell} : ${cell}.result()`),
  };
}

function general(create: Code, stage: Stage): Accumulator {
  return {
    storage: 'any',
    initial: js`${create}(environment)`,
    add: ({ cell, inputs, weight }) => repeated(weight, stage, () => stage.line(js`${cell}.add(${inputs.map(box)});`)),
    result: (cell) => valueOf(js`${cell}.result()`),
  };
}

export function accumulatorOf(name: string, stage: Stage): Accumulator {
  if (name === 'count') return counter(stage);
  if (name === 'collect') return collector(stage);
  if (name === 'min' || name === 'max') return extreme(name === 'min' ? js`<` : js`>`, stage);
  const definition = stage.unit.options.functions.find(name, stage.unit.options.language);
  assert(definition?.kind === 'aggregate', `the aggregate ${name} exists`);
  const create = stage.constant(definition.create);
  return name === 'sum' ? sumAccumulator(create, stage) : general(create, stage);
}
