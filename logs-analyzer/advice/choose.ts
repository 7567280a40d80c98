import type { NormalizedQuery } from '../workload.js';
import type { Candidate, Use } from './candidate.js';

export interface Choice {
  readonly candidate: Candidate;
  /** Those that no index chosen before it answers. */
  readonly uses: readonly Use[];
  readonly worth: number;
}

/** What a candidate is worth if it serves just these uses. It is chosen only if that is above 0. */
export type Appraisal = (candidate: Candidate, uses: readonly Use[]) => number;

function bytesOf({ estimate }: Candidate): number {
  return estimate?.bytes ?? 0;
}

function chooseGreedily(
  candidates: readonly Candidate[],
  appraise: Appraisal,
  budgetBytes: number,
  rank: (choice: Choice) => number,
): Choice[] {
  const chosen: Choice[] = [];
  const answered = new Map<NormalizedQuery, number[]>();
  const isOpen = ({ template, blocks }: Use): boolean =>
    !blocks.some((block) => answered.get(template)?.includes(block));
  for (let left = candidates, bytesLeft = budgetBytes; ;) {
    const choices = left
      .filter((candidate) => bytesOf(candidate) <= bytesLeft)
      .map((candidate) => {
        const uses = candidate.uses.filter(isOpen);
        return { candidate, uses, worth: appraise(candidate, uses) };
      })
      .filter(({ worth }) => worth > 0);
    if (choices.length === 0) return chosen;
    const best = choices.reduce((a, b) => (rank(b) > rank(a) ? b : a));
    chosen.push(best);
    bytesLeft -= bytesOf(best.candidate);
    for (const { template, blocks } of best.uses)
      answered.set(template, [...(answered.get(template) ?? []), ...blocks]);
    left = choices.map(({ candidate }) => candidate).filter((candidate) => candidate !== best.candidate);
  }
}

/**
 * The set that is worth most within the budget, worthiest first. That is a knapsack problem, so this takes the better
 * of two greedy answers: by worth, and by worth per byte.
 */
export function choose(candidates: readonly Candidate[], appraise: Appraisal, budgetBytes: number): Choice[] {
  const total = (choices: readonly Choice[]): number => choices.reduce((sum, { worth }) => sum + worth, 0);
  const byWorth = chooseGreedily(candidates, appraise, budgetBytes, ({ worth }) => worth);
  const byDensity = chooseGreedily(
    candidates,
    appraise,
    budgetBytes,
    ({ worth, candidate }) => worth / (bytesOf(candidate) + 1),
  );
  return (total(byDensity) > total(byWorth) ? byDensity : byWorth).sort((a, b) => b.worth - a.worth);
}
