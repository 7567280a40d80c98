import { findKernel, type KernelContext, reportRefusal } from '../callables/index.js';
import { terminatedError } from '../errors/index.js';
import { attachGraph } from '../store/index.js';
import { intercept, StatementMemory, type Task } from '../tasks/index.js';
import { Control, type KernelReply, type KernelRequest } from './protocol.js';

/** One part of a kernel's run, on its worker. */
export function* runKernelPart(request: KernelRequest): Task<KernelReply> {
  const { control, part, partCount, progress } = request;
  const poll = (): void => {
    if (Atomics.load(control, Control.Stop) !== 0) throw terminatedError('Its statement has ended.');
  };
  const memory = new StatementMemory(request.memoryBytes, { poll });
  const context: KernelContext = {
    ...{ graph: attachGraph(request.graph), memory, part, partCount },
    claimMorsel: () => Atomics.add(control, Control.NextMorsel, 1),
    advance: (units) => void (progress && Atomics.add(progress, 0, BigInt(units))),
  };
  const task = findKernel(request.kernel).run(context, request.input);
  try {
    const output = yield* intercept(task, (resume) => {
      poll();
      return resume();
    });
    return { output };
  } catch (error) {
    throw reportRefusal('procedure', request.procedure, error);
  } finally {
    task.return(undefined);
    memory.close();
  }
}
