import { assert } from '../errors/index.js';
import type { Graph } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import type { MemoryAccount } from '../values/index.js';

/** One thread's view of a kernel's run. The parts may run one after another, so none may wait for another. */
export interface KernelContext {
  /** The version that the calling procedure reads. */
  readonly graph: Graph;
  readonly memory: MemoryAccount;
  /** From 0 to `partCount - 1`. */
  readonly part: number;
  readonly partCount: number;
  /** Gives 0, 1, 2 and so on, each number to one part only. Parts that claim their work share it evenly. */
  claimMorsel(): number;
  /** Advances the progress that the procedure has begun, if any. */
  advance(units: number): void;
}

/**
 * A loop that a procedure runs on several threads at once. Its input and output cross threads by structured clone: plain
 * data is copied, and arrays on a `SharedArrayBuffer` are shared. It is cancelled at a `yield`.
 */
export interface Kernel<Input, Output> {
  readonly name: string;
  run(context: KernelContext, input: Input): Task<Output>;
}

const kernels = new Map<string, Kernel<unknown, unknown>>();

/**
 * A worker finds a kernel by its name, so call this at the top level of a file that `library/built-in.ts` imports. A kernel
 * of a `LazyLibrary` has that library's prefix.
 */
export function defineKernel<Input, Output>(name: string, run: Kernel<Input, Output>['run']): Kernel<Input, Output> {
  assert(!kernels.has(name), 'kernels have different names');
  const kernel = { name, run };
  kernels.set(name, kernel);
  return kernel;
}

export function findKernel(name: string): Kernel<unknown, unknown> {
  const kernel = kernels.get(name);
  assert(kernel !== undefined, 'a kernel is defined on every thread');
  return kernel;
}
