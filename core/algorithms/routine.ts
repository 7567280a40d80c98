/** The code that runs on workers. Its input is plain data whose arrays are in the arena, and it writes its results there. */

import { defineKernel, type Kernel, type KernelContext } from '../callables/index.js';
import type { Graph } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import type { MemoryAccount } from '../values/index.js';
import { type ArrayType, type SharedArray, unpackArrays } from './shared-arrays.js';

/** How the items from 0 to `count` are shared out. */
export interface Sharing {
  readonly count: number;
  readonly morselItems: number;
  /** The units of progress that all items are worth. */
  readonly progressUnits: number;
}

/** One thread's part in a routine's run. */
export class Part {
  /** The morsel that was claimed last. */
  from = 0;
  to = 0;
  readonly #context: KernelContext;
  readonly #sharing: Sharing;
  #reportedItems = 0;
  #unreportedUnits = 0;

  constructor(context: KernelContext, sharing: Sharing) {
    this.#context = context;
    this.#sharing = sharing;
  }

  get graph(): Graph {
    return this.#context.graph;
  }

  get memory(): MemoryAccount {
    return this.#context.memory;
  }

  /** Below `AlgorithmJob.threads`. */
  get index(): number {
    return this.#context.part;
  }

  /** Claims the next morsel, if any is left. */
  claim(): boolean {
    const { count, morselItems } = this.#sharing;
    this.advance(this.to - this.from - this.#reportedItems);
    this.#reportedItems = 0;
    this.from = Math.min(count, this.#context.claimMorsel() * morselItems);
    this.to = Math.min(count, this.from + morselItems);
    return this.from < this.to;
  }

  /** Reports progress within a long morsel, in items or fractions of one. */
  advance(items: number): void {
    const { count, progressUnits } = this.#sharing;
    this.#reportedItems += items;
    if (progressUnits === 0 || items <= 0) return;
    this.#unreportedUnits += (items / count) * progressUnits;
    const units = Math.floor(this.#unreportedUnits);
    if (units > 0) this.#context.advance(units);
    this.#unreportedUnits -= units;
  }

  /** An array of zeros for this part alone. */
  scratch<Array extends SharedArray>(type: ArrayType<Array>, length: number): Array {
    this.memory.charge(length * type.BYTES_PER_ELEMENT);
    return new type(length);
  }
}

export interface Routine<Input, Output> {
  readonly kernel: Kernel<{ readonly input: unknown; readonly sharing: Sharing }, Output>;
  /** Never set. It ties the routine to the type of its input. */
  readonly takes?: (input: Input) => void;
}

/** For work that needs scratch space, or that must pause within an item. */
export function defineRoutine<Input, Output = void>(
  name: string,
  run: (part: Part, input: Input) => Task<Output>,
): Routine<Input, Output> {
  return {
    kernel: defineKernel(`gds.${name}`, (context, { input, sharing }) =>
      run(new Part(context, sharing), unpackArrays(input) as Input),
    ),
  };
}

/** A routine whose parts give a number for each morsel, by the morsel's first item. */
export type Loop<Input> = Routine<Input, [from: number, value: number][]>;

/** For work that is a plain loop over a morsel. `AlgorithmJob.loop` adds up what the morsels return. */
export function defineLoop<Input>(
  name: string,
  step: (input: Input, from: number, to: number, part: Part) => number | void,
): Loop<Input> {
  return defineRoutine(name, function* (part, input: Input) {
    const values: [number, number][] = [];
    while (part.claim()) {
      const value = step(input, part.from, part.to, part) ?? 0;
      if (value !== 0) values.push([part.from, value]);
      yield;
    }
    return values;
  });
}
