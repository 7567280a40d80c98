/**
 * Derives all adjacency of a database's first version from its relationship table. Any thread can sort, but only this one
 * stores, since only it allocates.
 */
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { allowance, allowanceWorkerData } from '../platform/index.js';
import { type SortedGroups, type SortPlan, sortShares } from './adjacency-sort.js';
import { arenaWorkerData, mainArena, recordArena } from './arena.js';
import { addLeaf } from './columns.js';
import { fillGroup } from './groups.js';
import { findGroup, leafAt, recordAt } from './kernels.js';
import { INCOMING, LEAF_IDS, LEAF_SHIFT, OUTGOING, Root } from './layout.js';
import { withType } from './type-sets.js';
import type { WritableGraph } from './writable-graph.js';

const memory = recordArena.words;

/** More shares need less scratch space and suit more threads, but each reads all records of its type. */
const RELATIONSHIPS_PER_SHARE = 1 << 22;
const SHARES_MAX = 6;

/** A thread takes as long to start as a small graph to sort, and this one cannot store what more than three of them send. */
export function sortingThreadsFor({ relationshipCount }: WritableGraph): number {
  return relationshipCount < 4_000_000 ? 0 : Math.min(allowance.workers - 1, 3);
}

export class AdjacencyBuild {
  readonly #graph: WritableGraph;
  readonly #plan: SortPlan;
  /** By node's label set, its relationships in the bucket that is being stored. All zeros in between. */
  readonly #stepsBySet: Int32Array;
  #pairsLeft: number;

  /** The graph has all its nodes and relationships, and no adjacency yet. */
  constructor(graph: WritableGraph, relationshipsPerShare: number = RELATIONSHIPS_PER_SHARE) {
    const types = [...graph.tokens.types.names.keys()].sort((a, b) => graph.typeCount(b) - graph.typeCount(a));
    const shares = types.flatMap((type) => {
      const members = graph.typeMembers(type);
      const shareCount = Math.min(SHARES_MAX, Math.ceil(graph.typeCount(type) / relationshipsPerShare));
      return ([INCOMING, OUTGOING] as const).flatMap((direction) =>
        Array.from({ length: shareCount }, (_, number) => ({ type, direction, members, number, shareCount })),
      );
    });
    const [next, backlog] = [0, 1].map(() => new Int32Array(new SharedArrayBuffer(4)));
    this.#graph = graph;
    this.#plan = { table: graph.relationshipTable, nodeIdLimit: graph.nodeIdLimit, shares, next, backlog };
    this.#stepsBySet = new Int32Array(graph.tokens.labelSets.size);
    this.#pairsLeft = 2 * graph.relationshipCount;
  }

  run(): void {
    this.#sortAndStore(() => undefined);
  }

  /** When this settles, no other thread reads the graph any more. */
  async runWithThreads(count: number): Promise<void> {
    const threads = Array.from({ length: count }, () => this.#startThread());
    try {
      this.#sortAndStore(() => threads.forEach(({ port }) => this.#storeReceived(port)));
      await new Promise<void>((resolve, reject) => {
        const receive = (port: MessagePort, groups: SortedGroups): void => {
          try {
            this.#storeSent(port, groups);
            if (this.#pairsLeft === 0) resolve();
          } catch (error) {
            reject(error as Error);
          }
        };
        if (this.#pairsLeft === 0) return resolve();
        for (const { port } of threads) port.on('message', (groups: SortedGroups) => receive(port, groups));
        for (const { worker } of threads) worker.on('error', reject);
      });
    } finally {
      for (const { port } of threads) port.removeAllListeners('message').close();
      await Promise.all(threads.map(({ worker }) => worker.terminate()));
    }
  }

  #sortAndStore(afterBucket: () => void): void {
    let spare: ArrayBuffer | undefined;
    for (const groups of sortShares(this.#plan, () => spare)) {
      this.#store(groups);
      spare = groups.pairs.buffer as ArrayBuffer;
      afterBucket();
    }
  }

  #startThread(): { worker: Worker; port: MessagePort } {
    const { port1, port2 } = new MessageChannel();
    const worker = new Worker(new URL('./adjacency-worker.js', import.meta.url), {
      workerData: { ...arenaWorkerData, ...allowanceWorkerData, plan: this.#plan, port: port2 },
      transferList: [port2],
      execArgv: [],
    });
    // A thread that fails before it has claimed a share is not missed.
    worker.on('error', () => undefined);
    return { worker, port: port1 };
  }

  #storeReceived(port: MessagePort): void {
    for (let received; (received = receiveMessageOnPort(port)) !== undefined;)
      this.#storeSent(port, received.message as SortedGroups);
  }

  /** The buffer goes back to be filled again, which is much cheaper than the first touch of a new one. */
  #storeSent(port: MessagePort, groups: SortedGroups): void {
    this.#store(groups);
    port.postMessage(groups.pairs.buffer, [groups.pairs.buffer as ArrayBuffer]);
    Atomics.sub(this.#plan.backlog, 0, 1);
    Atomics.notify(this.#plan.backlog, 0);
  }

  #store(groups: SortedGroups): void {
    const graph = this.#graph;
    const { type, direction, ends } = groups;
    const sets: number[] = [];
    graph.setIn(Root.adjacency, type * 2 + direction, storeGroups(graph, groups, this.#stepsBySet, sets));
    for (const set of sets) {
      for (const label of graph.tokens.labelSets.labelsOf(set))
        graph.addSteps(label, type, direction, this.#stepsBySet[set]);
      this.#stepsBySet[set] = 0;
    }
    this.#pairsLeft -= ends[ends.length - 1] / 2;
  }
}

/** Adds a bucket's groups to their column, and returns its new root. `sets` gets the label sets that it has counted steps for. */
function storeGroups(
  graph: WritableGraph,
  { type, direction, nodes, ends, pairs }: SortedGroups,
  stepsBySet: Int32Array,
  sets: number[],
): number {
  let column = graph.adjacency(type, direction);
  const { pages, nodeTable } = graph;
  for (let at = 0, place = 0; at < nodes.length;) {
    column = addLeaf(pages, mainArena, column, nodes, at, nodes.length);
    const first = nodes[at] & -LEAF_IDS;
    const leaf = leafAt(column, first >> LEAF_SHIFT);
    const records = recordAt(nodeTable, first);
    for (const limit = first + LEAF_IDS; at < nodes.length && nodes[at] < limit; place = ends[at++]) {
      const node = nodes[at];
      const degree = (ends[at] - place) >> 1;
      fillGroup(pages, leaf > 0 ? leaf + (node - first) * 2 : findGroup(column, node), pairs, place, degree);
      const record = records + (node - first) * 3;
      memory[record + 1 + direction] = withType(pages, memory[record + 1 + direction], type);
      if (stepsBySet[memory[record]] === 0) sets.push(memory[record]);
      stepsBySet[memory[record]] += degree;
    }
  }
  return column;
}
