import type { RemoteFrontEnd } from '../plan-cache/index.js';
import type { Graph } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import { encodeValue, estimateBytes } from '../values/index.js';
import { type FlatData, inflate } from './flat-data.js';
import { nextJob, pickThread } from './pool.js';
import type { Request } from './protocol.js';

const plannedParameterBytesMax = 1 << 20;

export function remoteFrontEnd(workers: number): RemoteFrontEnd {
  return {
    parse: (text, options) => ask({ type: 'parse', job: nextJob(), text, options }, null, workers),
    analyze: (text, language, graph) =>
      ask({ type: 'analyze', job: nextJob(), text, language, graph: graph.share() }, graph, workers),
    plan(statement, graph, options, { parameters, literals }) {
      // The planner assumes nothing of a parameter that it is not given.
      const small = new Map([...parameters].filter(([, value]) => estimateBytes(value) <= plannedParameterBytesMax));
      const inputs = new Uint8Array(encodeValue([small, literals]));
      return ask({ type: 'plan', job: nextJob(), statement, options, inputs, graph: graph.share() }, graph, workers);
    },
  };
}

/** `graph` stays pinned until the worker has let go of it. */
function* ask<T>(request: Request, graph: Graph | null, workers: number): Task<T> {
  const thread = pickThread(workers, 'parse');
  const reply = thread.ask<FlatData>(request);
  graph?.pin();
  let data: FlatData;
  try {
    data = (yield reply.finally(() => graph?.release())) as FlatData;
  } finally {
    thread.drop(request.job);
  }
  return (yield* inflate(data)) as T;
}
