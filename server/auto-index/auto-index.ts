import { systemDatabaseName } from '../config/database-names.js';
import type { ServerContext } from '../context.js';
import { mapText } from '../observability/query-log/values.js';
import { ownStatements, plainRows } from './own-statements.js';
import { IndexTuner } from './tuner.js';

/** Reviews come this often while they change something, and ever more rarely while they do not. */
const pauseMsMin = 200;
const pauseMsMax = 10_000;
const statementsPerReviewMin = 10;
/** After a long review comes a pause that is so many times longer. */
const pauseRatio = 4;

/** All databases share the budget, first come, first served. */
export function startAutoIndex(
  { configuration, databases, log, cluster }: ServerContext,
  options: { readonly budgetBytes?: number },
): void {
  const { budgetBytes = configuration.limits.pathIndexMemoryBytes / 2 } = options;
  const tuners = new Set<IndexTuner>();

  databases.watch((database) => {
    if (database.name === systemDatabaseName) return;
    let isClosed = false;
    const tuner: IndexTuner = new IndexTuner({
      run: (text, parameters) => plainRows(database, text, parameters),
      budgetBytes: () =>
        [...tuners].reduce((left, other) => left - (other === tuner ? 0 : other.usedBytes), budgetBytes),
      graphSize: () => database.statistics().nodes + database.statistics().relationships,
      report: (decision, details) => log.info(decision, { database: database.name, ...details }),
    });
    tuners.add(tuner);

    /** Set from when a review is due until it has ended. */
    let timer: NodeJS.Timeout | undefined;
    let pauseMs = pauseMsMin;
    let reviewedStatements = 0;
    const schedule = (): void => {
      if (isClosed || tuner.statements - reviewedStatements < statementsPerReviewMin) return;
      timer ??= setTimeout(() => void review(), pauseMs).unref();
    };
    const review = async (): Promise<void> => {
      reviewedStatements = tuner.statements;
      try {
        const began = performance.now();
        pauseMs = (await tuner.review()) ? pauseMsMin : Math.min(1.5 * pauseMs, pauseMsMax);
        pauseMs = Math.max(pauseMs, pauseRatio * (performance.now() - began));
      } catch (error) {
        if (!isClosed)
          log.warn('Could not review the automatic indexes', {
            database: database.name,
            reason: (error as Error).message,
          });
        pauseMs = pauseMsMax;
      }
      timer = undefined;
      schedule();
    };

    const stop = database.observe(({ text, error, elapsedMs, options: given, administrative, parameters }) => {
      // In a cluster the leader decides, by its own share of the statements.
      if (given === ownStatements || administrative || cluster?.writeRefusal()) return;
      tuner.observe(text, error !== null, elapsedMs, () => mapText(parameters));
      schedule();
    });
    // Closing the database ends any statement that a review is running.
    return () => {
      isClosed = true;
      stop();
      clearTimeout(timer);
      tuners.delete(tuner);
    };
  });
}
