import { openSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { productVersion } from '../../server/config/index.js';
import {
  addConnectionOptions,
  codeOf,
  connect,
  type Connection,
  type ConnectionOptions,
} from '../client/connection.js';
import { ask, canAsk } from '../client/prompt.js';
import { setParameters } from '../shell/commands.js';
import type { FormatName } from '../shell/formats.js';
import { History } from '../shell/history.js';
import { runInteractive } from '../shell/interactive.js';
import { Interpreter } from '../shell/interpreter.js';
import { readScript, readScriptFile } from '../shell/script.js';
import { Shell } from '../shell/shell.js';

interface Options extends ConnectionOptions {
  readonly file?: string;
  readonly encoding?: string;
  readonly format: FormatName | 'auto';
  readonly param?: string[];
  readonly failAtEnd?: boolean;
  readonly upgradeSyntax?: boolean;
  readonly nonInteractive?: boolean;
  readonly sampleRows: number;
  readonly wrap: 'true' | 'false';
  readonly accessMode: 'read' | 'write';
  readonly impersonate?: string;
  readonly history?: string;
  readonly notifications?: boolean;
  readonly idleTimeout?: number;
  readonly changePassword?: boolean;
  readonly driverVersion?: boolean;
  readonly log?: string | true;
}

function positiveInteger(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a positive whole number.');
}

function durationMs(text: string): number {
  const [, hours = 0, minutes = 0, seconds = 0] = /^(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s)?$/.exec(text) ?? [];
  const milliseconds = 1000 * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  if (milliseconds > 0) return Math.min(milliseconds, 2 ** 31 - 1);
  throw new InvalidArgumentError('Give a duration such as 1h30m.');
}

/** The driver logs each message in full. Statements, rows and the errors that quote them may hold passwords. */
function withoutContents(message: string): string {
  return message.replace(/\b(C: RUN|S: RECORD|S: FAILURE) [^]*/, '$1 ...');
}

function loggingTo(file: Options['log']): ConnectionOptions['logging'] {
  if (file === undefined) return undefined;
  const descriptor = file === true ? process.stderr.fd : openSync(file, 'a', 0o600);
  return {
    level: 'debug',
    logger: (level, message) =>
      writeSync(descriptor, `${new Date().toISOString()} ${level} ${withoutContents(message)}\n`),
  };
}

function driverVersion(): string {
  return (createRequire(import.meta.url)('neo4j-driver/package.json') as { version: string }).version;
}

export function define(command: Command): void {
  const choice = (flags: string, description: string, choices: string[]): Option =>
    new Option(flags, description).choices(choices).default(choices[0]);
  addConnectionOptions(command)
    .argument('[statement]', 'run this and exit')
    .option('-f, --file <file>', 'run a file of statements and exit')
    .option('--upgrade-syntax', 'rewrite statements that were written for Neo4j 3 and 4, and say how')
    .option('--encoding <name>', 'of scripts without a byte-order mark (default: UTF-8)')
    .addOption(
      choice('--format <format>', 'auto is verbose on a terminal, else plain', [
        'auto',
        'verbose',
        'plain',
        'csv',
        'json',
      ]),
    )
    .option('-P, --param <parameter>', "such as '{a: 1}' or 'a => 1'", (text: string, all: string[] = []) => [
      ...all,
      text,
    ])
    .addOption(new Option('--fail-fast', 'stop a script at its first failure (the default)').conflicts('failAtEnd'))
    .option('--fail-at-end', 'go on after a failure, and exit with 1 at the end')
    .option('--non-interactive', 'read standard input as a script, even from a terminal')
    .option('--sample-rows <count>', "how many rows decide a table's widths", positiveInteger, 1000)
    .addOption(choice('--wrap <boolean>', 'wrap long values, or cut them', ['true', 'false']))
    .addOption(choice('--access-mode <mode>', 'read refuses writes', ['write', 'read']))
    .option('--impersonate <user>', 'act as another user')
    .addOption(
      new Option('--history <file>', 'or in-memory (default: ~/.magpie/history)').env('NEO4J_CYPHER_SHELL_HISTORY'),
    )
    .option('--notifications', "show the server's warnings and hints")
    .option('--idle-timeout <duration>', 'leave after so long without an entry, such as 1h30m', durationMs)
    .option('--change-password', 'change your password and exit')
    .option('--log [file]', "write the driver's log to a file, or to standard error")
    .addOption(new Option('--enable-autocompletions').hideHelp())
    .option('--driver-version', "print the Neo4j driver's version and exit")
    .version(productVersion, '-v, --version')
    .action(async (statement: string | undefined, options: Options) => {
      if (options.driverVersion) return console.log(`Neo4j Driver ${driverVersion()}`);
      if (statement !== undefined && options.file !== undefined)
        throw new Error('give a statement or --file, not both');
      options = { ...options, logging: loggingTo(options.log) };
      const connection = await connect(options);
      if (options.changePassword) await (await changePassword(connection, options)).close();
      else await runShell(connection, statement, options);
    });
}

/** Gives a connection with the new password in place of the old one. */
async function changePassword(connection: Connection, options: Options): Promise<Connection> {
  try {
    if (!canAsk()) throw new Error('changing the password needs a terminal; or run ALTER CURRENT USER SET PASSWORD');
    const old = options.password ?? (await ask('current password: ', true));
    const password = await ask('new password: ', true);
    if ((await ask('confirm password: ', true)) !== password) throw new Error('the passwords differ');
    await connection.rows(
      'ALTER CURRENT USER SET PASSWORD FROM $old TO $password',
      { old, password },
      { database: 'system' },
    );
    return await connect({ ...options, username: connection.user, password });
  } finally {
    await connection.close();
  }
}

async function openShell(connection: Connection, options: Options, isInteractive: boolean): Promise<Shell> {
  const isOnTerminal = process.stdout.isTTY && !options.nonInteractive;
  const shell = new Shell(connection, {
    format: options.format !== 'auto' ? options.format : isOnTerminal ? 'verbose' : 'plain',
    wraps: options.wrap === 'true',
    sampleRows: options.sampleRows,
    showsNotifications: options.notifications === true,
  });
  const { database, impersonate: impersonatedUser } = options;
  try {
    await shell.use({
      database,
      impersonatedUser,
      defaultAccessMode: options.accessMode === 'read' ? 'READ' : 'WRITE',
    });
  } catch (error) {
    if (!codeOf(error).endsWith('.CredentialsExpired')) {
      await shell.close();
      throw error;
    }
    // A script may be the one that changes the password.
    if (!isInteractive) return shell;
    console.log('Your password has to be changed.');
    return openShell(await changePassword(connection, options), options, isInteractive);
  }
  return shell;
}

async function runShell(connection: Connection, statement: string | undefined, options: Options): Promise<void> {
  const { file, encoding } = options;
  const hasScript = statement !== undefined || file !== undefined || options.nonInteractive;
  const isInteractive = !hasScript && process.stdin.isTTY && process.stdout.isTTY;
  const shell = await openShell(connection, options, isInteractive);
  const interpreter = new Interpreter(shell, {
    failAtEnd: options.failAtEnd === true,
    upgradesSyntax: options.upgradeSyntax === true,
    encoding,
    connect: (login) => connect({ address: connection.uri, logging: options.logging, ...login }),
  });
  try {
    for (const parameter of options.param ?? []) await setParameters(shell, parameter.trim());
    if (isInteractive) {
      const { history = join(homedir(), '.magpie', 'history') } = options;
      return await runInteractive(
        interpreter,
        new History(/^(in-memory|disable)$/.test(history) ? null : history),
        options.idleTimeout,
      );
    }
    if (file !== undefined) await interpreter.runAll(readScriptFile(file, encoding), file);
    else if (statement === undefined) await interpreter.runAll(readScript(process.stdin, encoding), 'standard input');
    else await interpreter.runAll(readScript(Readable.from([Buffer.from(statement)])), 'the argument');
    if (shell.inTransaction && interpreter.failureCount === 0)
      throw new Error('the script ends without :commit, so its open transaction is rolled back');
    if (interpreter.failureCount > 0) process.exitCode = 1;
  } finally {
    await shell.close();
  }
}
