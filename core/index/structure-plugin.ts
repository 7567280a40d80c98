import type { Graph, WritableGraph } from '../store/index.js';
import type { IndexEntry } from './catalog.js';
import type { IndexMeasures, IndexPlugin, IndexResources, Verification } from './plugin.js';
import type { ReachState } from './reach/state.js';
import { Rebuilds } from './rebuilds.js';
import { addWatch, catalogOf, pluginState, setPluginState } from './state.js';
import { isStructureDefinition, type StructureDefinition, structureFor, watchStructure } from './structures.js';
import { timeUpkeep } from './usage.js';
import type { GraphChange } from './watch.js';

type Entry = IndexEntry<StructureDefinition>;

/** Full-text, vector and reachability indexes: those whose contents are one `IndexStructure`'s state. */
export class StructurePlugin implements IndexPlugin<StructureDefinition> {
  readonly #resources: IndexResources;
  readonly #rebuilds: Rebuilds;

  constructor(resources: IndexResources) {
    this.#resources = resources;
    this.#rebuilds = new Rebuilds(resources.populator, (graph, indexId) => resources.bytesLeft(graph, indexId));
  }

  *create(graph: WritableGraph, { id, definition }: Entry): Generator<void, void> {
    addWatch(graph, watchStructure(graph, id, definition));
    const bytesMax = this.#resources.bytesLeft(graph, id);
    setPluginState(graph, id, yield* structureFor(definition).build(graph, graph.pages, definition, bytesMax));
  }

  *restore(graph: WritableGraph, { id, definition }: Entry): Generator<void, void> {
    addWatch(graph, watchStructure(graph, id, definition));
    const structure = structureFor(definition);
    const placeholder = structure.placeholder?.(graph, definition);
    setPluginState(graph, id, placeholder ?? (yield* structure.build(graph, graph.pages, definition, Infinity)));
  }

  drop(graph: WritableGraph, { id, definition }: Entry): void {
    structureFor(definition).free(graph.pages, pluginState(graph, id));
    setPluginState(graph, id, undefined);
  }

  *commit(change: GraphChange, graph: WritableGraph): Generator<void, void> {
    for (const { id, definition, usage } of catalogOf(graph).indexes) {
      if (!change.touched.watches.has(id) || !isStructureDefinition(definition)) continue;
      const update = structureFor(definition).update(change, graph.pages, definition, pluginState(graph, id));
      setPluginState(graph, id, yield* timeUpkeep([usage], update));
    }
  }

  committed(graph: Graph): void {
    this.#rebuilds.committed(graph);
  }

  budgetedBytes(graph: Graph, exceptIndexId: number): number {
    let bytes = 0;
    for (const { id, definition } of catalogOf(graph).indexes) {
      const state = definition.kind === 'reachability' && id !== exceptIndexId ? pluginState(graph, id) : undefined;
      bytes += (state as ReachState | undefined)?.built.bytes ?? 0;
    }
    return bytes;
  }

  measure(graph: Graph, { id, definition }: Entry): IndexMeasures {
    return structureFor(definition).measure(pluginState(graph, id));
  }

  verify(graph: Graph, { id, definition }: Entry): Generator<void, Verification> | null {
    return structureFor(definition).verify?.(graph, definition, pluginState(graph, id)) ?? null;
  }

  close(): void {
    this.#rebuilds.close();
  }
}
