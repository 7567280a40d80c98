export { ParallelExecution } from './parallel-execution.js';
export { busyThreads } from './pool.js';
export { RemoteExecution, newControl, type ReadContext } from './remote-execution.js';
export { remoteFrontEnd } from './remote-front-end.js';
