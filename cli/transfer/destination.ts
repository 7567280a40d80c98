import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DataDirectory, type Graph, isUnused, type LogPosition, renewDatabaseId } from '../../core/index.js';
import { leaveCluster } from '../../server/catalog/index.js';
import { giveMemoryToStore } from '../store-limit.js';

/** The data folder that an import or a restore writes to. Unless a database is stored, the folder stays as it was. */
export class Destination {
  #isKept: boolean;

  private constructor(
    readonly directory: DataDirectory,
    /** Removes what opening a new folder left behind. */
    private readonly undo: (() => void) | null,
  ) {
    this.#isKept = undo === null;
  }

  /** Locks the folder, so that a running server or a bad path is found before the long work and not after it. */
  static async open(path: string): Promise<Destination> {
    giveMemoryToStore();
    let undo: (() => void) | null = null;
    if (!existsSync(path)) undo = () => rmSync(path, { recursive: true, force: true });
    else if (readdirSync(path).length === 0) {
      undo = () => readdirSync(path).forEach((name) => rmSync(join(path, name), { recursive: true }));
    }
    return new Destination(await DataDirectory.open(path), undo);
  }

  /** Throws if storing the database would lose data. `flag` is how the user allows that. */
  async requireFree(database: string, flag: string): Promise<void> {
    const { directory } = this;
    if (!directory.databaseNames().includes(database) || (await isUnused(directory, database))) return;
    throw new Error(`${directory.path} already has data in the database '${database}'; add ${flag} to replace it`);
  }

  async store(database: string, graph: Graph, position?: LogPosition): Promise<void> {
    await leaveCluster(this.directory);
    await this.directory.createDatabase(database, graph, { replace: true, position });
    this.#isKept = true;
    await renewDatabaseId(this.directory, database);
  }

  async close(): Promise<void> {
    await this.directory.close();
    if (!this.#isKept) this.undo?.();
  }
}
