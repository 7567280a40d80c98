import { formatAddress } from '../../../bolt/index.js';
import type { StatementEvent } from '../../../core/index.js';
import { ownStatements } from '../../auto-index/own-statements.js';
import type { QueryLogOptions } from '../../config/options.js';
import type { ServerContext } from '../../context.js';
import { formatEntry } from './entries.js';
import { RotatingFile } from './rotating-file.js';

/** Entries are written together, this long after the first or when they hold this much. */
const flushDelayMs = 20;
const pendingLengthMax = 1 << 18;

/** Throws if the file cannot be opened. A later failure to write loses entries, and stops no statement. */
export function startQueryLog({ configuration, databases, log, ports }: ServerContext, options: QueryLogOptions): void {
  const {
    file: path,
    format = 'plain',
    thresholdMs = 0,
    parameters = true,
    rotationBytes = 100 * 2 ** 20,
    keptFiles = 7,
  } = options;
  let file: RotatingFile;
  try {
    file = new RotatingFile(path, { rotationBytes, keptFiles });
  } catch (cause) {
    throw new Error(`Cannot write the query log: ${(cause as Error).message}`, { cause });
  }
  let pending: string[] = [];
  let pendingLength = 0;
  let timer: NodeJS.Timeout | undefined;
  let lastId = 0;
  let lostEntries = 0;

  const flush = (): void => {
    clearTimeout(timer);
    const entries = pending;
    [pending, pendingLength, timer] = [[], 0, undefined];
    if (entries.length === 0) return;
    try {
      // A failed write may have left half a line.
      file.append(lostEntries > 0 ? ['\n', ...entries] : entries);
      if (lostEntries > 0) log.warn('The query log is written again', { file: path, lostEntries });
      lostEntries = 0;
    } catch (error) {
      if (lostEntries === 0) log.error('Cannot write the query log', error, { file: path });
      lostEntries += entries.length;
    }
  };

  const record = (event: StatementEvent): void => {
    if ((event.error === null && event.elapsedMs < thresholdMs) || event.options === ownStatements) return;
    const serverAddress = formatAddress(configuration.bolt.host, ports.bolt);
    const entry = formatEntry(event, ++lastId, new Date(), { format, parameters, serverAddress });
    pending.push(entry);
    if ((pendingLength += entry.length) > pendingLengthMax) flush();
    else timer ??= setTimeout(flush, flushDelayMs);
  };

  databases.watch((database) => {
    const stop = database.observe(record);
    return () => {
      stop();
      flush();
      file.close();
    };
  });
}
