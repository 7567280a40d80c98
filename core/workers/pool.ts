import { Worker } from 'node:worker_threads';
import { DatabaseError, outOfMemoryError } from '../errors/index.js';
import { allowance, allowanceWorkerData } from '../platform/index.js';
import { arenaWorkerData } from '../store/index.js';
import { type Reply, type Request, unpackError } from './protocol.js';

/** A thread that is still at work this long after its last job was stopped is ended by force. */
const stopGraceMs = 700;
const idleLifetimeMs = 5 * 60_000;
const plansPerThreadMax = 128;

interface Pending {
  readonly isParse: boolean;
  readonly resolve: (value: never) => void;
  readonly reject: (error: Error) => void;
}

/** Like the arena that they read, the threads belong to the process. They start when first needed. */
const threads: Thread[] = [];
let lastJob = 0;

export function nextJob(): number {
  return ++lastJob;
}

/**
 * Picks the first idle thread, whose code is the warmest. If none is idle, the pool grows up to twice `workers`, so
 * that a few endless statements do not hold up all long ones. Parsing and planning cannot pause, so they share a thread only
 * when the pool has reached three times `workers`.
 */
export function pickThread(workers: number, purpose: 'read' | 'parse'): Thread {
  const fit = threads.filter((thread) => (purpose === 'read' ? !thread.isParsing : thread.openJobs === 0));
  const idle = fit.find((thread) => thread.load === 0);
  if (idle !== undefined) return idle;
  if (threads.length < (fit.length > 0 ? 2 : 3) * workers) return threads[threads.push(new Thread()) - 1];
  return (fit.length > 0 ? fit : threads).reduce((best, thread) => (thread.load < best.load ? thread : best));
}

export function busyThreads(): number {
  return threads.filter((thread) => thread.load > 0).length;
}

export class Thread {
  readonly #worker: Worker;
  readonly #pending = new Map<number, Pending>();
  /** The plans that the worker has cached, least recently used first. */
  readonly #planIds = new Set<number>();
  readonly #idleTimer = setTimeout(() => this.#retireIfUnused(), idleLifetimeMs).unref();
  /** Includes jobs that are idle until their client pulls more rows. */
  openJobs = 0;
  #failure: Error | null = null;
  #exited = false;

  constructor() {
    // The flags of an application that embeds us, such as its loaders, are not for this thread.
    this.#worker = new Worker(new URL('./worker.js', import.meta.url), {
      workerData: { ...arenaWorkerData, ...allowanceWorkerData },
      execArgv: [],
      resourceLimits: allowance.isContained ? { maxOldGenerationSizeMb: allowance.heapBytes / 2 ** 20 } : {},
    });
    this.#worker.on('message', (reply: Reply) => this.#receive(reply));
    this.#worker.on('error', (error: NodeJS.ErrnoException) => {
      const outOfMemory = error.code === 'ERR_WORKER_OUT_OF_MEMORY';
      this.#retire(outOfMemory ? outOfMemoryError('The statement exhausted the memory of its thread.') : error);
    });
    this.#worker.on('exit', () => this.#exit());
    this.#worker.unref();
  }

  get load(): number {
    return this.#pending.size;
  }

  get isParsing(): boolean {
    return [...this.#pending.values()].some(({ isParse }) => isParse);
  }

  /** Says whether the plan must be sent, and which cached plan the worker is to evict for it. */
  admitPlan(planId: number): { readonly isNew: boolean; readonly obsoletePlanId: number } {
    const isNew = !this.#planIds.delete(planId);
    this.#planIds.add(planId);
    if (this.#planIds.size <= plansPerThreadMax) return { isNew, obsoletePlanId: 0 };
    const [obsoletePlanId] = this.#planIds;
    this.#planIds.delete(obsoletePlanId);
    return { isNew, obsoletePlanId };
  }

  /** Settles only when the thread has stopped working on the request. */
  ask<T>(request: Request): Promise<T> {
    if (this.#exited) return Promise.reject(this.#failure);
    this.#worker.postMessage(request);
    if (request.type !== 'more') this.openJobs++;
    if (this.#pending.size === 0) this.#worker.ref();
    const isParse = 'text' in request || request.type === 'plan';
    return new Promise((resolve, reject) => this.#pending.set(request.job, { isParse, resolve, reject }));
  }

  /** Ends a job, whether or not it has finished. */
  drop(job: number): void {
    this.openJobs--;
    this.#idleTimer.refresh();
    this.#worker.postMessage({ type: 'drop', job } satisfies Request);
    const [stopped] = this.#pending.keys();
    if (this.openJobs > 0 || stopped === undefined) return;
    setTimeout(() => this.#pending.has(stopped) && this.#retireIfUnused(), stopGraceMs).unref();
  }

  #receive(reply: Reply): void {
    const pending = this.#pending.get(reply.job)!;
    this.#pending.delete(reply.job);
    if (this.#pending.size === 0) this.#worker.unref();
    if ('error' in reply) pending.reject(unpackError(reply.error));
    else pending.resolve(reply.value as never);
  }

  #retireIfUnused(): void {
    if (this.openJobs === 0) this.#retire(lostThreadError());
  }

  #retire(reason: Error): void {
    if (this.#failure !== null) return;
    this.#failure = reason;
    threads.splice(threads.indexOf(this), 1);
    clearTimeout(this.#idleTimer);
    void this.#worker.terminate();
  }

  #exit(): void {
    this.#retire(lostThreadError());
    this.#exited = true;
    for (const { reject } of this.#pending.values()) reject(this.#failure!);
    this.#pending.clear();
  }
}

function lostThreadError(): DatabaseError {
  return new DatabaseError('Neo.TransientError.Transaction.Interrupted', 'The thread of this statement has ended.');
}
