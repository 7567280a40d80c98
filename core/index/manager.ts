import { DatabaseError, unsupportedError } from '../errors/index.js';
import type { Graph, WritableGraph } from '../store/index.js';
import type { Catalog, IndexEntry } from './catalog.js';
import { checkEntities } from './constraints.js';
import type { SchemaChange, StoredSchema } from './definitions.js';
import { PathIndexBudget } from './path/budget.js';
import type { ConditionCompiler } from './path/conditions.js';
import { PathIndexManager } from './path/manager.js';
import type { Verification } from './plugin.js';
import { isPluginDefinition, pluginFor, pluginState, setPluginState } from './plugins.js';
import { type IndexHost, Populator } from './populator.js';
import { Rebuilds } from './rebuilds.js';
import { addConstraint, addIndex, dropConstraint, dropIndex } from './schema-changes.js';
import { schemaConflict } from './schema-conflicts.js';
import { catalogOf, changeState, hasPendingChanges, propertyIndexById, stateOf } from './state.js';
import type { IndexStatus } from './status.js';
import { foldSchemaChange, initialSchema, storedSchema } from './stored-schema.js';
import { treeBytes, treeSize } from './tree/index.js';
import type { Touched } from './watch.js';

export interface IndexManagerOptions {
  readonly host: IndexHost;
  /** Databases may share one. */
  readonly pathMemory?: PathIndexBudget;
  /** Without it, a path index with WHERE is refused. */
  readonly compileConditions?: ConditionCompiler;
  /** A new path index of up to this many rows in a small graph is built by its statement. Default: 20,000. */
  readonly inlinePathRowsMax?: number;
}

/** Looks after one database's indexes and constraints, from opening to closing. */
export class IndexManager {
  readonly #populator: Populator;
  readonly #paths: PathIndexManager;
  readonly #rebuilds: Rebuilds;
  /** What was touched in the version that `commit` last prepared. */
  #touched: Touched | null = null;
  #isClosed = false;

  constructor({ host, pathMemory, compileConditions, inlinePathRowsMax }: IndexManagerOptions) {
    this.#populator = new Populator(host);
    this.#paths = new PathIndexManager(pathMemory ?? new PathIndexBudget(), compileConditions, inlinePathRowsMax);
    this.#rebuilds = new Rebuilds(this.#populator, (graph, indexId) => this.#paths.bytesLeft(graph, indexId));
  }

  /** Builds the indexes of a graph that has none. Call `committed` once it is the tip. */
  *open(graph: WritableGraph, stored: StoredSchema | null): Generator<void, void> {
    const { indexes, constraints } = stored ?? initialSchema;
    graph.setSchema(stored ?? initialSchema);
    for (const { id, definition } of constraints) yield* addConstraint(graph, id, definition, false);
    for (const { id, definition } of indexes) {
      yield* addIndex(graph, id, definition, null);
      if (definition.kind === 'path') yield* this.#paths.restore(graph, id, definition);
    }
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
        yield* addIndex(graph, id, change.definition, this.#paths.bytesLeft(graph));
        if (change.definition.kind === 'path') yield* this.#paths.create(graph, id, change.definition);
        return;
      case 'createConstraint':
        return yield* addConstraint(graph, id, change.definition, true);
      case 'dropIndex':
        return dropIndex(graph, change.name);
      case 'dropConstraint':
        return dropConstraint(graph, change.name);
    }
  }

  /** Whether `commit` has anything to do. */
  wantsCommit(graph: Graph): boolean {
    return stateOf(graph).touched !== null;
  }

  /**
   * Prepares a commit. `graph` is `head` plus one transaction's changes. This checks existence and type constraints,
   * and updates the path indexes and plug-ins, which change only at commit.
   */
  *commit(head: Graph, graph: WritableGraph): Generator<void, void> {
    const { catalog, touched } = stateOf(graph);
    if (touched === null) return;
    for (const { id, definition } of catalog.constraints) {
      if (!touched.watches.has(id)) continue;
      yield* checkEntities(graph, definition, definition.entity === 'node' ? touched.nodes : touched.relationships);
    }
    const change = { before: head, after: graph, touched };
    yield* this.#paths.commit(change, graph);
    for (const { id, definition } of catalog.indexes) {
      if (!touched.watches.has(id) || !isPluginDefinition(definition)) continue;
      const state = yield* pluginFor(definition).update(change, graph.pages, definition, pluginState(graph, id));
      setPluginState(graph, id, state);
    }
    changeState(graph, { touched: null });
    this.#touched = touched;
  }

  /** Call in the same turn in which a version becomes the tip. */
  committed(graph: Graph): void {
    if (this.#isClosed) return;
    const { catalog } = stateOf(graph);
    this.#populator.noteCommit(this.#touched, (indexId) => isMaintained(catalog, indexId));
    this.#touched = null;
    this.#paths.committed(graph, this.#populator);
    this.#rebuilds.committed(graph);
  }

  /** Resolves once the index, or every index, is no longer being built. It may have failed. */
  async whenOnline(name?: string): Promise<void> {
    if (name === undefined) return this.#populator.finished();
    const id = this.#paths.idOf(name);
    if (id !== undefined) await this.#populator.finished(id);
  }

  describe(graph: Graph, { id, definition, usage }: IndexEntry): IndexStatus {
    const reads = { readCount: usage[0], lastRead: usage[0] === 0 ? null : usage[1] };
    const plain = { failure: null, subIndexBytes: 0, subIndexes: [], ...reads };
    const online = { state: 'ONLINE', populationPercent: 100, ...plain } as const;
    if (definition.kind === 'path') return { ...this.#paths.describe(graph, id), ...reads };
    if (isPluginDefinition(definition)) return { ...online, ...pluginFor(definition).measure(pluginState(graph, id)) };
    if (definition.kind === 'lookup') {
      return { ...online, entries: definition.entity === 'node' ? graph.nodeCount : graph.relationshipCount, bytes: 0 };
    }
    const root = graph.slot(propertyIndexById(graph, id).slot);
    return { ...online, entries: treeSize(root), bytes: treeBytes(root) };
  }

  /** Compares a path or reachability index with a fresh search of the graph. */
  *verify(graph: Graph, name: string): Generator<void, Verification> {
    const index = catalogOf(graph).indexes.find(({ definition }) => definition.name === name);
    if (index === undefined) {
      throw new DatabaseError('Neo.ClientError.Schema.IndexNotFound', `No such index '${name}'.`);
    }
    const { id, definition } = index;
    if (hasPendingChanges(graph, id)) {
      throw unsupportedError(`The index '${name}' takes this transaction's changes at commit. Verify it after that.`);
    }
    if (definition.kind === 'path') return yield* this.#paths.verify(graph, id);
    const verification = isPluginDefinition(definition)
      ? pluginFor(definition).verify?.(graph, definition, pluginState(graph, id))
      : undefined;
    if (verification !== undefined) return yield* verification;
    throw unsupportedError(
      `'${name}' is a ${definition.kind} index. Only path and reachability indexes can be verified.`,
    );
  }

  /** Abandons background builds. Await this before the last version is released. */
  close(): Promise<void> {
    this.#isClosed = true;
    this.#paths.close();
    this.#rebuilds.close();
    return this.#populator.close();
  }
}

/** An index that was dropped or has failed has no watch, so a build for it would miss changes. */
function isMaintained({ watches }: Catalog, indexId: number): boolean {
  return watches.some(({ id }) => id === indexId);
}
