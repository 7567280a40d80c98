/** Shortest paths by weight: to some nodes, to all, and the next shortest. */

import { Refusal } from '../../callables/index.js';
import { greatCircleMetres, loopFreePaths, type TargetSearch } from '../../paths/index.js';
import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { type Adjacency, inverseOf } from '../projection/view.js';
import { defineRoutine } from '../routine.js';
import { stepWork } from '../slices.js';
import { CheapestSearch } from './cheapest-search.js';

export interface CostedPath {
  readonly nodes: readonly number[];
  /** The cost from the source to each of them. */
  readonly costs: readonly number[];
}

/** Paths from one source, which are built only when they are read. */
export interface Paths {
  readonly count: number;
  targetAt(index: number): number;
  costAt(index: number): number;
  pathAt(index: number): CostedPath;
}

function listedPaths(paths: readonly CostedPath[]): Paths {
  return {
    count: paths.length,
    targetAt: (index) => paths[index].nodes.at(-1)!,
    costAt: (index) => paths[index].costs.at(-1)!,
    pathAt: (index) => paths[index],
  };
}

function costedPath({ weights }: Adjacency, ids: readonly number[]): CostedPath {
  const costs = [0];
  for (let at = 1; at < ids.length; at += 2) costs.push(costs.at(-1)! + (weights?.[ids[at]] ?? 1));
  return { nodes: ids.filter((_, at) => at % 2 === 0), costs };
}

/** For A*: by node, in degrees. */
export interface Places {
  readonly latitudes: Float64Array;
  readonly longitudes: Float64Array;
}

const metresPerNauticalMile = 1852;

/** In nautical miles, as GDS estimates. */
function distanceTo({ latitudes, longitudes }: Places, target: number): (node: number) => number {
  return (node) => {
    const metres = greatCircleMetres(latitudes[node], longitudes[node], latitudes[target], longitudes[target]);
    if (Number.isNaN(metres))
      throw new Refusal('A node on the way lacks a number for `latitudeProperty` or `longitudeProperty`.');
    return metres / metresPerNauticalMile;
  };
}

const searchingTargets = defineRoutine(
  'shortestPaths',
  function* (part, input: { graph: Adjacency; source: number; targets: readonly number[]; places: Places | null }) {
    const { graph, source, targets, places } = input;
    const search = new CheapestSearch(part, graph);
    search.estimate = places && distanceTo(places, targets[0]);
    const [wanted, paths] = [new Set(targets), [] as CostedPath[]];
    yield* search.run(source, (node) => {
      if (!wanted.delete(node)) return false;
      paths.push(costedPath(graph, search.idsTo(node)));
      part.memory.charge(16 * paths.at(-1)!.nodes.length);
      return wanted.size === 0;
    });
    return paths;
  },
);

/** The work of one end's turn. It is small, since the two may meet after a few nodes. */
const turnWork = 256;

/** Searches from both ends of an undirected graph, and so sees far less of it. */
const searchingPair = defineRoutine(
  'shortestPathOfPair',
  function* (part, { graph, source, target }: { graph: Adjacency; source: number; target: number }) {
    const [forward, backward] = [new CheapestSearch(part, graph), new CheapestSearch(part, graph)];
    forward.start(source);
    backward.start(target);
    let [meeting, bestCost] = [-1, Infinity];
    // A cheapest path has a relationship between nodes that each end has settled, so it shows when the later is.
    const visit = (node: number): boolean => {
      const cost = forward.costs[node] + backward.costs[node];
      if (forward.hasReached(node) && backward.hasReached(node) && (cost < bestCost || meeting < 0))
        [meeting, bestCost] = [node, cost];
      return false;
    };
    // An end that runs out of nodes has settled the other's source, if it can reach that at all.
    for (
      let turn = 1, isOver = false;
      !isOver && (meeting < 0 || forward.nextRank + backward.nextRank < bestCost);
      turn++
    ) {
      isOver = (forward.work <= backward.work ? forward : backward).settleSome(visit, turnWork);
      if (turn % (stepWork / turnWork) === 0) yield;
    }
    return meeting < 0
      ? []
      : [costedPath(graph, withoutCycles([...forward.idsTo(meeting), ...backward.idsTo(meeting).reverse().slice(1)]))];
  },
);

/** The two halves of a path may share nodes, where relationships weigh 0. */
function withoutCycles(ids: readonly number[]): number[] {
  const lastPlaces = new Map(ids.flatMap((id, at) => (at % 2 === 0 ? [[id, at]] : [])));
  const kept: number[] = [];
  for (let at = 0; at < ids.length; at += 2) {
    at = lastPlaces.get(ids[at])!;
    kept.push(...ids.slice(at, at + 2));
  }
  return kept;
}

