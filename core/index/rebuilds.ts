import type { Graph } from '../store/index.js';
import type { BackgroundBuild, Populator } from './populator.js';
import { type IndexState, pluginState, setPluginState, stateOf } from './state.js';
import { isStructureDefinition, type StructureDefinition, structureFor } from './structures.js';

const retryMsMin = 1000;
const delayMsMax = 3_600_000;

/** Starts the background rebuilds that structures ask for, at once or after their `rebuildDelayMs`. */
export class Rebuilds {
  readonly #populator: Populator;
  readonly #bytesMax: (graph: Graph, indexId: number) => number;
  /** By index id. */
  readonly #timers = new Map<number, NodeJS.Timeout>();
  readonly #failures = new Map<number, number>();
  #tip: IndexState | null = null;

  constructor(populator: Populator, bytesMax: (graph: Graph, indexId: number) => number) {
    this.#populator = populator;
    this.#bytesMax = bytesMax;
  }

  committed(graph: Graph): void {
    this.#tip = stateOf(graph);
    for (const id of this.#tip.pluginStates.keys()) if (!this.#timers.has(id)) this.#consider(id, false);
  }

  close(): void {
    for (const timer of this.#timers.values()) clearTimeout(timer);
  }

  #consider(id: number, hasWaited: boolean): void {
    const definition = this.#tip!.catalog.indexes.find((index) => index.id === id)?.definition;
    if (definition === undefined || !isStructureDefinition(definition)) return;
    const [structure, state] = [structureFor(definition), this.#tip!.pluginStates.get(id)];
    if (!structure.wantsRebuild?.(state)) return;
    const failures = this.#failures.get(id) ?? 0;
    const wantedDelayMs = structure.rebuildDelayMs?.(state) ?? 0;
    if (!this.#populator.isBuilding(id) && (hasWaited || wantedDelayMs + failures === 0)) {
      return this.#populator.start(this.#rebuildOf(id, definition));
    }
    const wake = (): void => {
      this.#timers.delete(id);
      this.#consider(id, true);
    };
    const delayMs = Math.min(Math.max(wantedDelayMs, retryMsMin) * 4 ** failures, delayMsMax);
    this.#timers.set(id, setTimeout(wake, delayMs).unref());
  }

  #rebuildOf(indexId: number, definition: StructureDefinition): BackgroundBuild {
    const structure = structureFor(definition);
    const bytesMax = this.#bytesMax;
    let state: unknown;
    return {
      indexId,
      *build(graph, pages) {
        state = yield* structure.build(graph, pages, definition, bytesMax(graph, indexId));
      },
      *catchUp(change, pages) {
        if (change.touched.watches.has(indexId)) state = yield* structure.update(change, pages, definition, state);
      },
      install: (fork) => {
        structure.free(fork.pages, pluginState(fork, indexId));
        setPluginState(fork, indexId, state);
        this.#failures.delete(indexId);
        // The next delay counts from the end of this build.
        clearTimeout(this.#timers.get(indexId));
        this.#timers.delete(indexId);
        return true;
      },
      // The old state is still exact, only slower.
      fail: () => void this.#failures.set(indexId, (this.#failures.get(indexId) ?? 0) + 1),
    };
  }
}
