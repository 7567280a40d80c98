#!/usr/bin/env node
import { Command } from 'commander';
import { productVersion } from '../server/config/index.js';

/** A subcommand's file. `define` adds its options, arguments and action. */
interface SubcommandModule {
  define(command: Command): void;
}

interface Subcommand {
  readonly summary: string;
  readonly load: () => Promise<SubcommandModule>;
}

// Only the subcommand that is asked for is loaded, so that none slows the launch of another.
const subcommands: Readonly<Record<string, Subcommand>> = {
  serve: { summary: 'Run the server', load: () => import('./commands/serve.js') },
  health: { summary: 'Say whether the server with these flags is well', load: () => import('./commands/health.js') },
  import: { summary: 'Create a database from CSV files or an export', load: () => import('./commands/import.js') },
  shell: { summary: 'Run Cypher on a server, interactively or from a file', load: () => import('./commands/shell.js') },
  copy: { summary: 'Copy a running Neo4j into an empty database', load: () => import('./commands/copy.js') },
  dump: { summary: 'Write a database as a Cypher script', load: () => import('./commands/dump.js') },
  backup: { summary: 'Back a running server up to one file', load: () => import('./commands/backup.js') },
  restore: { summary: 'Put a backup into a data folder', load: () => import('./commands/restore.js') },
  check: {
    summary: 'Verify a data folder, a backup or the indexes of a server',
    load: () => import('./commands/check.js'),
  },
  logs: {
    summary: 'Analyze query logs, and find the indexes that they call for',
    load: () => import('./commands/logs.js'),
  },
  cluster: { summary: 'Try a cluster of three on this machine', load: () => import('./commands/cluster.js') },
  demo: {
    summary: 'Show a path index and a view at work on a generated shop',
    load: () => import('./commands/demo.js'),
  },
};

async function main(args: readonly string[]): Promise<void> {
  const program = new Command('magpie')
    .description("A Cypher server for Neo4j's drivers and tools")
    .version(productVersion)
    .enablePositionalOptions();
  const wanted = args[0] === 'help' ? args[1] : args[0];
  for (const [name, { summary, load }] of Object.entries(subcommands)) {
    const command = program.command(name).description(summary);
    if (name === wanted) (await load()).define(command);
  }
  await program.parseAsync(args, { from: 'user' });
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  // Whatever an action throws becomes one line. MAGPIE_DEBUG adds the stack.
  if (process.env.MAGPIE_DEBUG) console.error(error);
  else console.error(`magpie: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
