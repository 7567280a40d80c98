/**
 * A user who may not read everything never gets the database's graph. Their statements run on a *visible graph*: a copy
 * without what is hidden, with its own property, full-text and vector indexes. So no operator, count, estimate, score or
 * procedure needs a check, and none can forget one.
 *
 * 1. A visible version shows exactly one version of the whole graph, and is derived from another visible version by the
 *    difference between the two whole ones. Only the first is built from nothing.
 * 2. It has no path index, view or reachability index. They would take their memory again for each set of rights.
 */
import { IndexManager, type IndexManagerOptions, type StoredSchema, storedSchema } from '../index/index.js';
import { createGraph, type Graph } from '../store/index.js';
import { type Cancellation, drive, settle, type Task } from '../tasks/index.js';
import { changeFork } from '../transaction/index.js';
import type { Rights } from './rights.js';
import { VisibleCopier } from './visible-copy.js';

/** A version of the whole graph, and the version that shows it. Both are pinned together. */
export class VisibleVersion {
  constructor(
    readonly whole: Graph,
    readonly visible: Graph,
  ) {}

  pin(): this {
    this.whole.pin();
    this.visible.pin();
    return this;
  }

  release(): void {
    this.whole.release();
    this.visible.release();
  }
}

export const kindsOnWholeGraph: ReadonlySet<string> = new Set(['path', 'pattern', 'view', 'reachability']);

export interface VisibleGraphsOptions {
  readonly head: () => Graph;
  /** Ends the work that statements share. */
  readonly closing: Cancellation;
  readonly indexOptions: Omit<IndexManagerOptions, 'host'>;
}

/** The visible versions of one database, for all rights with the same `visibility`. */
export class VisibleGraphs {
  /** Has nothing, for statements that do not look at the graph. */
  readonly blank: Graph;
  readonly indexes: IndexManager;
  readonly #rights: Rights;
  readonly #options: VisibleGraphsOptions;
  readonly #copier: VisibleCopier;
  /** Shows a recent head. Null until it is first wanted, and after `forget`. */
  #latest: VisibleVersion | null = null;
  #advancing: Promise<void> | null = null;

  constructor(rights: Rights, options: VisibleGraphsOptions) {
    this.#rights = rights;
    this.#options = options;
    this.#copier = new VisibleCopier(rights);
    this.blank = createGraph(this.#copier.tokens).seal();
    const refuse = (): never => {
      throw rights.refusal('Watching a view or path index', 'It needs the right to read the whole graph.');
    };
    this.indexes = new IndexManager({ ...options.indexOptions, host: { pinTip: refuse, amend: refuse } });
  }

  /** Whether a version is one of these. */
  owns(graph: Graph): boolean {
    return graph.tokens === this.#copier.tokens;
  }

  /** The version that shows `whole`, if it is at hand. It is not pinned for the caller. */
  find(whole: Graph): Graph | null {
    return this.#latest?.whole === whole ? this.#latest.visible : null;
  }

  /** The version that shows `whole`, pinned once. `near` is one that differs little from it, if the caller has any. */
  *show(whole: Graph, near: VisibleVersion | null = null): Task<VisibleVersion> {
    whole.pin();
    try {
      if (near === null && this.#latest?.whole !== whole) yield* settle(this.advance('normal'));
      return yield* this.#derive(near ?? this.#latest, whole);
    } finally {
      whole.release();
    }
  }

  /** Whether it pins a version of the whole graph that is no longer the head. */
  get isBehind(): boolean {
    return this.#latest !== null && this.#latest.whole !== this.#options.head();
  }

  /** Moves on to the head. Statements share this work, and it outlives one that is cancelled. */
  advance(priority: 'normal' | 'background'): void | Promise<void> {
    if (this.#advancing !== null) return this.#advancing;
    const outcome = drive(this.#moveToHead(), this.#options.closing, priority);
    return outcome && (this.#advancing = outcome.finally(() => (this.#advancing = null)));
  }

  /** Frees the copy. It is built again when it is next wanted. */
  forget(): void {
    this.#latest?.release();
    this.#latest = null;
  }

  /** Call once `closing` is cancelled and no statement is left. */
  async close(): Promise<void> {
    await this.#advancing?.catch(() => {});
    this.forget();
    this.blank.release();
  }

  *#moveToHead(): Task<void> {
    const next = yield* this.#derive(this.#latest, this.#options.head());
    this.forget();
    this.#latest = next;
  }

  *#derive(from: VisibleVersion | null, whole: Graph): Task<VisibleVersion> {
    if (from?.whole === whole) return from.pin();
    whole.pin();
    from?.pin();
    let visible: Graph | null = null;
    const replace = (next: Graph): Graph => {
      visible?.release();
      return (visible = next);
    };
    try {
      const draft = from === null ? createGraph(this.#copier.tokens) : from.visible.fork();
      let graph = replace(draft);
      yield* this.#copier.update(draft, from?.whole ?? null, whole);
      if (from !== null) graph = replace(yield* this.indexes.commit(from.visible, draft.seal()));
      const schema =
        from !== null && from.whole.schema === whole.schema ? null : this.#visibleSchema(storedSchema(whole));
      if (from === null) yield* this.indexes.follow(draft, schema!);
      else if (schema !== null) graph = replace(yield* changeFork(graph, (fork) => this.indexes.follow(fork, schema)));
      if (from === null) draft.seal();
      return new VisibleVersion(whole, graph).pin();
    } finally {
      (visible as Graph | null)?.release();
      from?.release();
      whole.release();
    }
  }

  #visibleSchema({ nextId, indexes, constraints }: StoredSchema): StoredSchema {
    const rights = this.#rights;
    const isShown = ({ definition }: (typeof indexes | typeof constraints)[number]): boolean => {
      if (kindsOnWholeGraph.has(definition.kind)) return false;
      if (rights.seesSchema || !('labelOrType' in definition) || !('entity' in definition)) return true;
      const names = [definition.labelOrType];
      const isReadable = (key: string): boolean => rights.allowsOn('read', definition.entity, names, key);
      return rights.allowsOn('traverse', definition.entity, names) && definition.properties.every(isReadable);
    };
    return { nextId, indexes: indexes.filter(isShown), constraints: constraints.filter(isShown) };
  }
}
