import { exactnessOf } from '../../paths/index.js';
import type { Candidate, SearchState } from '../pattern/candidate.js';
import type { PatternNode } from '../pattern/pattern-parts.js';
import { chooseIndex, linkSpecOf, type SearchRequest } from '../pattern/search-operator.js';
import { stepFrom } from './estimates.js';
import { pairsPerRelationship } from './reach-sample.js';
import { reverseOf, type StepShape } from './statistics.js';
import { reachProbeCost, searchNodeCost, searchStartCost } from './units.js';

/** How many repetitions an unbounded link is assumed to go on for, unless it has covered the graph before. */
export const repetitionsAssumed = 10;

/** What a search costs for each row, and how many rows it gives. Unlike enumerating trails, it visits nothing twice. */
export function estimateSearch(
  request: Pick<SearchRequest, 'links' | 'fromRight' | 'into' | 'needs' | 'selection'>,
  [from, to]: readonly PatternNode[],
  state: SearchState,
): Pick<Candidate, 'cost' | 'fanOut'> {
  const { estimates, context } = state.pattern;
  const { statistics } = context;
  const fromLeft = !request.fromRight;
  const degreeOf = (step: StepShape, before: StepShape): number => {
    const label = statistics.impliedLabel(step);
    const mean = statistics.steps(label, step) / estimates.nodeCount(label);
    // A search visits each hub only once, so a repeated step uses the plain mean degree and not the weighted one.
    if (step === before || mean === 0) return mean;
    return statistics.degreeAfter(label, { types: before.types, direction: reverseOf(before.direction) }, step, mean);
  };
  let [ends, work, share] = [1, 0, 1];
  let previous: StepShape | null = null;
  for (const link of fromLeft ? request.links : request.links.toReversed()) {
    const { min, max } = linkSpecOf(link);
    const written = link.kind === 'repeat' ? link.relationships : [link];
    const steps = (fromLeft ? written : written.toReversed()).map((step) => stepFrom(step, fromLeft));
    const edges = steps.reduce((sum, step) => sum + statistics.steps(null, step), 1);
    const isSampled = max > repetitionsAssumed && min <= 1 && steps.length === 1 && steps[0].direction !== 'both';
    // Without a sample the search is taken to grow by the mean degree. With one, a single round covers all depths.
    const sampled = isSampled ? pairsPerRelationship(steps[0].types, statistics) : null;
    let [level, reached, met] = [ends, min === 0 ? ends : 0, 0];
    for (let repetition = 1; repetition <= (sampled === null ? Math.min(max, repetitionsAssumed) : 1); repetition++) {
      for (const step of steps) {
        const degree: number =
          previous === null ? state.pattern.estimates.degree(from, step, state.followed) : degreeOf(step, previous);
        met += level * (searchNodeCost + degree * (sampled === null ? 1 : sampled * (1 + searchNodeCost)));
        level = Math.min(level * degree * (sampled ?? 1), edges);
        previous = step;
      }
      if (repetition >= Math.min(min, repetitionsAssumed)) reached += level;
    }
    work += Math.min(met, (1 + searchNodeCost) * edges * Math.min(Math.max(min, 1), repetitionsAssumed));
    ends = Math.min(reached, estimates.nodeCount(null));
    share = Math.max(estimates.shareReaching(statistics.rarest(to.labels), steps.at(-1)!), min === 0 ? 0.5 : 0);
  }
  const specs = request.links.map(linkSpecOf);
  const isExact = exactnessOf(specs, false) !== 'checked';
  const isIndexed =
    isExact && request.needs === 'ends' && specs[0].max === Infinity && chooseIndex(specs, context)?.covers;
  const domain = estimates.domainOf(to);
  const fanOut = Math.max(Math.min(ends * share, domain), 1e-4);
  if (!request.into) {
    const perEnd = request.needs === 'path' || !isExact ? 20 : 1;
    return { fanOut, cost: searchStartCost + (isIndexed ? ends : work) + fanOut * perEnd };
  }
  // Two searches of half the depth meet in the middle.
  return {
    fanOut: fanOut / domain,
    cost: isIndexed ? reachProbeCost : 2 * searchStartCost + Math.min(work, 4 * Math.sqrt(work)),
  };
}
