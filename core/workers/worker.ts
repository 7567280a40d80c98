/** The program of a worker thread. It parses and plans large statements, and runs long reads and kernels several at a time by slices. */
import { parentPort } from 'node:worker_threads';
import { parse } from '../../grammar/index.js';
import { libraryFor, NotLoaded } from '../callables/index.js';
import { type CompiledQuery, compilePlan } from '../compiler/index.js';
import { classify } from '../errors/index.js';
import { createFunctionTable } from '../library/index.js';
import { analyze } from '../plan-cache/index.js';
import { type Plan, planQuery } from '../planner/index.js';
import { attachGraph } from '../store/index.js';
import { drive } from '../tasks/index.js';
import { decodeValue, type MapValue, type Value } from '../values/index.js';
import { type FlatData, flatten } from './flat-data.js';
import { Job } from './job.js';
import { runKernelPart } from './kernel-job.js';
import {
  type KernelReply,
  packError,
  type Reply,
  type Request,
  type RowsReply,
  type StartRequest,
} from './protocol.js';

const port = parentPort!;
const functions = createFunctionTable();
const plans = new Map<number, { readonly plan: Plan; compiled?: CompiledQuery }>();
const jobs = new Map<number, Job>();

function start(request: StartRequest): Job {
  plans.delete(request.obsoletePlanId);
  if (request.plan !== null) plans.set(request.planId, { plan: request.plan });
  const entry = plans.get(request.planId)!;
  entry.compiled ??= compilePlan(entry.plan, {
    functions,
    language: request.environment.language,
    profile: request.profile,
  });
  const job = new Job(entry.compiled, request);
  jobs.set(request.job, job);
  return job;
}

function answer(request: Request): FlatData | RowsReply | KernelReply | Promise<RowsReply | KernelReply> {
  if (request.type === 'kernel') {
    libraryFor(functions.libraries, request.kernel);
    return drive(runKernelPart(request));
  }
  if (request.type === 'parse') return flatten(parse(request.text, request.options));
  if (request.type === 'plan') {
    const [parameters, literals] = decodeValue(request.inputs) as [MapValue, Value[]];
    const options = { ...request.options, inputs: { parameters, literals } };
    return flatten(planQuery(request.statement, attachGraph(request.graph), options));
  }
  if (request.type === 'analyze') {
    return flatten(analyze(request.text, request.language, attachGraph(request.graph), functions));
  }
  const job = request.type === 'start' ? start(request) : jobs.get(request.job)!;
  return drive(job.nextBatch());
}

async function serve(request: Request): Promise<void> {
  const { job } = request;
  try {
    const value = await answer(request);
    const moved = 'rows' in value ? [value.rows] : 'output' in value ? [] : [value.code, value.scalars];
    port.postMessage(
      { job, value } satisfies Reply,
      moved.map(({ buffer }) => buffer as ArrayBuffer),
    );
  } catch (error) {
    if (error instanceof NotLoaded) return serveAfterLoading(request, error);
    port.postMessage({ job, error: packError(classify(error)) } satisfies Reply);
  }
}

/** The requests that come while a library loads. They wait, so that a job is not dropped before it has started. */
let held: Request[] | null = null;

async function serveAfterLoading(request: Request, { library }: NotLoaded): Promise<void> {
  const waiting = (held = [request]);
  await library.load();
  held = null;
  waiting.forEach(receive);
}

function receive(request: Request): void {
  if (held !== null) return void held.push(request);
  if (request.type !== 'drop') return void serve(request);
  jobs.get(request.job)?.close();
  jobs.delete(request.job);
}

port.on('message', receive);
