import type { QueryOption } from '../../grammar/index.js';
import { argumentError } from '../errors/index.js';
import { type PlannerOptions, rewriteNames } from '../planner/index.js';

/** What the options after `CYPHER` ask of us. Those that only steer Neo4j are accepted and ignored. */
export interface QueryOptions extends PlannerOptions {
  readonly replans: boolean;
  readonly thread: 'auto' | 'main' | 'worker' | 'parallel';
}

export function readQueryOptions(options: readonly QueryOption[], batched: boolean): QueryOptions {
  const valuesOf = (key: string): string[] => options.filter((option) => option.key === key).map(({ value }) => value);
  const isOff = (key: string): boolean => valuesOf(key).includes('off');
  return {
    // A batched statement moves to newer versions while it runs, but a path index must be read in a single version.
    pathIndexes: !isOff('pathindexes') && !batched,
    prefersViews: valuesOf('pathindexes').includes('prefer'),
    withoutIndexes: valuesOf('withoutindex'),
    propertyIndexes: !isOff('propertyindexes'),
    disabledRewrites: isOff('rewrites') ? rewriteNames : valuesOf('withoutrewrite').map(findRewrite),
    pausesEverywhere: valuesOf('pause').includes('everywhere'),
    planSeed: valuesOf('randomplan').map(readSeed).at(-1),
    replans: valuesOf('replan').includes('force'),
    thread: (valuesOf('thread').at(-1) ?? 'auto') as QueryOptions['thread'],
  };
}

function readSeed(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw argumentError(`randomPlan takes a seed of up to nine digits, not ${text}.`);
}

function findRewrite(wanted: string): string {
  const found = rewriteNames.find((name) => name.toLowerCase() === wanted);
  if (found !== undefined) return found;
  throw argumentError(`There is no rewrite named ${wanted}. The rewrites are: ${rewriteNames.join(', ')}.`);
}
