// `:connect` and `:disconnect`, which change the user without leaving the shell.
import { parseArgs } from 'node:util';
import type { CommandTarget } from './command-target.js';

export const connectUsage = '[-u USER] [-p PASSWORD] [-d DATABASE]';

const options = {
  username: { type: 'string', short: 'u' },
  password: { type: 'string', short: 'p' },
  database: { type: 'string', short: 'd' },
} as const;

function flagsOf(argument: string): Partial<Record<keyof typeof options, string>> {
  const args = Array.from(argument.matchAll(/(["'])(.*?)\1(?!\S)|\S+/g), (match) => match[2] ?? match[0]);
  try {
    return parseArgs({ args, options }).values;
  } catch (cause) {
    // The parser's message could quote a password.
    throw new Error(`write :connect ${connectUsage}`, { cause });
  }
}

export async function connect(interpreter: CommandTarget, argument: string): Promise<void> {
  const { username, password, database } = flagsOf(argument);
  interpreter.shell.requireNoTransaction();
  const connection = await interpreter.withTerminal(() => interpreter.options.connect({ username, password }));
  await interpreter.shell.switchTo(connection, database);
}

export function disconnect({ shell }: CommandTarget): Promise<void> {
  shell.requireNoTransaction();
  return shell.close();
}
