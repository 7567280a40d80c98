// Statements that run in the background, each time with the rights that their user then has. They end with the server.
import { setTimeout as sleep } from 'node:timers/promises';
import { type ProcedureContext, type ProcedureStream, Refusal, type StateKind } from '../../../callables/index.js';
import { DatabaseError } from '../../../errors/index.js';
import { greaterThan, type IntegerValue, type MapValue, type Value } from '../../../values/index.js';
import { Config } from '../config.js';
import { ApocProcedures } from './group.js';
import { checkStatement } from './nested.js';

const procedures = new ApocProcedures('apoc.periodic');
export const apocJobs = procedures.definitions;

interface Job {
  readonly name: string;
  readonly user: string | undefined;
  /** In seconds. */
  readonly delay: number;
  readonly rate: number;
  readonly stop: AbortController;
  done: boolean;
}

const jobsMax = 10_000;
const jobsByName: StateKind<Map<string, Job>> = {
  create: () => new Map(),
  isShared: true,
  close: (jobs) => jobs.forEach((job) => job.stop.abort()),
};

const rowOf = ({ name, delay, rate, done, stop }: Job): Value[] => [name, delay, rate, done, stop.signal.aborted];

/** Gives whether there was such a job. Only an administrator may end another user's. */
function cancel({ session }: ProcedureContext, name: string): boolean {
  const { user } = session;
  const jobs = session.state(jobsByName);
  const job = jobs.get(name);
  if (job !== undefined && user !== null && user.name !== job.user && !user.roles.includes('admin')) {
    throw new DatabaseError('Neo.ClientError.Security.Forbidden', `The job '${name}' belongs to another user.`, {
      gqlStatus: '42NFF',
    });
  }
  job?.stop.abort();
  return jobs.delete(name);
}

/** `goesOn` is given the first value of each run. A run that fails ends the job, and shows in the query log. */
function* start(
  context: ProcedureContext,
  timing: Pick<Job, 'name' | 'delay' | 'rate'>,
  statement: string,
  parameters: MapValue,
  goesOn: (first: Value) => boolean,
): ProcedureStream {
  if (timing.delay < 0 || timing.rate < 0) throw new Refusal('The time between runs cannot be negative');
  yield* checkStatement(context, statement, parameters);
  const { session } = context;
  const jobs = session.state(jobsByName);
  cancel(context, timing.name);
  if (jobs.size >= jobsMax) for (const [name, { done }] of jobs) if (done) jobs.delete(name);
  if (jobs.size >= jobsMax) throw new Refusal(`A database runs at most ${jobsMax} jobs`);
  const job: Job = { ...timing, user: session.user?.name, stop: new AbortController(), done: false };
  jobs.set(job.name, job);
  const { signal } = job.stop;
  const work = async (): Promise<void> => {
    for (let pauseMillis = 0; ; pauseMillis = Math.min(2 ** 31 - 1, 1000 * (job.delay + job.rate))) {
      await sleep(pauseMillis, undefined, { signal, ref: false });
      let first: Value | undefined;
      await session.execute(statement, parameters, { signal, onRow: (row) => (first ??= row[0]) });
      if (!goesOn(first ?? null)) return;
    }
  };
  void work()
    .catch(() => {})
    .finally(() => (job.done = true));
  yield rowOf(job);
}

const outputs = '(name :: STRING, delay :: INTEGER, rate :: INTEGER, done :: BOOLEAN, cancelled :: BOOLEAN)';
const named = 'name :: STRING, statement :: STRING';
procedures.addWriting(
  `submit(${named}, params = {} :: MAP) :: ${outputs}`,
  'Runs a statement once, in the background. Its parameters go under the key `params`.',
  (context, name: string, statement: string, settings: MapValue) =>
    start(context, { name, delay: 0, rate: 0 }, statement, new Config(settings).map('params'), () => false),
);
procedures.addWriting(
  `repeat(${named}, rate :: INTEGER, config = {} :: MAP) :: ${outputs}`,
  'Runs a statement again and again, with so many seconds between runs.',
  (context, name: string, statement: string, rate: IntegerValue, settings: MapValue) => {
    if (rate < 1) throw new Refusal('The rate must be at least one second');
    return start(
      context,
      { name, delay: 0, rate: Number(rate) },
      statement,
      new Config(settings).map('params'),
      () => true,
    );
  },
);
procedures.addWriting(
  `countdown(${named}, delay :: INTEGER) :: ${outputs}`,
  'Runs a statement again after so many seconds, until it returns 0.',
  (context, name: string, statement: string, delay: IntegerValue) =>
    start(
      context,
      { name, delay: Number(delay), rate: 0 },
      statement,
      new Map(),
      (first) => greaterThan(first, 0) === true,
    ),
);
procedures.add(`list() :: ${outputs}`, 'The background jobs of this database.', ({ session }) =>
  Array.from(session.state(jobsByName).values(), rowOf),
);
procedures.add(
  `cancel(name :: STRING) :: ${outputs}`,
  'Stops and forgets a background job.',
  (context, name: string) => (cancel(context, name) ? [[name, 0, 0, true, true]] : []),
);
