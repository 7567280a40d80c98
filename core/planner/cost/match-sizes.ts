import { type Candidate, isBound } from '../pattern/candidate.js';
import type { PatternGraph } from '../pattern/pattern-graph.js';
import { isStep, type UnsolvedSet } from '../pattern/pattern-parts.js';

/** A partial match, named by what is left to do and by what was enumerated rather than counted. */
interface PartialMatch {
  readonly unsolved: UnsolvedSet;
  readonly followed: UnsolvedSet;
  readonly rows: number;
}

/**
 * A partial match has the same rows in whatever order it is found, so the first estimate of them stands. Otherwise the
 * order with the most hopeful estimate would win, even at the price of scanning past a node that the query names.
 */
export class MatchSizes {
  readonly #rows = new Map<string, number>();

  constructor(readonly pattern: PatternGraph) {}

  /** The sizes that hold after a candidate. A link that repeats has fewer rows if it is searched than if it is listed. */
  after({ solves, isCounted }: Candidate): MatchSizes {
    const isPlain = this.pattern.links.every((link) => (link.bit & solves) === 0n || isStep(link));
    return isPlain && !isCounted ? this : new MatchSizes(this.pattern);
  }

  /** The rows of a partial match on which no check is due. */
  agreedRows(match: PartialMatch): number {
    if (match.rows === 0) return 0;
    const key = this.#keyOf(match.unsolved, match.followed);
    if (!this.#rows.has(key)) this.#rows.set(key, match.rows);
    return this.#rows.get(key)!;
  }

  /** A candidate gives at least the rows that are known to pass the checks after it. */
  corrected(candidate: Candidate, { unsolved, followed, rows }: PartialMatch): Candidate {
    const known = this.#rows.get(this.#keyOf(unsolved & ~candidate.solves, followed | candidate.solves)) ?? 0;
    const missing = rows === 0 ? 0 : known / rows - candidate.fanOut;
    return missing <= 0
      ? candidate
      : { ...candidate, fanOut: candidate.fanOut + missing, cost: candidate.cost + missing };
  }

  #keyOf(unsolved: UnsolvedSet, followed: UnsolvedSet): string {
    for (const { bit, needs } of this.pattern.checks) {
      followed &= ~bit;
      if (isBound(needs, unsolved)) unsolved &= ~bit;
    }
    return `${unsolved.toString(32)} ${followed.toString(32)}`;
  }
}
