import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { assert } from '../errors/index.js';
import { type SortedGroups, type SortedPart, type SortPlan, sortSides } from './adjacency-sort.js';
import { arenaWorkerData, words } from './arena.js';
import { addLeaf } from './columns.js';
import { fillGroup } from './groups.js';
import { cellAt, leafAt, recordAt } from './kernels.js';
import { INCOMING, LEAF_IDS, LEAF_SHIFT, OUTGOING, Root } from './layout.js';
import { withType } from './type-sets.js';
import type { WritableGraph } from './writable-graph.js';

const memory = words;

/**
 * Derives all adjacency of a database's first version from its relationship table. Other threads can sort while this one
 * still loads the nodes. Only this one stores, since only it allocates.
 */
export class AdjacencyBuild {
  readonly #graph: WritableGraph;
  readonly #plan: SortPlan;
  readonly #workers: Worker[] = [];
  /** Each gives the error that ended its worker, or null. */
  readonly #exits: Promise<unknown>[] = [];
  /** What workers have sent before the nodes were there. Null from then on. */
  #waiting: SortedPart[] | null = [];
  /** For each side that is partly stored: its column, and its relationships by their node's label set. */
  readonly #open = new Map<number, { column: number; readonly stepsBySet: Int32Array }>();
  #sidesLeft: number;

  /** The graph has all its relationships. Its nodes' ids will be below `nodeIdLimit`. */
  constructor(graph: WritableGraph, nodeIdLimit: number) {
    const sides = graph.tokens.types.names
      .flatMap((_name, type) =>
        ([INCOMING, OUTGOING] as const).map((direction) => ({
          type,
          direction,
          members: graph.typeMembers(type),
          count: graph.typeCount(type),
        })),
      )
      .filter(({ count }) => count > 0)
      .sort((a, b) => b.count - a.count);
    this.#graph = graph;
    this.#plan = { table: graph.relationshipTable, nodeIdLimit, sides, next: new Int32Array(new SharedArrayBuffer(4)) };
    this.#sidesLeft = sides.length;
  }

  /** After this, end with `finishWithWorkers`, and in any case with `stopWorkers`. */
  startWorkers(count: number): void {
    while (this.#workers.length < Math.min(count, this.#plan.sides.length)) {
      const worker = new Worker(new URL('./adjacency-worker.js', import.meta.url), {
        workerData: { ...arenaWorkerData, plan: this.#plan },
        execArgv: [],
      });
      worker.on('message', (part: SortedPart) => {
        try {
          if (this.#waiting === null) this.#take(part);
          else this.#waiting.push(part);
        } catch (error) {
          worker.removeAllListeners('message').emit('error', error);
        }
      });
      this.#workers.push(worker);
      this.#exits.push(
        once(worker, 'exit').then(
          () => null,
          (error: unknown) => error,
        ),
      );
    }
  }

  /** Call once the nodes are there. It sorts the sides that no worker has claimed. */
  finish(): void {
    const waiting = this.#waiting!.reverse();
    this.#waiting = null;
    for (const part of sortSides(this.#plan)) this.#take(part);
    while (waiting.length > 0) this.#take(waiting.pop()!);
  }

  async finishWithWorkers(): Promise<void> {
    this.finish();
    for (const error of await Promise.all(this.#exits)) if (error !== null) throw error;
    assert(this.#sidesLeft === 0, 'a worker sends all that it has sorted before it exits');
  }

  /** The graph may be released once this has resolved. */
  async stopWorkers(): Promise<void> {
    await Promise.all(
      this.#workers.map((worker) =>
        worker
          .removeAllListeners('message')
          .on('error', () => {})
          .terminate(),
      ),
    );
  }

  #take([side, groups]: SortedPart): void {
    const graph = this.#graph;
    const { type, direction } = this.#plan.sides[side];
    const open = this.#open.get(side) ?? { column: 0, stepsBySet: new Int32Array(graph.tokens.labelSets.size) };
    if (groups !== null) {
      open.column = store(graph, type, direction, groups, open.column, open.stepsBySet);
      return void this.#open.set(side, open);
    }
    graph.setIn(Root.adjacency, type * 2 + direction, open.column);
    open.stepsBySet.forEach((steps, set) => {
      if (steps === 0) return;
      for (const label of graph.tokens.labelSets.labelsOf(set)) graph.addSteps(label, type, direction, steps);
    });
    this.#open.delete(side);
    this.#sidesLeft--;
  }
}

/** Adds a bucket's groups to the column, and returns its new root. */
function store(
  graph: WritableGraph,
  type: number,
  direction: number,
  { nodes, ends, pairs }: SortedGroups,
  column: number,
  stepsBySet: Int32Array,
): number {
  const { pages, nodeTable } = graph;
  for (let at = 0, place = 0; at < nodes.length;) {
    column = addLeaf(pages, column, nodes, at, nodes.length);
    const first = nodes[at] & -LEAF_IDS;
    const leaf = leafAt(column, first >> LEAF_SHIFT);
    const records = recordAt(nodeTable, first);
    for (const limit = first + LEAF_IDS; at < nodes.length && nodes[at] < limit; place = ends[at++]) {
      const node = nodes[at];
      const degree = (ends[at] - place) >> 1;
      fillGroup(pages, leaf > 0 ? leaf + (node - first) * 2 : cellAt(column, node), pairs, place, degree);
      const record = records + (node - first) * 3;
      memory[record + 1 + direction] = withType(pages, memory[record + 1 + direction], type);
      stepsBySet[memory[record]] += degree;
    }
  }
  return column;
}
