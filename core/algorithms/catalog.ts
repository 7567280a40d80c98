/** A database's named projections, and its running jobs. It is not transactional, and not stored. */

import type { CallingStatement, StateKind } from '../callables/index.js';
import type { Task } from '../tasks/index.js';
import type { MapValue } from '../values/index.js';
import type { AlgorithmJob } from './job.js';
import { makeReady } from './projection/from-rows.js';
import { isReady, type Projection, type ReadyProjection } from './projection/projection.js';
import { type View, type ViewChoice, viewOf } from './projection/view.js';
import { Holding } from './shared-arrays.js';

export interface GraphRecord {
  readonly name: string;
  /** Empty on a server without logins. */
  readonly owner: string;
  readonly projection: Projection;
  /** What it was projected with. */
  readonly configuration: MapValue;
  readonly createdMillis: number;
  readonly modifiedMillis: number;
}

export interface JobRecord {
  readonly id: string;
  readonly owner: string;
  readonly startMillis: number;
  readonly job: AlgorithmJob;
}

interface Entry {
  readonly record: GraphRecord;
  readonly holding: Holding;
  /** The view that was used last, so that a run of short searches does not copy the graph for each. */
  recent: { readonly key: string; readonly view: View; readonly holding: Holding } | null;
}

const keyOfGraph = (owner: string, name: string): string => JSON.stringify([owner, name]);

function holdingOf(name: string, data: unknown): Holding {
  const holding = new Holding(name);
  holding.hold(data);
  return holding;
}

function closeEntry(entry: Entry | undefined): void {
  entry?.holding.close();
  entry?.recent?.holding.close();
}

export class GraphCatalog {
  readonly jobs = new Set<JobRecord>();
  readonly #entries = new Map<string, Entry>();
  #isClosed = false;

  find(owner: string, name: string): GraphRecord | undefined {
    return this.#entries.get(keyOfGraph(owner, name))?.record;
  }

  list(): GraphRecord[] {
    return Array.from(this.#entries.values(), ({ record }) => record);
  }

  /** The memory of a listed graph. */
  bytesOf({ owner, name }: GraphRecord): number {
    const entry = this.#entries.get(keyOfGraph(owner, name));
    const both = holdingOf(name, [entry?.record.projection, entry?.recent?.view]);
    const { bytes } = both;
    both.close();
    return bytes;
  }

  /**
   * Adds or replaces a graph, or with null drops it. If the statement meets a lock conflict, the change is undone before
   * it runs again.
   */
  put(statement: CallingStatement, owner: string, name: string, record: GraphRecord | null): void {
    const key = keyOfGraph(owner, name);
    const [before, after] = [this.#entries.get(key)?.record ?? null, record];
    if (statement.mayRunAgain) {
      const kept = holdingOf(name, before?.projection);
      statement.defer((runsAgain) => {
        const current = this.#entries.get(key)?.record ?? null;
        if (
          runsAgain &&
          current?.modifiedMillis === after?.modifiedMillis &&
          current?.projection.nodes === after?.projection.nodes
        )
          this.#set(key, before);
        kept.close();
      });
    }
    this.#set(key, record);
  }

  /** The graph with adjacency lists, which the job holds from now on. */
  *open(job: AlgorithmJob, record: GraphRecord): Task<ReadyProjection> {
    job.hold(record.projection);
    if (isReady(record.projection)) return record.projection;
    const projection = yield* makeReady(job, record.projection);
    const key = keyOfGraph(record.owner, record.name);
    if (this.#entries.get(key)?.record === record) this.#set(key, { ...record, projection });
    for (const { relationships } of record.projection.types.values())
      if ('sources' in relationships) job.release(relationships);
    return projection;
  }

  /** A view of an open graph, which the job holds from now on. */
  *view(job: AlgorithmJob, { owner, name }: GraphRecord, projection: ReadyProjection, choice: ViewChoice): Task<View> {
    const entryNow = (): Entry | undefined => {
      const entry = this.#entries.get(keyOfGraph(owner, name));
      return entry?.record.projection === projection ? entry : undefined;
    };
    const key = JSON.stringify(choice);
    const recent = entryNow()?.recent;
    if (recent?.key === key) {
      job.hold(recent.view);
      return recent.view;
    }
    const view = yield* viewOf(job, projection, choice);
    const entry = entryNow();
    if (entry !== undefined) {
      entry.recent?.holding.close();
      entry.recent = { key, view, holding: holdingOf(name, view) };
    }
    return view;
  }

  close(): void {
    for (const key of this.#entries.keys()) this.#set(key, null);
    this.#isClosed = true;
  }

  #set(key: string, record: GraphRecord | null): void {
    const old = this.#entries.get(key);
    if (record === null || this.#isClosed) this.#entries.delete(key);
    else this.#entries.set(key, { record, holding: holdingOf(record.name, record.projection), recent: null });
    closeEntry(old);
  }
}

export const graphCatalogs: StateKind<GraphCatalog> = {
  create: () => new GraphCatalog(),
  close: (catalog) => catalog.close(),
};
