import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { Database, type DatabaseOptions, DataDirectory } from '../../core/index.js';
import { SystemCatalog } from '../../server/catalog/index.js';
import { addConnectionOptions, type ConnectionOptions, withConnection } from '../client/connection.js';
import { giveMemoryToStore } from '../store-limit.js';
import { BackupFile } from '../transfer/backup-file.js';
import { checkDatabase, checkSchema, type Findings } from '../transfer/check.js';

interface Options extends ConnectionOptions {
  readonly data: string;
}

/** A database that cannot be opened is a finding too, and the others are still checked. */
async function report(name: string, check: () => Promise<Findings>): Promise<void> {
  const { checked, faults } = await check().catch((error: Error) => ({ checked: [], faults: [error.message] }));
  console.log(
    `${name}: ${faults.length === 0 ? 'OK' : 'FAULTY'}${checked.length > 0 ? ` (${checked.join(', ')})` : ''}`,
  );
  for (const fault of faults) console.log(`  ${fault}`);
  if (faults.length > 0) process.exitCode = 1;
}

async function openAndCheck(options: DatabaseOptions): Promise<Findings> {
  const database = await Database.open(options);
  return checkDatabase(database).finally(() => database.close());
}

function chosen(names: readonly string[], wanted: string | undefined): readonly string[] {
  if (wanted === undefined) return names;
  if (names.includes(wanted.toLowerCase())) return [wanted.toLowerCase()];
  throw new Error(`there is no database '${wanted}', only ${names.join(', ')}`);
}

async function checkFolder(path: string, wanted: string | undefined): Promise<void> {
  if (!existsSync(path)) throw new Error(`${path}: there is no such file or folder`);
  if (!existsSync(join(path, 'magpie.json'))) throw new Error(`${path} is not a data folder: it has no magpie.json`);
  const directory = await DataDirectory.open(path);
  try {
    // The constructor throws if the stored users are damaged.
    new SystemCatalog(directory);
    for (const name of chosen(directory.databaseNames(), wanted))
      await report(name, () => openAndCheck({ name, directory }));
  } finally {
    await directory.close();
  }
}

async function checkBackup(path: string, wanted: string | undefined): Promise<void> {
  const backup = await BackupFile.open(path);
  try {
    for (const name of chosen(backup.databaseNames, wanted)) {
      await report(name, async () => {
        const graph = await backup.graph(name);
        return openAndCheck({ name, graph }).finally(() => graph.release());
      });
    }
  } finally {
    await backup.close();
  }
}

export function define(command: Command): void {
  command
    .argument('[path]', 'a backup file, or a data folder')
    .option('--data <dir>', 'the data folder, which no server may be using', process.env.MAGPIE_DATA ?? './data');
  addConnectionOptions(command)
    .addHelpText('after', '\nWith --address it checks the indexes and constraints of a running server instead.')
    .action((given: string | undefined, options: Options) => {
      giveMemoryToStore();
      if (command.getOptionValueSource('address') === 'cli') {
        if (given !== undefined || command.getOptionValueSource('data') === 'cli')
          throw new Error('give a path or --address, not both');
        return withConnection(options, (connection) =>
          report(options.database ?? connection.uri, () => checkSchema((text) => connection.rows(text))),
        );
      }
      const path = given ?? options.data;
      const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
      return (isFile ? checkBackup : checkFolder)(path, options.database);
    });
}
