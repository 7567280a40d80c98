import { type Candidate, isBound } from '../pattern/candidate.js';
import type { PatternGraph } from '../pattern/pattern-graph.js';
import { isStep, type UnsolvedSet } from '../pattern/pattern-parts.js';

/** A partial match is identified by what is unsolved, and by what was enumerated rather than only counted. */
interface PartialMatch {
  readonly unsolved: UnsolvedSet;
  readonly followed: UnsolvedSet;
  readonly rows: number;
}

/**
 * One cardinality estimate for each partial match. Its rows are the same in any join order, so the first estimate is
 * kept. Otherwise the order with the most optimistic estimate would win, even if it scanned where it could seek.
 */
export class MatchSizes {
  readonly #rows = new Map<string, number>();

  constructor(readonly pattern: PatternGraph) {}

  /**
   * The estimates to use after a candidate. They start afresh if its fan-out comes from a path index, or if it solves a
   * variable-length link, which gives fewer rows when searched than when enumerated.
   */
  after({ solves, hasIndexedFanOut }: Candidate): MatchSizes {
    const isPlain = this.pattern.links.every((link) => (link.bit & solves) === 0n || isStep(link));
    return isPlain && !hasIndexedFanOut ? this : new MatchSizes(this.pattern);
  }

  /** The first estimate recorded for this partial match. Call it only when no check is ready to be applied. */
  agreedRows(match: PartialMatch): number {
    if (match.rows === 0) return 0;
    const key = this.#keyOf(match.unsolved, match.followed);
    if (!this.#rows.has(key)) this.#rows.set(key, match.rows);
    return this.#rows.get(key)!;
  }

  /** Raises a candidate's fan-out, if need be, to the recorded estimate of the rows that pass the checks after it. */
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
