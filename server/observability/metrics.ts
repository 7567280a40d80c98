import type { StatementEvent } from '../../core/index.js';

export const durationBoundsSeconds: readonly number[] = [0.0001, 0.001, 0.01, 0.1, 1, 10, 100];

/** Plain counts, which cost a statement next to nothing. `http/prometheus.ts` presents them. */
export class Metrics {
  statements = 0;
  failedStatements = 0;
  rows = 0;
  statementSeconds = 0;
  /** One count for each bound, of the statements above the bound before it. */
  readonly durationCounts = durationBoundsSeconds.map(() => 0);
  failedLogins = 0;
  refusedConnections = 0;
  internalErrors = 0;
  boltConnections: () => number = () => 0;

  readonly countStatement = ({ elapsedMs, rows, error }: StatementEvent): void => {
    const seconds = elapsedMs / 1000;
    this.statements++;
    this.rows += rows;
    this.statementSeconds += seconds;
    if (error !== null) this.failedStatements++;
    let bucket = 0;
    while (bucket < durationBoundsSeconds.length && seconds > durationBoundsSeconds[bucket]) bucket++;
    if (bucket < durationBoundsSeconds.length) this.durationCounts[bucket]++;
  };
}
