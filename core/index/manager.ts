import { isDeepStrictEqual } from 'node:util';
import { DatabaseError, unsupportedError } from '../errors/index.js';
import type { Graph, WritableGraph } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import { PathIndexBudget } from './budget.js';
import { type Catalog, emptyCatalog, type IndexEntry } from './catalog.js';
import { checkAllEntities, checkEntities } from './constraints.js';
import type { ConstraintDefinition, IndexDefinition, SchemaChange, StoredSchema } from './definitions.js';
import { tokenTable } from './entities.js';
import { CommitFeed, Feeds, Subscription } from './feed.js';
import type { ConditionCompiler } from './path/conditions.js';
import { PathPlugin } from './path/plugin.js';
import {
  IndexFailure,
  type IndexPlugin,
  type IndexResources,
  type IndexRows,
  type IndexStatus,
  type Verification,
} from './plugin.js';
import { type IndexHost, Populator } from './populator.js';
import { lookupPlugin, propertyPlugin } from './property/plugin.js';
import { schemaConflict } from './schema-conflicts.js';
import { addWatch, catalogOf, changeCatalog, changeState, hasPendingChanges, removeWatch, stateOf } from './state.js';
import { foldSchemaChange, initialSchema, ownedIndex, storedSchema } from './stored-schema.js';
import { StructurePlugin } from './structure-plugin.js';
import { newUsage } from './usage.js';
import { ViewPlugin } from './view/plugin.js';
import type { ViewCompiler } from './view/program.js';
import { type Touched, watchEntities } from './watch.js';

export interface IndexManagerOptions {
  readonly host: IndexHost;
  /** Databases may share one. */
  readonly pathMemory?: PathIndexBudget;
  /** Without it, a path index with WHERE is refused. */
  readonly compileConditions?: ConditionCompiler;
  /** Without it, views and path indexes that are not plain chains are refused. */
  readonly compileView?: ViewCompiler;
  /** A new path index of up to this many rows in a small graph is built by its statement. Default: 20,000. */
  readonly inlinePathRowsMax?: number;
}

/** Takes one database's indexes and constraints through their life, from opening to closing. */
export class IndexManager implements IndexResources {
  readonly populator: Populator;
  readonly budget: PathIndexBudget;
  readonly chains: PathPlugin;
  readonly views: ViewPlugin;
  readonly #pluginsByKind: Readonly<Record<IndexDefinition['kind'], IndexPlugin>>;
  readonly #plugins: readonly IndexPlugin[];
  /** What was touched in the version that `commit` last prepared. */
  #touched: Touched | null = null;
  #feed: CommitFeed | null = null;
  readonly #feeds = new Feeds();
  readonly #host: IndexHost;
  #tipCatalog: Catalog = emptyCatalog;
  #isClosed = false;

