import { complete } from './completion.js';
import { Editor } from './editor.js';
import type { History } from './history.js';
import type { Interpreter } from './interpreter.js';
import { Keyboard } from './keyboard.js';
import { type ScriptItem, ScriptReader } from './script.js';
import type { Shell } from './shell.js';

/** Null if a statement is unfinished. */
function itemsOf(entry: string): ScriptItem[] | null {
  const reader = new ScriptReader();
  const items = entry.split('\n').flatMap((line) => reader.push(line));
  return reader.hasPending ? null : items;
}

function promptOf({ connection, sessionSettings, databaseName, inTransaction, isConnected }: Shell): string {
  if (!isConnected) return 'Disconnected> ';
  const impersonated = sessionSettings.impersonatedUser === undefined ? '' : `(${sessionSettings.impersonatedUser})`;
  const user = `${connection.user ?? ''}${impersonated}`;
  return `${user && `${user}@`}${databaseName}${inTransaction ? '#' : '>'} `;
}

/** Reads and runs what the user types, until they leave or have been idle for `idleMs`. */
export async function runInteractive(
  interpreter: Interpreter,
  history: History,
  idleMs: number | undefined,
): Promise<void> {
  const { shell } = interpreter;
  const { uri, user } = shell.connection;
  console.log(
    `Connected to ${uri}${user === undefined ? '' : ` as ${user}`}. End statements with a semicolon; :help lists the commands.`,
  );
  interpreter.history = history;
  const keyboard = new Keyboard();
  interpreter.withTerminal = (work) => keyboard.lend(work);
  const editor = new Editor(keyboard, {
    history,
    isComplete: (entry) => itemsOf(entry) !== null,
    complete: (before) => complete(shell, before),
  });
  const redraw = (): void => keyboard.inject('redraw');
  process.stdout.on('resize', redraw);
  try {
    while (!interpreter.hasExited) {
      const idle = idleMs === undefined ? undefined : setTimeout(() => keyboard.inject('close'), idleMs);
      const entry = await editor.read(promptOf(shell));
      clearTimeout(idle);
      if (entry === null) break;
      history.add(entry);
      keyboard.onInterrupt = () => interpreter.interrupt();
      await interpreter.runAll(itemsOf(entry)!, null);
      keyboard.onInterrupt = null;
    }
  } finally {
    process.stdout.off('resize', redraw);
    keyboard.close();
  }
  if (shell.inTransaction) console.log('The open transaction is rolled back.');
}
