/** What can be known of a stored database without serving it. */
import { randomUUID } from 'node:crypto';
import type { DataDirectory } from '../durability/index.js';

const idKeyOf = (name: string): string => `databaseId:${name}`;

export function databaseIdOf(directory: DataDirectory, name: string): string | undefined {
  return directory.readSystem(idKeyOf(name)) as string | undefined;
}

/** For a database that is new, or whose contents are replaced: the old bookmarks and element ids then mean nothing. */
export async function renewDatabaseId(
  directory: DataDirectory,
  name: string,
  id: string = randomUUID(),
): Promise<string> {
  await directory.writeSystem(idKeyOf(name), id);
  return id;
}

class HasCommits extends Error {}

/** Whether nothing was ever stored in it, as after a server's first start. */
export async function isUnused(directory: DataDirectory, database: string): Promise<boolean> {
  try {
    const { storage, graph } = await directory.openDatabase(database, {
      inspect: true,
      replay() {
        throw new HasCommits();
      },
    });
    const unused = storage.sequence === 0 && graph.nodeCount === 0 && graph.schema === null;
    await storage.close();
    graph.release();
    return unused;
  } catch (error) {
    if (error instanceof HasCommits || (error as Error).cause instanceof HasCommits) return false;
    throw error;
  }
}
