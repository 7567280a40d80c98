import { DatabaseError } from '../errors/index.js';

const prefix = 'magpie:';

export function bookmarkOf(databaseId: string, commit: number): string {
  return `${prefix}${databaseId}:${commit}`;
}

/**
 * A commit is visible before it is acknowledged, so there is never anything to wait for. A bookmark beyond the newest
 * commit means that the database has been replaced by an older copy. Bookmarks of other databases and servers are
 * ignored.
 */
export function checkBookmark(bookmark: string, databaseId: string, newestCommit: number): void {
  if (!bookmark.startsWith(prefix) || !bookmark.startsWith(databaseId, prefix.length)) return;
  const commit = Number(bookmark.slice(prefix.length + databaseId.length + 1));
  if (!Number.isSafeInteger(commit)) {
    throw new DatabaseError('Neo.ClientError.Transaction.InvalidBookmark', `The bookmark '${bookmark}' is malformed.`);
  }
  if (commit <= newestCommit) return;
  throw new DatabaseError(
    'Neo.TransientError.Transaction.BookmarkTimeout',
    `The bookmark names commit ${commit}, but the database has only ${newestCommit} commits.`,
  );
}
