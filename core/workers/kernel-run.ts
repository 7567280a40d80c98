import type { Kernel, KernelContext } from '../callables/index.js';
import type { Graph } from '../store/index.js';
import { type Progress, SubAccount, type Task } from '../tasks/index.js';
import type { MemoryAccount } from '../values/index.js';
import { nextJob, pickThread } from './pool.js';
import { Control, type KernelReply, newControl } from './protocol.js';

/** What a kernel's run needs of the procedure that starts it. */
export interface KernelCaller {
  readonly procedure: string;
  readonly graph: Graph;
  readonly memory: MemoryAccount;
  readonly progress: Progress | null;
  readonly limits: { readonly workers: number; readonly queryMemoryBytes: number };
  readonly afterParts?: () => void;
}

/** Runs one part on each of `threadCount` workers, or with 0 of them, one part on this thread. */
export function* runKernel<Input, Output>(
  kernel: Kernel<Input, Output>,
  input: Input,
  threadCount: number,
  caller: KernelCaller,
): Task<Output[]> {
  if (threadCount < 1) return [yield* runHere(kernel, input, caller)];
  const { procedure, graph, progress, limits, afterParts } = caller;
  const control = newControl();
  const shared = {
    ...{ type: 'kernel' as const, kernel: kernel.name, procedure, input, partCount: Math.floor(threadCount), control },
    ...{ graph: graph.share(), progress: progress?.counter ?? null, memoryBytes: limits.queryMemoryBytes },
  };
  const drops: (() => void)[] = [];
  const outputs: Output[] = [];
  const errors: Error[] = [];
  const ends: Promise<void>[] = [];
  try {
    for (let part = 0; part < shared.partCount; part++) {
      const [thread, job] = [pickThread(limits.workers, 'read'), nextJob()];
      const reply = thread.ask<KernelReply>({ ...shared, job, part });
      drops.push(() => thread.drop(job));
      // The version stays pinned until the worker has let go of it, even if the statement ends before.
      graph.pin();
      const end = reply.then(
        ({ output }) => void (outputs[part] = output as Output),
        (error: Error) => void (errors.push(error), Atomics.store(control, Control.Stop, 1)),
      );
      ends.push(end.then(() => graph.release()));
    }
    // After a failure too, every part must have stopped before the procedure goes on and perhaps changes the graph.
    yield Promise.all(ends);
  } finally {
    Atomics.store(control, Control.Stop, 1);
    for (const drop of drops) drop();
    if (afterParts !== undefined) void Promise.all(ends).then(afterParts);
  }
  if (errors.length > 0) throw errors[0];
  return outputs;
}

function* runHere<Input, Output>(kernel: Kernel<Input, Output>, input: Input, caller: KernelCaller): Task<Output> {
  const memory = new SubAccount(caller.memory);
  let morsel = 0;
  const context: KernelContext = {
    ...{ graph: caller.graph, memory, part: 0, partCount: 1 },
    claimMorsel: () => morsel++,
    advance: (units) => caller.progress?.advance(units),
  };
  try {
    return yield* kernel.run(context, input);
  } finally {
    memory.close();
    caller.afterParts?.();
  }
}
