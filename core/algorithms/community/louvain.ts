/**
 * Louvain (Blondel and others, "Fast Unfolding of Communities in Large Networks") and Leiden. Each level moves nodes among
 * communities, and then makes one node of each community, or in Leiden of each refined group.
 */

import type { Task } from '../../tasks/index.js';
import { degrees } from '../centrality/degree.js';
import { momentsOf } from '../distribution.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { symmetrize } from '../projection/merging.js';
import { selectRows } from '../projection/node-column.js';
import { type Adjacency, adjacencyOf, checkWeights, listsOf } from '../projection/view.js';
import { deriveSeed } from '../random.js';
import { inSlices } from '../slices.js';
import { coarsen, type Level, modularityOf, type Objective, penaltyOf } from './level.js';
import { moveNodes } from './local-moving.js';
import { type Numbering, type Partition, renumber, singletons } from './partition.js';
import { refine, type RefinementOptions } from './refinement.js';
import { talliesFor, type Tally } from './tally.js';

export interface HierarchyOptions {
  readonly maxLevels: number;
  readonly sweepsMax: number;
  readonly tolerance: number;
  readonly resolution: number;
  /** Present for Leiden. */
  readonly refinement: { readonly randomness: number; readonly seed: number } | null;
  readonly keepsLevels: boolean;
}

export interface Hierarchy extends Partition {
  /** One for each level that raised it. */
  readonly modularities: readonly number[];
  /** The communities after each of those levels, if they were asked for. */
  readonly levels: readonly Int32Array[];
  readonly didConverge: boolean;
}

/** Leiden goes on without a gain for as long as its groups merge, which a bad graph could draw out. */
const idleLevelsMax = 32;

/** The result of a small graph depends much on the order of its nodes, so it gets several trials, for this much work in all. */
const trialWork = 1 << 17;
const trialsMax = 8;

/** What all trials start from. */
interface Problem {
  readonly first: Level;
  readonly objective: Objective;
  readonly tallies: Tally[];
  readonly start: Partition;
}

/** What Leiden makes one node of: the refined groups within each community. */
function* refinedGroups(
  job: AlgorithmJob,
  level: Level,
  numbered: Numbering,
  options: RefinementOptions,
): Task<Numbering> {
  const groups = yield* refine(job, level, numbered, options);
  const renumbered = yield* renumber(job, groups);
  job.release(groups);
  return renumbered;
}

function* runTrial(
  job: AlgorithmJob,
  { first, objective, tallies, start }: Problem,
  options: HierarchyOptions,
  trial: number,
): Task<Hierarchy> {
  const { maxLevels, sweepsMax, tolerance, refinement, keepsLevels } = options;
  /** By first-level node, its node in this level; and by this level's community, its number in the first level. */
  let { communities: places } = yield* singletons(job, first.graph.nodeCount);
  let { communities: origins } = yield* singletons(job, first.graph.nodeCount);
  let communities = yield* selectRows(job, start.communities, places, 0);
  const [modularities, levels]: [number[], Int32Array[]] = [[], []];
  for (let depth = 0, level = first; ; depth++) {
    const moving = { objective, sweepsMax, tolerance, trial, share: 0.8 / 5 ** depth };
    if (objective.volume > 0) yield* moveNodes(job, level, communities, tallies, moving);
    const numbered = yield* renumber(job, communities);
    const refining = refinement && {
      ...refinement,
      seed: deriveSeed(refinement.seed, depth * trialsMax + trial),
      tallies,
      penalty: penaltyOf(objective),
    };
    const { communities: groups, count } =
      refining === null ? numbered : yield* refinedGroups(job, level, numbered, refining);
    const isCoarser = count < level.graph.nodeCount;
    const next = isCoarser ? yield* coarsen(job, level, groups, count, tallies) : level;
    const [nextCommunities, nextOrigins] = [job.allocate(Int32Array, count), job.allocate(Int32Array, count)];
    yield* inSlices(groups.length, (from, to) => {
      for (let node = from; node < to; node++) {
        nextCommunities[groups[node]] = numbered.communities[node];
        nextOrigins[numbered.communities[node]] = origins[communities[node]];
      }
    });
    const nextPlaces = yield* selectRows(job, groups, places, 0);
    job.release(places, origins, communities, groups, numbered, level !== next && level !== first && level);
    [level, places, origins, communities] = [next, nextPlaces, nextOrigins, nextCommunities];

    // A level without a gain takes the place of the one before it.
    const modularity = yield* modularityOf(job, level, communities, objective);
    const hasGained = depth === 0 || modularity - modularities.at(-1)! > tolerance;
    if (!hasGained) modularities.pop();
    if (!hasGained && keepsLevels) job.release(levels.pop());
    const didConverge = !isCoarser || (refinement === null && !hasGained);
    const isLast = modularities.push(modularity) === maxLevels || didConverge || depth === maxLevels + idleLevelsMax;
    if (!isLast && !keepsLevels) continue;
    const numbers = yield* selectRows(job, origins, communities, 0);
    levels.push(yield* selectRows(job, numbers, places, 0));
    job.release(numbers);
    if (!isLast) continue;
    job.release(places, origins, communities, level !== first && level);
    return { communities: levels.at(-1)!, names: start.names, modularities, levels, didConverge };
  }
}

/** A community keeps the number that it had in `start`. */
export function* detectCommunities(
  job: AlgorithmJob,
  graph: Adjacency,
  start: Partition,
  options: HierarchyOptions,
): Task<Hierarchy> {
  yield* checkWeights(job, graph);
  const volumes = yield* degrees(job, graph);
  const { sum: volume } = yield* momentsOf(volumes);
  const objective = { volume, listedWeight: graph.isUndirected ? volume : 2 * volume, resolution: options.resolution };
  const first = {
    graph: graph.isUndirected ? graph : adjacencyOf(yield* symmetrize(job, listsOf(graph)), true),
    volumes,
  };
  const problem = { first, objective, tallies: yield* talliesFor(job, first.graph), start };
  let best = yield* runTrial(job, problem, options, 0);
  for (let trial = 1; trial < trialsMax && (trial + 1) * sweepOf(first.graph).work <= trialWork; trial++) {
    const other = yield* runTrial(job, problem, options, trial);
    const isBetter = other.modularities.at(-1)! > best.modularities.at(-1)!;
    job.release((isBetter ? best : other).levels);
    if (isBetter) best = other;
  }
  return best;
}
