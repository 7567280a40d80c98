import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import type { Entry } from '../../core/index.js';
import { systemDatabaseName } from '../../server/config/index.js';
import { addConnectionOptions, type Connection, type ConnectionOptions, withConnection } from '../client/connection.js';
import { Progress } from '../progress.js';
import { writeBackup } from '../transfer/backup-file.js';

interface Options extends ConnectionOptions {
  readonly overwrite?: boolean;
}

/** A part has up to a megabyte, so few are asked for at a time. */
const fetchSize = 16;
const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;

async function* entriesOf(
  connection: Connection,
  databases: readonly string[],
  progress: Progress,
): AsyncIterable<Entry> {
  if (connection.database === undefined) {
    const [[users]] = await connection.rows<[string]>(
      'CALL magpie.backup.users()',
      {},
      { database: systemDatabaseName },
    );
    yield ['users', Buffer.from(users)];
  }
  let byteCount = 0;
  for (const database of databases) {
    yield ['database', Buffer.from(database)];
    const session = connection.session({ database, fetchSize });
    try {
      for await (const record of session.run('CALL magpie.backup.graph()', {}, { timeout: 0 })) {
        const bytes = record.get('bytes') as Int8Array;
        yield [record.get('key') as string, new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length)];
        progress.update(`${database}, ${megabytes((byteCount += bytes.length))}`);
      }
    } finally {
      await session.close();
    }
  }
}

async function databasesOf(connection: Connection, progress: Progress): Promise<string[]> {
  if (connection.database?.toLowerCase() === systemDatabaseName)
    throw new Error('the database system holds no graph; a backup without --database has the users');
  if (connection.database !== undefined) return [connection.database.toLowerCase()];
  const rows = await connection.rows<string[]>(
    'SHOW DATABASES YIELD name, currentStatus',
    {},
    { database: systemDatabaseName },
  );
  // A cluster has a row for each member, and one of those may be down.
  const online = new Set(rows.filter(([, status]) => status === 'online').map(([name]) => name));
  for (const [name, status] of new Map(rows.map(([name, status]) => [name, status])))
    if (!online.has(name)) progress.note(`The database '${name}' is ${status}, and is left out.`);
  return [...online].filter((name) => name !== systemDatabaseName);
}

export function define(command: Command): void {
  addConnectionOptions(command)
    .argument('[path]', 'the file to write, or a folder for a file named by the time', '.')
    .option('--overwrite', 'replace the file if there is one')
    .addHelpText('after', '\nWithout --database it holds every database and the users. It needs the role admin.')
    .action((given: string, options: Options) =>
      withConnection(options, async (connection) => {
        const isFolder = statSync(given, { throwIfNoEntry: false })?.isDirectory();
        const path = isFolder
          ? join(given, `magpie-${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}.backup`)
          : given;
        if (existsSync(path) && !options.overwrite) throw new Error(`${path} exists; add --overwrite to replace it`);
        if (!(await connection.isMagpie()))
          throw new Error(`${connection.uri} is not Magpie; use magpie copy or magpie dump`);
        const progress = new Progress();
        const databases = await databasesOf(connection, progress);
        await writeBackup(path, entriesOf(connection, databases, progress)).finally(() => progress.clear());
        console.log(`Backed up ${databases.join(', ')} to ${path} (${megabytes(statSync(path).size)})`);
      }),
    );
}
