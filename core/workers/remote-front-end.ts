import type { RemoteFrontEnd } from '../plan-cache/index.js';
import type { Graph } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import { type FlatData, inflate } from './flat-data.js';
import { nextJob, pickThread } from './pool.js';
import type { Request } from './protocol.js';

export function remoteFrontEnd(workers: number): RemoteFrontEnd {
  return {
    parse: (text, options) => ask({ type: 'parse', job: nextJob(), text, options }, null, workers),
    analyze: (text, language, graph) =>
      ask({ type: 'analyze', job: nextJob(), text, language, graph: graph.share() }, graph, workers),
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
