import { isDeepStrictEqual } from 'node:util';
import type { Command } from 'commander';
import { rollForward } from '../../core/index.js';
import { SystemCatalog, type SystemState } from '../../server/catalog/index.js';
import { checkedDatabaseName } from '../../server/config/index.js';
import { formatCount } from '../progress.js';
import { ArchivedLog, type Moment, parseMoment } from '../transfer/archived-log.js';
import { BackupFile } from '../transfer/backup-file.js';
import { Destination } from '../transfer/destination.js';

interface Options {
  readonly data: string;
  readonly database?: string;
  readonly as?: string;
  readonly overwrite?: boolean;
  readonly archive?: string;
  readonly until?: string;
  readonly list?: boolean;
}

type Users = Pick<SystemState, 'users' | 'configuredLogin' | 'roles' | 'databaseLimits'>;

/** Each name in the backup with the name that it gets. */
function chooseDatabases({ databaseNames, path }: BackupFile, { database, as }: Options): [string, string][] {
  const chosen = database === undefined ? databaseNames : [database.toLowerCase()];
  const held = `${path} holds ${databaseNames.join(', ')}`;
  if (!chosen.every((name) => databaseNames.includes(name))) throw new Error(`${held}, and not ${database}`);
  if (as !== undefined && chosen.length !== 1) throw new Error(`${held}; choose one with --database`);
  return chosen.map((name) => [name, checkedDatabaseName(as ?? name)]);
}

/** By the name in the backup. Each has been read through, so that a fault is found before the data folder changes. */
async function openLogs(backup: BackupFile, options: Options): Promise<Map<string, ArchivedLog>> {
  const logs = new Map<string, ArchivedLog>();
  if (options.archive === undefined) {
    if (options.until === undefined && !options.list) return logs;
    throw new Error(
      `--${options.list ? 'list' : 'until'} needs --archive, the folder that magpie serve --archive wrote`,
    );
  }
  const databases = chooseDatabases(backup, options);
  const moment: Moment | null = options.until === undefined ? null : parseMoment(options.until);
  if (moment !== null && 'commit' in moment && databases.length > 1) {
    throw new Error('each database numbers its own commits; choose one with --database');
  }
  for (const [source] of databases) logs.set(source, await ArchivedLog.open(options.archive, backup, source, moment));
  return logs;
}

async function restore(
  backup: BackupFile,
  destination: Destination,
  logs: ReadonlyMap<string, ArchivedLog>,
  options: Options,
): Promise<void> {
  const databases = chooseDatabases(backup, options);
  const catalog = new SystemCatalog(destination.directory);
  const stored = options.database === undefined && options.as === undefined ? (backup.users as Users | null) : null;
  // A backup of a server that asked for no login must not take the login off this one.
  const keepsLogin = stored?.configuredLogin === null && catalog.state.configuredLogin !== null;
  const users = stored !== null && stored.users.length > 0 && !keepsLogin ? stored : null;
  if (!options.overwrite) {
    for (const [, name] of databases) await destination.requireFree(name, '--overwrite');
    if (users !== null && catalog.state.users.length > 0 && !isDeepStrictEqual(catalog.state.users, users.users)) {
      throw new Error(
        `${options.data} has users of its own; add --overwrite to replace them, or restore one --database`,
      );
    }
  }
  // The login comes first, so that a restore that is cut short leaves no data unguarded.
  if (users !== null) await catalog.update({ roles: [], databaseLimits: [], ...users });
  for (const [source, name] of databases) {
    const log = logs.get(source);
    let graph = await backup.graph(source);
    let position = (await backup.origin(source))?.position;
    if (log !== undefined) ({ graph, position } = await rollForward({ graph, position: position! }, log.records()));
    const counts = `${formatCount(graph.nodeCount, 'node')}, ${formatCount(graph.relationshipCount, 'relationship')}`;
    await destination.store(name, graph, position).finally(() => graph.release());
    console.log(`Restored ${name}: ${counts}${log === undefined ? '' : `, ${log.describeEnd()}`}`);
  }
  if (users !== null) console.log(`Restored ${formatCount(users.users.length, 'user')}`);
  if (keepsLogin) console.log(`Kept the users of ${options.data}, as the backup is of a server without a login`);
}

export function define(command: Command): void {
  command
    .argument('<file>', 'what magpie backup wrote')
    .option('--data <dir>', 'the data folder, which no server may be using', process.env.MAGPIE_DATA ?? './data')
    .option('-d, --database <name>', 'restore only this database, and no users')
    .option('--as <name>', 'give it another name')
    .option('--overwrite', 'replace databases and users that the folder has')
    .option('--archive <dir>', 'go on with the commits that magpie serve --archive has copied there')
    .option('--until <time|commit>', 'stop after this commit, or at a time such as 2026-03-01T14:30:00Z')
    .option('--list', 'print those commits, and restore nothing')
    .action(async (file: string, options: Options) => {
      const backup = await BackupFile.open(file);
      try {
        const logs = await openLogs(backup, options);
        if (options.list) {
          for (const log of logs.values()) for await (const line of log.listing()) console.log(line);
          return;
        }
        const destination = await Destination.open(options.data);
        await restore(backup, destination, logs, options).finally(() => destination.close());
      } finally {
        await backup.close();
      }
    });
}
