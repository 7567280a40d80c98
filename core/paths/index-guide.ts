import {
  type Answer,
  catalogOf,
  hasPendingChanges,
  NO,
  noteRead,
  pluginState,
  ReachReader,
  type ReachState,
  UNKNOWN,
} from '../index/index.js';
import type { Graph } from '../store/index.js';
import { ReachScan } from './reach-scan.js';
import type { SearchContext } from './search-context.js';
import type { IndexUse } from './spec.js';

/** Queries a reachability index for a search, and passes on only the answers that hold for the search's pattern. */
export class IndexGuide {
  readonly #context: SearchContext;
  readonly #use: IndexUse;
  readonly #isBackward: boolean;
  /** Whether a "yes" from the index is a complete answer. If not, only its "no" is used. */
  readonly #decides: boolean;
  #graph: Graph | null = null;
  #reader: ReachReader | null = null;
  #scan: ReachScan | null = null;

  constructor(context: SearchContext, use: IndexUse, isSingle: boolean) {
    const { spec, automaton, exactness } = context;
    this.#context = context;
    this.#use = use;
    this.#isBackward = use.reversed !== spec.fromRight;
    const isUnrestricted = automaton.hops.every((hop) => !hop.isFiltered);
    this.#decides = use.covers && isUnrestricted && isSingle && spec.needs === 'ends' && exactness !== 'checked';
  }

  probe(source: number, target: number): Answer {
    const context = this.#context;
    const reader = this.#currentReader();
    if (reader === null || (source === target && context.automaton.lengthMin === 0)) return UNKNOWN;
    const answer = this.#isBackward ? reader.probe(target, source) : reader.probe(source, target);
    if (answer === NO) return NO;
    return this.#decidesRow() && context.isExactFor(source, target) ? answer : UNKNOWN;
  }

  /**
   * A scan of the nodes that the source reaches, or null if the index cannot give them. The scan may list the source
   * whether or not it is on a cycle, so the caller must decide that case itself.
   */
  scan(source: number): ReachScan | null {
    const reader = this.#currentReader();
    const component = reader !== null && this.#decidesRow() ? reader.componentToScan(source, this.#isBackward) : -1;
    if (component < 0) return null;
    this.#scan ??= new ReachScan(this.#context, reader!.built, this.#isBackward);
    this.#scan.start(component);
    return this.#scan;
  }

  close(): void {
    this.#scan?.close();
    this.#scan = null;
  }

  #decidesRow(): boolean {
    return this.#decides && this.#context.excluded.length === 0 && this.#context.lengthMax === Infinity;
  }

  #currentReader(): ReachReader | null {
    const { graph } = this.#context;
    const { id, types } = this.#use;
    if (graph === this.#graph && graph.isSealed) return this.#reader;
    if (hasPendingChanges(graph, id)) {
      this.#reader = null;
    } else if (graph !== this.#graph) {
      noteRead(catalogOf(graph).indexes.find((index) => index.id === id)!.usage);
      const tokens = types?.map((name) => graph.tokens.types.idOf(name)).filter((type) => type >= 0) ?? null;
      this.#reader = new ReachReader(pluginState<ReachState>(graph, id), tokens);
      this.close();
    }
    this.#graph = graph;
    return this.#reader;
  }
}
