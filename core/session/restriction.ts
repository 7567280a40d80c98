/**
 * A database as its users with hidden data have it. Each `visibility` gets an engine of its own, which shares the
 * transactions and commits with the database's, and nothing that is made from reading a graph: not versions, plans or
 * indexes, nor what procedures keep.
 */
import type { FrontEnd } from '../plan-cache/index.js';
import { type Rights, VisibleGraphs } from '../privileges/index.js';
import type { Graph } from '../store/index.js';
import type { IndexManagerOptions } from '../index/index.js';
import type { Engine, RestrictedEngines } from './engine.js';
import { GraphEntityReader } from './entity-reader.js';

/** A visible graph pins the version that it shows, so it follows the head this often while nobody reads it. */
const followMs = 1000;
const idleMsMax = 30 * 60_000;

interface Entry {
  readonly engine: Engine;
  readonly visible: VisibleGraphs;
  usedMillis: number;
}

export class Restrictions implements RestrictedEngines {
  readonly #entries = new Map<string, Entry>();
  readonly #newFrontEnd: (newestGraph: () => Graph) => FrontEnd;
  readonly #indexOptions: Omit<IndexManagerOptions, 'host'>;
  #timer: NodeJS.Timeout | undefined;

  constructor(newFrontEnd: (newestGraph: () => Graph) => FrontEnd, indexOptions: Omit<IndexManagerOptions, 'host'>) {
    this.#newFrontEnd = newFrontEnd;
    this.#indexOptions = indexOptions;
  }

  engineFor(whole: Engine, rights: Rights): Engine {
    let entry = this.#entries.get(rights.visibility!);
    if (entry === undefined) this.#entries.set(rights.visibility!, (entry = this.#open(whole, rights)));
    entry.usedMillis = Date.now();
    this.#timer ??= setInterval(() => this.#tend(), followMs).unref();
    return entry.engine;
  }

  clearQueryCaches(): number {
    return [...this.#entries.values()].reduce((count, { engine }) => count + engine.frontEnd.clear(), 0);
  }

  /** Call once the database's transactions have ended. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    for (const { engine, visible } of this.#entries.values()) {
      for (const [kind, state] of engine.states) kind.close?.(state);
      await visible.close();
    }
  }

  #open(whole: Engine, rights: Rights): Entry {
    const head = (): Graph => whole.manager.history.head.graph;
    const visible = new VisibleGraphs(rights, { head, closing: whole.closing, indexOptions: this.#indexOptions });
    const engine: Engine = {
      ...whole,
      restricted: { whole, visible },
      frontEnd: this.#newFrontEnd(() => visible.find(head()) ?? visible.blank),
      entities: new GraphEntityReader(visible.blank, whole.uuid),
      states: new Map(),
    };
    return { engine, visible, usedMillis: 0 };
  }

  #tend(): void {
    for (const { engine, visible, usedMillis } of this.#entries.values()) {
      if (Date.now() - usedMillis > idleMsMax) {
        visible.forget();
        engine.frontEnd.clear();
      } else if (visible.isBehind) {
        // After a failure, as in a full store, the next statement builds it afresh or reports why it cannot.
        visible.advance('background')?.catch(() => visible.forget());
      }
    }
  }
}
