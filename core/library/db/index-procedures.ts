import {
  defineProcedure,
  type ProcedureContext,
  type ProcedureDefinition,
  type ProcedureStream,
} from '../../callables/index.js';
import { argumentError, DatabaseError } from '../../errors/index.js';
import { indexNamed } from '../../index/index.js';
import type { Value } from '../../values/index.js';
import { adviceProcedures } from './advice.js';
import { watchProcedure } from './watch.js';

/** What `setTimeout` can wait. */
const timerMsMax = 2 ** 31 - 1;

function* awaitOnline(context: ProcedureContext, name: string | undefined, seconds: Value): ProcedureStream {
  if (seconds === null) throw argumentError('The time to wait cannot be null.');
  const subject = name === undefined ? 'The indexes' : `The index '${name}'`;
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    const message = `${subject} did not come online within ${Number(seconds)} seconds.`;
    const timedOut = (): void => reject(new DatabaseError('Neo.ClientError.Procedure.ProcedureTimedOut', message));
    timer = setTimeout(timedOut, Math.min(Math.max(Number(seconds), 0) * 1000, timerMsMax));
  });
  try {
    yield Promise.race([context.indexes.whenOnline(name), timeout]);
  } finally {
    clearTimeout(timer);
  }
}

function* verify(context: ProcedureContext, name: Value): ProcedureStream {
  const work = context.indexes.verify(context.environment.graph, String(name));
  const { entries, missing, extra } = yield* work;
  yield [entries, missing, extra];
}

const reads = { mode: 'READ', worksOnSystem: true } as const;

export const indexProcedures: readonly ProcedureDefinition[] = [
  watchProcedure,
  defineProcedure(
    'db.awaitIndex(indexName :: STRING, timeOutSeconds = 300 :: INTEGER)',
    { ...reads, description: 'Waits until an index has been built.' },
    (context, [name, seconds]) =>
      awaitOnline(context, indexNamed(context.environment.graph, String(name)).definition.name, seconds),
  ),
  defineProcedure(
    'db.awaitIndexes(timeOutSeconds = 300 :: INTEGER)',
    { ...reads, description: 'Waits until all indexes have been built.' },
    (context, [seconds]) => awaitOnline(context, undefined, seconds),
  ),
  defineProcedure(
    'magpie.index.verify(indexName :: STRING) :: (entries :: INTEGER, missing :: INTEGER, extra :: INTEGER)',
    {
      mode: 'READ',
      description: 'Compares a view, path index or reachability index with a fresh traversal of the graph.',
    },
    (context, [name]) => verify(context, name),
  ),
  ...adviceProcedures,
];
