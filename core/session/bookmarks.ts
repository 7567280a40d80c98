import { DatabaseError } from '../errors/index.js';
import type { Eventually } from './api.js';
import type { Engine } from './engine.js';

const prefix = 'magpie:';

export function bookmarkOf(databaseId: string, commit: number): string {
  return `${prefix}${databaseId}:${commit}`;
}

/** The number of the commit that a bookmark names. Those of other databases and servers are ignored, and give 0. */
function commitOf(bookmark: string, databaseId: string): number {
  if (!bookmark.startsWith(prefix) || !bookmark.startsWith(databaseId, prefix.length)) return 0;
  const commit = Number(bookmark.slice(prefix.length + databaseId.length + 1));
  if (Number.isSafeInteger(commit)) return commit;
  throw new DatabaseError('Neo.ClientError.Transaction.InvalidBookmark', `The bookmark '${bookmark}' is malformed.`);
}

/** Returns once the commits that the bookmarks name can be seen. `signal` is asked for only if there is a wait. */
export function awaitBookmarks(
  engine: Engine,
  bookmarks: readonly string[],
  signal?: () => AbortSignal,
): Eventually<void> {
  const { history } = engine.manager;
  let commit = 0;
  for (const bookmark of bookmarks) commit = Math.max(commit, commitOf(bookmark, engine.uuid));
  if (commit <= history.head.number) return;
  const { bookmarkTimeoutMs } = engine.limits;
  const abandoned = signal?.();
  return new Promise((resolve, reject) => {
    const end = (): void => {
      clearTimeout(deadline);
      history.watchers.delete(look);
      abandoned?.removeEventListener('abort', end);
      if (commit <= history.head.number) return resolve();
      const message = `The bookmark names commit ${commit}, but the database has only ${history.head.number} commits, and did not reach it within ${bookmarkTimeoutMs} ms.`;
      reject(
        abandoned?.aborted
          ? abandoned.reason
          : new DatabaseError('Neo.TransientError.Transaction.BookmarkTimeout', message),
      );
    };
    const look = (): void => void (commit <= history.head.number && end());
    const deadline = setTimeout(end, bookmarkTimeoutMs).unref();
    history.watchers.add(look);
    abandoned?.addEventListener('abort', end);
  });
}
