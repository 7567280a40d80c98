import { type CreatePatternIndex, CypherSyntaxError, parse, type SchemaCommand } from '../../../grammar/index.js';
import {
  defineProcedure,
  type ProcedureContext,
  type ProcedureDefinition,
  type ProcedureStream,
} from '../../callables/index.js';
import { patternIndexDefinition } from '../../commands/index.js';
import { argumentError, DatabaseError } from '../../errors/index.js';
import {
  catalogOf,
  estimatePathIndex,
  type IndexedPattern,
  type IndexEntry,
  type PathIndexDefinition,
} from '../../index/index.js';
import type { Value } from '../../values/index.js';

/** What `setTimeout` can wait. */
const timerMsMax = 2 ** 31 - 1;
/** The most steps that a path index may have. */
const estimatedStepsMax = 8;

function indexNamed({ environment }: ProcedureContext, name: Value): IndexEntry {
  const index = catalogOf(environment.graph).indexes.find(({ definition }) => definition.name === name);
  if (index !== undefined) return index;
  throw new DatabaseError('Neo.ClientError.Schema.IndexNotFound', `No such index '${String(name)}'`);
}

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
  const work = context.indexes.verify(context.environment.graph, indexNamed(context, name).definition.name);
  const { entries, missing, extra } = yield* work;
  yield [entries, missing, extra];
}

function patternOf({ environment, functions }: ProcedureContext, written: Value): IndexedPattern {
  const text = `CREATE PATH INDEX FOR ${String(written)}`;
  let command;
  try {
    command = (parse(text).body as { command?: SchemaCommand }).command;
  } catch (error) {
    if (!(error instanceof CypherSyntaxError)) throw error;
    throw argumentError(`'${String(written)}' is not a pattern such as (:A)-[:X]->(:B). ${error.reason}`);
  }
  const context = { graph: environment.graph, parameters: new Map(), text, functions, environment };
  const { pattern } = patternIndexDefinition(context, command as CreatePatternIndex) as PathIndexDefinition;
  if (pattern.where !== null) throw argumentError('Only a pattern without predicates can be estimated.');
  if (pattern.steps.length > estimatedStepsMax)
    throw argumentError(`A pattern of over ${estimatedStepsMax} steps cannot be estimated.`);
  return pattern;
}

function* estimate(context: ProcedureContext, pattern: Value): ProcedureStream {
  const found = yield* estimatePathIndex(context.environment.graph, patternOf(context, pattern));
  const whole = (figure: number): number => Math.min(Math.round(figure), Number.MAX_SAFE_INTEGER);
  yield [whole(found.paths), whole(found.bytes), found.relationships, found.starts, found.searchEffort.map(whole)];
}

const reads = { mode: 'READ', worksOnSystem: true } as const;

export const indexProcedures: readonly ProcedureDefinition[] = [
  defineProcedure(
    'db.awaitIndex(indexName :: STRING, timeOutSeconds = 300 :: INTEGER)',
    { ...reads, description: 'Waits until an index has been built.' },
    (context, [name, seconds]) => awaitOnline(context, indexNamed(context, name).definition.name, seconds),
  ),
  defineProcedure(
    'db.awaitIndexes(timeOutSeconds = 300 :: INTEGER)',
    { ...reads, description: 'Waits until all indexes have been built.' },
    (context, [seconds]) => awaitOnline(context, undefined, seconds),
  ),
  defineProcedure(
    'magpie.index.verify(indexName :: STRING) :: (entries :: INTEGER, missing :: INTEGER, extra :: INTEGER)',
    { mode: 'READ', description: 'Compares a path or reachability index with a fresh traversal of the graph.' },
    (context, [name]) => verify(context, name),
  ),
  defineProcedure(
    'magpie.index.estimate(pattern :: STRING) :: (paths :: INTEGER, bytes :: INTEGER, ' +
      'relationships :: LIST<INTEGER>, starts :: LIST<INTEGER>, searchEffort :: LIST<INTEGER>)',
    { mode: 'READ', description: 'Estimates the size of a path index, and the effort of a search without it.' },
    (context, [pattern]) => estimate(context, pattern),
  ),
];
