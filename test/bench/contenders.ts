import { type Client, type Parameters, runIn } from '../support/index.js';

/** Something that answers queries with values as the driver has them. */
export interface Contender {
  rows(text: string, parameters: Parameters): Promise<unknown[][]>;
  /** If set, a refusal or another answer is noted in the table. Otherwise it fails the run. */
  mayDiffer?: boolean;
  /** Likewise, for a timeout alone. */
  mayTimeOut?: boolean;
}

const sessionMsMax = 1000;

/** One session at a time of the unmodified driver, in auto-commit. `prefix` is for options, such as `CYPHER pathIndexes=off `. */
export function overBolt(client: Client, prefix = ''): Contender {
  let session = client.driver.session({ database: 'neo4j' });
  let openedAt = performance.now();
  return {
    async rows(text, parameters) {
      // The driver keeps all of a session's results, which would fill this process's heap.
      if (performance.now() - openedAt > sessionMsMax) {
        await session.close();
        session = client.driver.session({ database: 'neo4j', bookmarks: session.lastBookmarks() });
        openedAt = performance.now();
      }
      return (await runIn(session, prefix + text, parameters)).rows;
    },
  };
}
