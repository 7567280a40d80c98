import { localRows } from '../catalog/local-rows.js';
import { systemDatabaseName } from '../config/database-names.js';
import type { ServerContext } from '../context.js';
import { ownStatements } from './own-statements.js';
import { IndexTuner } from './tuner.js';

/** Reviews come this often while they change something, and ever more rarely while they do not. */
const pauseMsMin = 200;
const pauseMsMax = 10_000;
const statementsPerReviewMin = 10;

/** All databases share the budget, first come, first served. */
export function startAutoIndex(
  { configuration, databases, log }: ServerContext,
  options: { readonly budgetBytes?: number },
): void {
  const { budgetBytes = configuration.limits.pathIndexMemoryBytes / 2 } = options;
  const stewards = new Set<IndexTuner>();

  databases.watch((database) => {
    if (database.name === systemDatabaseName) return;
    let isClosed = false;
    const tuner: IndexTuner = new IndexTuner({
      run: (text, parameters) => localRows(database, text, parameters, ownStatements),
      budgetBytes: () =>
        [...stewards].reduce((left, other) => left - (other === tuner ? 0 : other.usedBytes), budgetBytes),
      graphSize: () => database.statistics().nodes + database.statistics().relationships,
      report: (decision, details) => log.info(decision, { database: database.name, ...details }),
    });
    stewards.add(tuner);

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
        pauseMs = (await tuner.review()) ? pauseMsMin : Math.min(1.5 * pauseMs, pauseMsMax);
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

    const stop = database.observe(({ text, error, elapsedMs, options: given, administrative }) => {
      if (given === ownStatements || administrative) return;
      tuner.observe(text, error !== null, elapsedMs);
      schedule();
    });
    // Closing the database ends any statement that a review is running.
    return () => {
      isClosed = true;
      stop();
      clearTimeout(timer);
      stewards.delete(tuner);
    };
  });
}
