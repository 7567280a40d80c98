import { DatabaseError } from '../../errors/index.js';
import { capacityOf, type Graph, indexArena, type Pages } from '../../store/index.js';
import { bytesText } from '../budget.js';
import type { ReachabilityIndexDefinition } from '../definitions.js';
import { condense, findComponents } from './components.js';
import { type EdgeList, listEdges, resolveSteps, reverseEdges, SLICE } from './edge-list.js';
import { RECORD_SHIFT, writeLabels } from './labels.js';
import { type BuiltIndex, OTHER_TYPES, type StoredLists, TYPE_BITS_MAX } from './state.js';
import { buildTwoHop } from './two-hop.js';

const COPY_WORDS = 1 << 18;
/** Component numbers must leave room for the flag that an interval keeps in its lowest bit. */
const VERTICES_MAX = 2 ** 28;

/** Puts arrays into the arena, and keeps count of them against the budget. */
class Blocks {
  readonly addresses: number[] = [];
  bytes = 0;

  constructor(
    readonly pages: Pages,
    readonly bytesMax: number,
  ) {}

  check(moreBytes: number): void {
    if (this.bytes + moreBytes <= this.bytesMax) return;
    throw new DatabaseError(
      'Neo.DatabaseError.Schema.IndexCreationFailed',
      `The index needs more than the ${bytesText(this.bytesMax)} that --path-index-memory leaves for it.`,
    );
  }

  allocate(wordCount: number): number {
    this.check(wordCount * 4);
    const address = this.pages.allocate(indexArena, Math.max(1, wordCount));
    this.addresses.push(address);
    this.bytes += capacityOf(indexArena, address) * 4;
    return address;
  }

  *array(values: Int32Array): Generator<void, number> {
    const address = this.allocate(values.length);
    for (let at = 0; at < values.length; at += COPY_WORDS) {
      indexArena.words.set(values.subarray(at, at + COPY_WORDS), address + at);
      yield;
    }
    return address;
  }

  *lists({ starts, targets }: EdgeList): Generator<void, StoredLists> {
    return { starts: yield* this.array(starts), items: yield* this.array(targets) };
  }
}

/** As if built from a graph without nodes. */
export function emptyIndex(graph: Graph, definition: ReachabilityIndexDefinition): BuiltIndex {
  const none = { starts: 0, items: 0 };
  const sizes = { vertexLimit: 0, componentCount: 0, memberCount: 0, bytes: 0, buildMs: 0 };
  const arrays = { componentOf: 0, records: 0, children: none, parents: none, members: none, twoHop: null, blocks: [] };
  return { steps: resolveSteps(graph, definition), ...sizes, ...arrays };
}

export function* buildIndex(
  graph: Graph,
  pages: Pages,
  definition: ReachabilityIndexDefinition,
  bytesMax: number,
): Generator<void, BuiltIndex> {
  const began = performance.now();
  const steps = resolveSteps(graph, definition);
  const vertexLimit = graph.nodeIdLimit * steps.length;
  const blocks = new Blocks(pages, bytesMax);
  blocks.check(vertexLimit < VERTICES_MAX ? vertexLimit * 4 : Infinity);
  const edges = yield* listEdges(graph, steps, definition.anySubset);
  const components = yield* findComponents(edges);
  const condensation = yield* condense(edges, components);
  const parents = yield* reverseEdges(condensation.children);
  const records = blocks.allocate((components.count + 1) * 2 ** RECORD_SHIFT);
  yield* writeLabels(records, components, condensation, parents);
  return {
    steps,
    vertexLimit,
    componentCount: components.count,
    memberCount: components.members.targets.length,
    componentOf: yield* blocks.array(components.componentOf),
    records,
    children: yield* blocks.lists(condensation.children),
    parents: yield* blocks.lists(parents),
    members: yield* blocks.lists(components.members),
    twoHop: definition.anySubset
      ? yield* storeTwoHop(
          graph,
          steps.flatMap(({ types }) => types ?? []),
          edges,
          blocks,
        )
      : null,
    blocks: blocks.addresses,
    bytes: blocks.bytes,
    buildMs: performance.now() - began,
  };
}

/** Builds and stores the two-hop labels. It overwrites `edges.types` with each type's bit. */
function* storeTwoHop(
  graph: Graph,
  named: number[],
  edges: EdgeList,
  blocks: Blocks,
): Generator<void, BuiltIndex['twoHop']> {
  const types = [...new Set(named.length > 0 ? named : graph.tokens.types.names.keys())]
    .sort((a, b) => graph.typeCount(b) - graph.typeCount(a))
    .slice(0, TYPE_BITS_MAX);
  const bitOf = new Map(types.map((type, place) => [type, 1 << place]));
  for (let at = 0; at < edges.types.length; at++) {
    edges.types[at] = bitOf.get(edges.types[at]) ?? OTHER_TYPES;
    if ((at & SLICE) === SLICE) yield;
  }
  const { reached, reaching } = yield* buildTwoHop(edges, yield* reverseEdges(edges), (bytes) => blocks.check(bytes));
  return { types, reached: yield* blocks.lists(reached), reaching: yield* blocks.lists(reaching) };
}