/** To each target that can be reached, nearest first. With `places` there is one target. */
export function* shortestPaths(
  job: AlgorithmJob,
  graph: Adjacency,
  source: number,
  targets: readonly number[],
  places: Places | null,
): Task<Paths> {
  const { work } = sweepOf(graph);
  if (graph.isUndirected && targets.length === 1 && places === null) {
    return listedPaths(yield* job.runAlone(searchingPair, { graph, source, target: targets[0] }, work));
  }
  return listedPaths(yield* job.runAlone(searchingTargets, { graph, source, targets, places }, work));
}

/** The nodes that a source reaches, nearest first, and by node its cost and the node before it. */
export interface PathTree {
  readonly order: Int32Array;
  readonly costs: Float64Array;
  readonly parents: Int32Array;
}

const growingTree = defineRoutine(
  'shortestPathTree',
  function* (part, { graph, source, tree }: { graph: Adjacency; source: number; tree: PathTree }) {
    const search = new CheapestSearch(part, graph);
    const { order, costs, parents } = tree;
    let count = 0;
    yield* search.run(source, (node) => {
      order[count++] = node;
      costs[node] = search.costs[node];
      parents[node] = search.parents[node];
      if (count % 4096 === 0) part.advance(4096 / graph.nodeCount);
      return false;
    });
    return count;
  },
);

/** A node that is not reached has the cost Infinity. */
export function* shortestPathTree(job: AlgorithmJob, graph: Adjacency, source: number): Task<PathTree> {
  const { nodeCount } = graph;
  const [order, parents] = [job.allocate(Int32Array, nodeCount), job.allocate(Int32Array, nodeCount)];
  const tree = { order, parents, costs: yield* job.filled(Float64Array, nodeCount, Infinity) };
  const count = yield* job.runAlone(growingTree, { graph, source, tree }, sweepOf(graph).work);
  return { ...tree, order: job.shorten(order, count) };
}

export function pathsOfTree({ order, costs, parents }: PathTree): Paths {
  return {
    count: order.length,
    targetAt: (index) => order[index],
    costAt: (index) => costs[order[index]],
    pathAt(index) {
      const nodes = [order[index]];
      for (let node = nodes[0]; parents[node] !== node; node = parents[node]) nodes.push(parents[node]);
      return { nodes: nodes.reverse(), costs: nodes.map((node) => costs[node]) };
    },
  };
}

interface Alternatives {
  readonly graph: Adjacency;
  readonly source: number;
  readonly target: number;
  readonly count: number;
  /** By node, the cost from there to the target. Without it, the search gives up after a sweep's worth of work. */
  readonly remaining: Float64Array | null;
}

const searchingAlternatives = defineRoutine(
  'yens',
  function* (part, { graph, source, target, count, remaining }: Alternatives) {
    const search = new CheapestSearch(part, graph);
    search.estimate = remaining && ((node: number): number => remaining[node]);
    const finder: TargetSearch = {
      memory: part.memory,
      weightOf: (relationship) => graph.weights?.[relationship] ?? 1,
      *cheapestFrom(start, avoided) {
        let isFound = false;
        yield* search.run(start, (node) => (isFound = node === target), avoided);
        return isFound ? search.idsTo(target) : null;
      },
    };
    const paths: CostedPath[] = [];
    for (const path of loopFreePaths(finder, source, count)) {
      if (path !== undefined) paths.push(costedPath(graph, path.ids));
      if (remaining === null && paths.length < count && search.work > sweepOf(graph).work / 2) return null;
      yield;
    }
    return paths;
  },
);

/**
 * The `count` shortest paths without loops. That takes many searches for one target, so once they prove long, one search
 * back from the target gives all others a perfect estimate.
 */
export function* kShortestPaths(
  job: AlgorithmJob,
  graph: Adjacency,
  source: number,
  target: number,
  count: number,
): Task<Paths> {
  const [input, work] = [{ graph, source, target, count }, count * sweepOf(graph).work];
  const paths = yield* job.runAlone(searchingAlternatives, { ...input, remaining: null }, work);
  if (paths !== null) return listedPaths(paths);
  const { costs } = yield* shortestPathTree(job, yield* inverseOf(job, graph), target);
  return listedPaths((yield* job.runAlone(searchingAlternatives, { ...input, remaining: costs }, work))!);
}