  constructor({ host, pathMemory, compileConditions, compileView, inlinePathRowsMax }: IndexManagerOptions) {
    this.#host = host;
    this.populator = new Populator(host);
    this.budget = pathMemory ?? new PathIndexBudget();
    const structures = new StructurePlugin(this);
    this.chains = new PathPlugin(this, compileConditions, inlinePathRowsMax);
    this.views = new ViewPlugin(this, compileView);
    this.#pluginsByKind = {
      lookup: lookupPlugin,
      range: propertyPlugin,
      text: propertyPlugin,
      point: propertyPlugin,
      path: this.chains,
      pattern: this.views,
      view: this.views,
      fulltext: structures,
      vector: structures,
      reachability: structures,
    };
    this.#plugins = [...new Set(Object.values(this.#pluginsByKind))];
  }

  bytesLeft(graph: Graph, replacedIndexId: number = -1): number {
    return this.budget.bytesFor(this) - this.#budgetedBytes(graph, replacedIndexId);
  }

  /** Builds the indexes of a graph that has none, or takes over those of a branch. Call `committed` once it is the tip. */
  *open(graph: WritableGraph, stored: StoredSchema | null): Generator<void, void> {
    if (graph.derived !== null) {
      for (const index of catalogOf(graph).indexes) this.#pluginOf(index).inherit?.(graph, index);
      return;
    }
    const { indexes, constraints } = stored ?? initialSchema;
    graph.setSchema(stored ?? initialSchema);
    for (const { id, definition } of constraints) yield* this.#addConstraint(graph, id, definition, 'restore');
    // Those that may fail for lack of room come last, so that they take none from those that may not.
    const mayFail = ({ definition }: (typeof indexes)[number]): number =>
      Number(this.#pluginsByKind[definition.kind].budgetedBytes !== undefined);
    for (const { id, definition } of indexes.toSorted((a, b) => mayFail(a) - mayFail(b)))
      yield* this.#addIndex(graph, id, definition, null, 'restore');
  }

  /**
   * Gives a copy of some of a graph's data these indexes and constraints, in place of those that it has. The constraints
   * are only listed, since the copy may lack what they demand.
   */
  *follow(graph: WritableGraph, stored: StoredSchema): Generator<void, void> {
    const old = (graph.schema as StoredSchema | null) ?? { indexes: [], constraints: [] };
    type Entry = { readonly id: number; readonly definition: object };
    const lacking = (others: readonly Entry[]) => (entry: Entry) =>
      !others.some((other) => isDeepStrictEqual(entry, other));
    graph.setSchema(stored);
    for (const { definition } of old.constraints.filter(lacking(stored.constraints)))
      this.#dropConstraint(graph, definition.name);
    for (const { definition } of old.indexes.filter(lacking(stored.indexes))) this.#dropIndex(graph, definition.name);
    for (const { id, definition } of stored.constraints.filter(lacking(old.constraints))) {
      yield* this.#addConstraint(graph, id, definition, 'restore');
      removeWatch(graph, id);
    }
    for (const { id, definition } of stored.indexes.filter(lacking(old.indexes)))
      yield* this.#addIndex(graph, id, definition, null, 'restore');
  }

  /** Makes the change in a version that has no changes to its data, building and validating as needed. */
  *applySchemaChange(graph: WritableGraph, change: SchemaChange): Generator<void, void> {
    const conflict = schemaConflict(graph, change);
    if (conflict !== null) throw conflict.error;
    const stored = foldSchemaChange(storedSchema(graph), change);
    const id = stored.nextId - 1;
    graph.setSchema(stored);
    switch (change.kind) {
      case 'createIndex':
        return yield* this.#addIndex(graph, id, change.definition, null, 'create');
      case 'createConstraint':
        return yield* this.#addConstraint(graph, id, change.definition, 'create');
      case 'dropIndex':
        return this.#dropIndex(graph, change.name);
      case 'dropConstraint':
        return this.#dropConstraint(graph, change.name);
    }
  }

  /**
   * Prepares a commit. `changed` is `head` plus one transaction's changes. This checks existence and type constraints,
   * and updates the indexes that change only at commit. It returns the version to commit, sealed and pinned once.
   */
  *commit(head: Graph, changed: Graph): Generator<void, Graph> {
    const { catalog, touched } = stateOf(changed);
    if (touched === null) return changed.pin();
    for (const { id, definition } of catalog.constraints) {
      if (!touched.watches.has(id)) continue;
      yield* checkEntities(changed, definition, definition.entity === 'node' ? touched.nodes : touched.relationships);
    }
    for (const failures: IndexFailure[] = []; ;) {
      const graph = changed.fork();
      const feed = new CommitFeed(this.#feeds.subscriptions);
      try {
        for (const failure of failures) this.#fail(graph, failure);
        const change = { before: head, after: graph, touched };
        for (const plugin of this.#plugins) if (plugin.commit !== undefined) yield* plugin.commit(change, graph, feed);
      } catch (error) {
        // An index that failed may have stopped in the middle of a change, so its version is given up.
        graph.release();
        if (!(error instanceof IndexFailure)) throw error;
        failures.push(error);
        continue;
      }
      changeState(graph, { touched: null });
      this.#touched = touched;
      this.#feed = feed;
      return graph.seal();
    }
  }

  /** Call in the same turn in which a version becomes the tip. */
  committed(graph: Graph): void {
    if (this.#isClosed) return;
    const catalog = (this.#tipCatalog = catalogOf(graph));
    this.populator.noteCommit(this.#touched, (indexId) => isMaintained(catalog, indexId));
    this.#feeds.committed(graph, this.#feed, (indexId) => this.#lossOf(graph, indexId));
    this.#touched = this.#feed = null;
    this.budget.record(this, this.#budgetedBytes(graph, -1));
    for (const plugin of this.#plugins) plugin.committed?.(graph);
  }

  /** Call when a version is durable and statements can see it. */
  published(graph: Graph, commit: number): void {
    this.#feeds.published(graph, commit);
  }

  /**
   * Starts a live query. `copy` takes the rows of the version that the subscription's changes follow on, which is pinned
   * only while it runs. Give the subscription to `unsubscribe` in the end.
   */
  *subscribe(name: string, copy: (rows: IndexRows) => Task<void>): Task<Subscription> {
    let start: { readonly graph: Graph; readonly index: IndexEntry; readonly subscription: Subscription } | undefined;
    let isWanted = true;
    const begin = (tip: Graph): void => {
      const index = indexNamed(tip, name);
      if (this.#pluginOf(index).rows === undefined)
        throw unsupportedError('Only a view or a path index can be watched.');
      const loss = this.#lossOf(tip, index.id);
      if (loss !== null) throw unsupportedError(`The index '${name}' cannot be watched, because ${loss}.`);
      if (!isWanted) return;
      start = { graph: tip.pin(), index, subscription: new Subscription(index.id, name) };
      this.#feeds.subscriptions.add(start.subscription);
    };
    try {
      // In the commit queue, so that no commit is half prepared.
      yield this.#host.amend(function* (tip) {
        yield begin(tip);
      });
      yield* copy(this.#pluginOf(start!.index).rows!(start!.graph, start!.index));
      return start!.subscription;
    } catch (error) {
      if (start !== undefined) this.unsubscribe(start.subscription);
      throw error;
    } finally {
      isWanted = false;
      start?.graph.release();
    }
  }

  unsubscribe(subscription: Subscription): void {
    this.#feeds.subscriptions.delete(subscription);
  }

  /** Resolves once the index, or every index, is no longer being built. It may have failed. */
  async whenOnline(name?: string): Promise<void> {
    if (name === undefined) return this.populator.finished();
    const index = this.#tipCatalog.indexes.find(({ definition }) => definition.name === name);
    if (index !== undefined) await this.populator.finished(index.id);
  }

  describe(graph: Graph, index: IndexEntry): IndexStatus {
    const [readCount, lastRead, commitCount, commitMillis] = index.usage;
    return {
      state: 'ONLINE',
      populationPercent: 100,
      failure: null,
      subIndexBytes: 0,
      subIndexes: [],
      ...this.#pluginOf(index).measure(graph, index),
      readCount,
      lastRead: readCount === 0 ? null : lastRead,
      commitCount,
      commitMillis,
    };
  }

  /** Compares an index with a fresh search of the graph. */
  *verify(graph: Graph, name: string): Generator<void, Verification> {
    const index = indexNamed(graph, name);
    if (hasPendingChanges(graph, index.id)) {
      throw unsupportedError(`The index '${name}' takes this transaction's changes at commit. Verify it after that.`);
    }
    const { state, failure } = this.describe(graph, index);
    if (state !== 'ONLINE') {
      const reason = failure ?? 'Wait for it with db.awaitIndexes().';
      throw unsupportedError(`The index '${name}' is ${state} and cannot be verified. ${reason}`);
    }
    const verification = this.#pluginOf(index).verify?.(graph, index) ?? null;
    if (verification !== null) return yield* verification;
    throw unsupportedError(
      `'${name}' is a ${index.definition.kind} index. Only views, path indexes and reachability indexes can be verified.`,
    );
  }

  /** Abandons background builds. Await this before the last version is released. */
  close(): Promise<void> {
    this.#isClosed = true;
    this.budget.record(this, 0);
    for (const plugin of this.#plugins) plugin.close?.();
    return this.populator.close();
  }

  #pluginOf({ definition }: IndexEntry): IndexPlugin {
    return this.#pluginsByKind[definition.kind];
  }

  #lossOf(graph: Graph, indexId: number): string | null {
    const index = catalogOf(graph).indexes.find(({ id }) => id === indexId);
    if (index === undefined) return 'it was dropped';
    const { state = 'ONLINE' } = this.#pluginOf(index).measure(graph, index);
    if (state === 'POPULATING') return 'it is being built. Wait for it with db.awaitIndexes()';
    return state === 'FAILED' ? 'it has failed. SHOW INDEXES has the reason' : null;
  }

  #budgetedBytes(graph: Graph, exceptIndexId: number): number {
    let bytes = 0;
    for (const plugin of this.#plugins) bytes += plugin.budgetedBytes?.(graph, exceptIndexId) ?? 0;
    return bytes;
  }

  #fail(graph: WritableGraph, failure: IndexFailure): void {
    for (const index of catalogOf(graph).indexes) {
      if (failure.indexIds.includes(index.id)) this.#pluginOf(index).fail!(graph, index.id, failure);
    }
  }

  *#addIndex(
    graph: WritableGraph,
    id: number,
    definition: IndexDefinition,
    owningConstraint: string | null,
    how: 'create' | 'restore',
  ): Generator<void, void> {
    const index = { id, definition, owningConstraint, usage: newUsage() };
    changeCatalog(graph, { indexes: [...catalogOf(graph).indexes, index].sort((a, b) => a.id - b.id) });
    yield* this.#pluginOf(index)[how](graph, index);
  }

  *#addConstraint(
    graph: WritableGraph,
    id: number,
    definition: ConstraintDefinition,
    how: 'create' | 'restore',
  ): Generator<void, void> {
    const { name, entity, labelOrType, properties } = definition;
    const index = ownedIndex(definition);
    if (index !== null) yield* this.#addIndex(graph, id - 1, index, name, how);
    if (definition.kind !== 'unique') {
      if (how === 'create') yield* checkAllEntities(graph, definition);
      const keys = properties.map((key) => graph.tokens.keys.intern(key));
      addWatch(graph, watchEntities(id, entity, [tokenTable(graph, entity).intern(labelOrType)], keys));
    }
    changeCatalog(graph, { constraints: [...catalogOf(graph).constraints, { id, definition }] });
  }

  #dropIndex(graph: WritableGraph, name: string): void {
    const index = catalogOf(graph).indexes.find(({ definition }) => definition.name === name)!;
    this.#pluginOf(index).drop(graph, index);
    removeWatch(graph, index.id);
    changeCatalog(graph, { indexes: catalogOf(graph).indexes.filter((other) => other !== index) });
  }

  #dropConstraint(graph: WritableGraph, name: string): void {
    const { constraints } = catalogOf(graph);
    const constraint = constraints.find(({ definition }) => definition.name === name)!;
    removeWatch(graph, constraint.id);
    changeCatalog(graph, { constraints: constraints.filter((other) => other !== constraint) });
    if (ownedIndex(constraint.definition) !== null) this.#dropIndex(graph, name);
  }
}

/** An index that was dropped or has failed has no watch, so a build for it would miss changes. */
function isMaintained({ watches }: Catalog, indexId: number): boolean {
  return watches.some(({ id }) => id === indexId);
}

export function indexNamed(graph: Graph, name: string): IndexEntry {
  const index = catalogOf(graph).indexes.find(({ definition }) => definition.name === name);
  if (index !== undefined) return index;
  throw new DatabaseError('Neo.ClientError.Schema.IndexNotFound', `No such index '${name}'.`);
}
