export { runKernel } from './kernel-run.js';
export { ParallelExecution } from './parallel-execution.js';
export { busyThreads } from './pool.js';
export { newControl } from './protocol.js';
export { RemoteExecution, type ReadContext } from './remote-execution.js';
export { remoteFrontEnd } from './remote-front-end.js';
