/** The caller's way to the catalog: whose graph a name means, and the job that a call runs in. */

import {
  AlgorithmJob,
  type GraphCatalog,
  graphCatalogs,
  type GraphRecord,
  type Projection,
} from '../../algorithms/index.js';
import {
  type FunctionEnvironment,
  type ProcedureContext,
  type ProcedureStream,
  Refusal,
} from '../../callables/index.js';
import type { MapValue, Value } from '../../values/index.js';
import { checkName, listed } from './settings.js';

export function catalogFor({ session }: FunctionEnvironment): GraphCatalog {
  return session!.state(graphCatalogs);
}

export function callerName({ session }: FunctionEnvironment): string {
  return session!.user?.name ?? '';
}

/** An administrator sees everyone's graphs and jobs. */
export function maySee(environment: FunctionEnvironment, owner: string): boolean {
  return owner === callerName(environment) || (environment.session!.user?.roles.includes('admin') ?? true);
}

/** The caller, or the user for whom an administrator acts. */
export function ownerFor(environment: FunctionEnvironment, username: string | null): string {
  if (username === null || username === '') return callerName(environment);
  if (maySee(environment, username)) return username;
  throw new Refusal('Only an administrator may name another user.', 'java.lang.IllegalStateException');
}

export function graphNotFoundError(name: string, database: string): Refusal {
  const message = `Graph with name \`${name}\` does not exist on database \`${database}\`.`;
  return new Refusal(message, 'org.neo4j.gds.core.loading.GraphNotFoundException');
}

export function findGraph(environment: FunctionEnvironment, name: Value, username: string | null = null): GraphRecord {
  const checked = checkName(name, 'graphName');
  const record = catalogFor(environment).find(ownerFor(environment, username), checked);
  if (record === undefined) throw graphNotFoundError(checked, environment.databaseName);
  return record;
}

export function checkNewName(environment: FunctionEnvironment, name: Value, username: string | null): string {
  const checked = checkName(name, 'graphName');
  if (catalogFor(environment).find(ownerFor(environment, username), checked) === undefined) return checked;
  throw new Refusal(`A graph with name '${checked}' already exists.`);
}

export function addGraph(
  environment: FunctionEnvironment,
  name: string,
  username: string | null,
  projection: Projection,
  configuration: MapValue,
): void {
  checkNewName(environment, name, username);
  const [owner, now] = [ownerFor(environment, username), Date.now()];
  const record = { name, owner, projection, configuration, createdMillis: now, modifiedMillis: now };
  catalogFor(environment).put(environment.statement!, owner, name, record);
}

/** Changes a graph as it is now, since other calls may have changed it while this one ran. */
export function changeGraph(
  environment: FunctionEnvironment,
  { owner, name, projection: { nodes } }: GraphRecord,
  change: (now: Projection) => Projection,
): void {
  const catalog = catalogFor(environment);
  const current = catalog.find(owner, name);
  if (current?.projection.nodes !== nodes) throw new Refusal(`The graph \`${name}\` was dropped while this call ran.`);
  catalog.put(environment.statement!, owner, name, {
    ...current,
    projection: change(current.projection),
    modifiedMillis: Date.now(),
  });
}

export function withEntry<T>(map: ReadonlyMap<string, T>, key: string, value: T): Map<string, T> {
  return new Map(map).set(key, value);
}

export function without<T>(map: ReadonlyMap<string, T>, keys: readonly string[]): Map<string, T> {
  return new Map([...map].filter(([key]) => !keys.includes(key)));
}

interface JobValues {
  readonly jobId: string | null;
  readonly concurrency?: number | null;
  readonly readConcurrency?: number | null;
}

/** Runs `work` in a job that `gds.listProgress` shows, and notes the job's id and threads in the configuration. */
export function* inJob(
  context: ProcedureContext,
  name: string,
  { values, shown }: { readonly values: JobValues; readonly shown: Map<string, Value> },
  work: (job: AlgorithmJob) => ProcedureStream,
): ProcedureStream {
  const { environment } = context;
  const job = new AlgorithmJob(context, name, values.concurrency ?? values.readConcurrency ?? Infinity);
  const record = {
    id: values.jobId ?? crypto.randomUUID(),
    owner: callerName(environment),
    startMillis: Date.now(),
    job,
  };
  shown.set('jobId', record.id);
  for (const key of ['concurrency', 'readConcurrency', 'writeConcurrency']) {
    if (key in values && !shown.has(key)) shown.set(key, job.threads);
  }
  const { jobs } = catalogFor(environment);
  jobs.add(record);
  try {
    yield* work(job);
  } finally {
    jobs.delete(record);
    job.end();
  }
}

/** The names that a list such as `nodeLabels` chooses, where `*` stands for all. */
export function chooseNames(chosen: readonly string[], available: ReadonlyMap<string, unknown>, key: string): string[] {
  if (chosen.includes('*')) return [...available.keys()];
  const unknown = chosen.filter((name) => !available.has(name));
  if (unknown.length === 0) return [...new Set(chosen)];
  throw new Refusal(
    `Could not find the specified \`${key}\` of ${listed(unknown)}. The graph has ${listed(available.keys())}.`,
  );
}

export function millisSince(began: number): number {
  return Math.round(performance.now() - began);
}
