import { type Command, Option } from 'commander';
import { addConnectionOptions, connect, type ConnectionOptions, withConnection } from '../client/connection.js';
import { formatCount, Progress } from '../progress.js';
import { copy, type CopyReport } from '../transfer/copy.js';

interface Options extends ConnectionOptions {
  readonly from: string;
  readonly fromUsername?: string;
  readonly fromPassword?: string;
  readonly fromDatabase?: string;
}

function print({ counts, leftOut, differences }: CopyReport): void {
  const copied = [
    formatCount(counts.nodes, 'node'),
    formatCount(counts.relationships, 'relationship'),
    formatCount(counts.indexes, 'index', 'indexes'),
    formatCount(counts.constraints, 'constraint'),
  ];
  console.log(`Copied ${copied.join(', ')}.`);
  if (differences.length === 0) console.log('The counts of every label and type agree with the source.');
  else console.log(`The counts differ. Was the source written to meanwhile?\n  ${differences.join('\n  ')}`);
  if (leftOut.length > 0) console.log(`Could not carry over:\n  ${leftOut.join('\n  ')}`);
  console.log('Users, roles, other databases, plug-ins and element ids are not copied.');
}

export function define(command: Command): void {
  command
    .requiredOption('--from <uri>', 'the server to read, Neo4j or Magpie')
    .addOption(new Option('--from-username <name>', 'its user').env('MAGPIE_FROM_USERNAME'))
    .addOption(new Option('--from-password <password>', 'asked for if it wants one').env('MAGPIE_FROM_PASSWORD'))
    .option('--from-database <name>', 'its database');
  addConnectionOptions(command).action(async (options: Options) => {
    const { from: address, fromUsername: username, fromPassword: password, fromDatabase: database } = options;
    const source = await connect({ address, username, password, database }, '--from-username and --from-password');
    const progress = new Progress();
    try {
      const report = await withConnection(options, (target) => copy(source, target, progress));
      progress.clear();
      print(report);
      if (report.differences.length > 0 || report.leftOut.length > 0) process.exitCode = 1;
    } finally {
      progress.clear();
      await source.close();
    }
  });
}
