// The commands that start with a colon.
import { nameLiteral } from '../client/literals.js';
import type { CommandTarget } from './command-target.js';
import { connect, connectUsage, disconnect } from './connect.js';
import type { Shell } from './shell.js';
import { display } from './values.js';

interface ShellCommand {
  readonly usage: string;
  readonly help: string;
  run(interpreter: CommandTarget, argument: string): unknown;
}

const unquoted = (text: string): string => text.replace(/^(['"`])(.*)\1$/s, '$2');

function required(argument: string, what: string): string {
  if (argument === '') throw new Error(`name ${what}`);
  return unquoted(argument);
}

/** Takes `{a: 1, b: 2}`, `a => 1` and `a: 1`. */
export async function setParameters(shell: Shell, text: string): Promise<void> {
  const named = /^(?:`((?:[^`]|``)+)`|([\p{L}\p{N}_]+))\s*(?:=>|:)(.+)$/su.exec(text);
  if (named !== null) {
    shell.parameters.set(named[2] ?? named[1].replaceAll('``', '`'), await shell.evaluate(named[3]));
    return;
  }
  const map = text.startsWith('{') ? await shell.evaluate(text) : null;
  if (map === null) throw new Error('write :param {name: value} or :param name => value');
  for (const [name, value] of Object.entries(map as object)) shell.parameters.set(name, value);
}

async function param({ shell }: CommandTarget, argument: string): Promise<void> {
  if (/^clear$/i.test(argument)) return shell.parameters.clear();
  if (!/^(list)?$/i.test(argument)) return setParameters(shell, argument);
  const lines = Array.from(shell.parameters, ([name, value]) => `  ${nameLiteral(name)}: ${display(value)}`);
  return shell.output.write(lines.length > 0 ? `{\n${lines.join(',\n')}\n}\n` : '{}\n');
}

function accessMode({ shell }: CommandTarget, argument: string): Promise<void> {
  const mode = argument.toUpperCase();
  if (mode === '') return shell.output.write(`${(shell.sessionSettings.defaultAccessMode ?? 'write').toLowerCase()}\n`);
  if (mode !== 'READ' && mode !== 'WRITE') throw new Error('the access mode is read or write');
  return shell.use({ defaultAccessMode: mode });
}

function history({ shell, history: entries }: CommandTarget, argument: string): unknown {
  if (argument === 'clear') return entries?.clear();
  return shell.output.write(
    entries?.all.map((entry, index) => `${String(index + 1).padStart(4)}  ${entry}\n`).join('') ?? '',
  );
}

function help({ shell }: CommandTarget, argument: string): Promise<void> {
  const wanted = argument === '' ? Object.keys(commands) : [argument.replace(/^:/, '')];
  const lines = wanted.map(
    (name) => `  ${`:${name} ${commandNamed(name).usage}`.padEnd(27)} ${commandNamed(name).help}\n`,
  );
  const keys =
    'End a statement with a semicolon. Tab completes, Ctrl-R searches the history,\nCtrl-C cancels, and Ctrl-D exits.\n';
  return shell.output.write(lines.join('') + (argument === '' ? `\n${keys}` : ''));
}

export const commands: Readonly<Record<string, ShellCommand>> = {
  begin: { usage: '', help: 'Open a transaction', run: ({ shell }) => shell.begin() },
  commit: { usage: '', help: 'Commit the open transaction', run: ({ shell }) => shell.end('commit') },
  rollback: { usage: '', help: 'Roll the open transaction back', run: ({ shell }) => shell.end('rollback') },
  param: { usage: '[NAME => VALUE]', help: 'Set or list parameters; also {a: 1} and clear', run: param },
  use: {
    usage: '[DATABASE]',
    help: 'Switch to a database',
    run: ({ shell }, name) => shell.use({ database: unquoted(name) || undefined }),
  },
  source: {
    usage: 'FILE',
    help: 'Run the statements of a file',
    run: (interpreter, file) => interpreter.runFile(required(file, 'a file')),
  },
  'access-mode': { usage: '[read|write]', help: 'Show or set the access mode', run: accessMode },
  impersonate: {
    usage: '[USER]',
    help: 'Act as another user, or as yourself again',
    run: ({ shell }, user) => shell.use({ impersonatedUser: unquoted(user) || undefined }),
  },
  connect: { usage: connectUsage, help: 'Log in anew', run: connect },
  disconnect: { usage: '', help: 'Log out, and stay in the shell', run: disconnect },
  sysinfo: {
    usage: '',
    help: 'List the databases and their state',
    run: ({ shell }) => shell.run('SHOW DATABASES YIELD name, address, role, currentStatus AS status, default'),
  },
  history: { usage: '[clear]', help: 'List or forget what you have typed', run: history },
  help: { usage: '[COMMAND]', help: 'Show this', run: help },
  exit: { usage: '', help: 'Leave the shell', run: (interpreter) => (interpreter.hasExited = true) },
};

/** What a dump writes after `//:`, for the parts that Neo4j cannot take. */
const directives: Readonly<Record<string, ShellCommand>> = {
  magpie: {
    usage: 'STATEMENT',
    help: 'Run a statement only if the server is Magpie',
    async run({ shell }, statement) {
      if (await shell.connection.isMagpie()) await shell.run(statement);
      else console.error(`Left out, as only Magpie has it: ${statement}`);
    },
  },
  bytes: {
    usage: 'NAME',
    help: 'Send a parameter that is a list of integers as a byte array',
    run({ shell }, name) {
      const list = shell.parameters.get(name);
      if (!Array.isArray(list)) throw new Error(`the parameter ${name} is not a list`);
      shell.parameters.set(name, Int8Array.from(list, Number));
    },
  },
};

const aliases: Readonly<Record<string, string>> = { quit: 'exit', params: 'param', man: 'help' };

export function commandNamed(name: string): ShellCommand {
  const key = Object.hasOwn(aliases, name) ? aliases[name] : name;
  for (const table of [commands, directives]) if (Object.hasOwn(table, key)) return table[key];
  throw new Error(`there is no command :${name}; :help lists them`);
}
