import { InputError } from '../../csv/index.js';
import { codeOf } from '../client/connection.js';
import { escapeControls } from '../client/literals.js';
import type { CommandTarget, InterpreterOptions } from './command-target.js';
import { commandNamed } from './commands.js';
import type { History } from './history.js';
import { readScriptFile, type ScriptItem } from './script.js';
import type { Shell } from './shell.js';
import { isUpgradable, upgradedStatement } from './upgrade.js';

const sourceDepthMax = 32;

/** A failure inside a script, which has been printed with its place already. */
class ReportedFailure extends Error {}

/** Carries out statements and commands, and reports what fails. */
export class Interpreter implements CommandTarget {
  history: History | null = null;
  withTerminal = <T>(work: () => Promise<T>): Promise<T> => work();
  hasExited = false;
  failureCount = 0;
  #sourceDepth = 0;
  #isInterrupted = false;

  constructor(
    readonly shell: Shell,
    readonly options: InterpreterOptions,
  ) {}

  /** Cancels the running statement, and ends the scripts that it is part of. */
  interrupt(): void {
    this.#isInterrupted = true;
    this.shell.cancel();
  }

  /** Returns whether everything succeeded. Failures are placed by `origin`, which is null for what was just typed. */
  async runAll(items: AsyncIterable<ScriptItem> | Iterable<ScriptItem>, origin: string | null): Promise<boolean> {
    const failuresBefore = this.failureCount;
    if (this.#sourceDepth === 0) this.#isInterrupted = false;
    try {
      for await (const item of items) {
        const succeeded = await this.#run(item, origin);
        if (this.hasExited || this.#isInterrupted || !(succeeded || this.options.failAtEnd)) break;
      }
    } catch (error) {
      this.report(error instanceof InputError ? new Error(error.describe(origin!)) : error, '');
    }
    return this.failureCount === failuresBefore;
  }

  async runFile(path: string): Promise<void> {
    if (this.#sourceDepth === sourceDepthMax)
      throw new Error(`:source is nested ${sourceDepthMax} deep; does a file source itself?`);
    this.#sourceDepth++;
    const succeeded = await this.runAll(readScriptFile(path, this.options.encoding), path);
    this.#sourceDepth--;
    if (!succeeded) throw new ReportedFailure();
  }

  async #run({ kind, text, line }: ScriptItem, origin: string | null): Promise<boolean> {
    const place = origin === null ? '' : `${origin}, line ${line}: `;
    try {
      if (kind === 'statement') await this.#runStatement(text, place);
      else {
        const [, name, argument] = /^(\S+)\s*(.*)$/s.exec(text)!;
        await commandNamed(name.toLowerCase()).run(this, argument);
        await this.shell.output.flush();
      }
      return true;
    } catch (error) {
      if (!(error instanceof ReportedFailure)) this.report(error, place);
      return false;
    }
  }

  async #runStatement(text: string, place: string): Promise<void> {
    const { shell } = this;
    if (this.options.upgradesSyntax) {
      return shell.run(await upgradedStatement(text, shell, (change) => console.error(place + escapeControls(change))));
    }
    await shell.run(text).catch((error: Error) => {
      if (codeOf(error).endsWith('.SyntaxError') && isUpgradable(text)) {
        error.message += '\nThis is the syntax of Neo4j 3 or 4. With --upgrade-syntax the shell rewrites it.';
      }
      throw error;
    });
  }

  report(error: unknown, place: string): void {
    this.failureCount++;
    const code = codeOf(error);
    const message = (error as Error).message
      .split(/\r?\n/)
      .map((line) => line.split('\t').map(escapeControls).join('\t'));
    const text = `${place}${code.startsWith('Neo.') ? `${code}: ` : ''}${message.join('\n')}`;
    console.error(process.stderr.isTTY && process.stderr.hasColors() ? `\x1b[31m${text}\x1b[0m` : text);
  }
}
