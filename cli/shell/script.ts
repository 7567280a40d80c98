// Cuts the shell's input into statements and commands.
import { createReadStream, statSync } from 'node:fs';
import { type Chunks, InputError, utf8Chunks } from '../../csv/index.js';
import { type ScriptStatement, StatementSplitter } from '../../grammar/index.js';
import { OpenBrackets } from './open-brackets.js';

export interface ScriptItem {
  readonly kind: 'statement' | 'command';
  /** A command is without its colon. */
  readonly text: string;
  readonly line: number;
}

// neo4j-shell's words, which APOC still exports. None of them is Cypher.
const oldCommands: Readonly<Record<string, ScriptItem['text']>> = {
  BEGIN: 'begin',
  COMMIT: 'commit',
  ROLLBACK: 'rollback',
};

const finished = (item: ScriptItem): ScriptItem => ({ ...item, text: item.text.trimEnd().replace(/;$/, '').trimEnd() });

/**
 * A command starts with a colon, between statements, and ends with its line; `:param` goes on while a bracket is open.
 * A line that starts with `//:` is a command too, which other shells take for a comment.
 */
export class ScriptReader {
  readonly #splitter = new StatementSplitter();
  /** The offsets at which the lines from `#firstLine` on start, and then the end of the input. */
  #lineStarts = [0];
  #firstLine = 1;
  /** The `:param` that has begun and not ended. */
  #unfinished: { item: ScriptItem; brackets: OpenBrackets } | null = null;

  /** Whether a statement has begun and not ended. */
  get hasPending(): boolean {
    return this.#unfinished !== null || this.#splitter.hasPending;
  }

  /** The number of the line that comes next. */
  get nextLine(): number {
    return this.#firstLine + this.#lineStarts.length - 1;
  }

  push(text: string): ScriptItem[] {
    const line = this.nextLine;
    const isCommand = this.#unfinished !== null || this.#asCommand(text, line) !== null;
    const [, before = '', rest = text] = (!isCommand && /^(.*;)(\s*:\w.*)$/s.exec(text)) || [];
    const statements = this.#splitter.push(before);
    const command = this.#unfinished === null ? this.#asCommand(rest, line) : null;
    const cypher = command === null && this.#unfinished === null ? `${rest}\n` : '\n';
    this.#lineStarts.push(this.#lineStarts.at(-1)! + before.length + cypher.length);
    const items = this.#itemsOf(statements.concat(this.#splitter.push(cypher)));

    if (this.#unfinished !== null) {
      const { item } = this.#unfinished;
      this.#unfinished.item = { ...item, text: `${item.text}\n${text}` };
    } else if (command !== null && /^params?\s/i.test(command.text)) {
      this.#unfinished = { item: command, brackets: new OpenBrackets() };
    } else return command === null ? items : [...items, finished(command)];
    return this.#unfinished.brackets.push(rest) ? items : [...items, ...this.#endCommand()];
  }

  /** The last statement needs no semicolon. */
  end(): ScriptItem[] {
    return [...this.#endCommand(), ...this.#itemsOf(this.#splitter.end())];
  }

  #endCommand(): ScriptItem[] {
    const items = this.#unfinished === null ? [] : [finished(this.#unfinished.item)];
    this.#unfinished = null;
    return items;
  }

  #asCommand(text: string, line: number): ScriptItem | null {
    const match = /^\s*(?::(?=\w)|\/\/:(?=magpie |bytes ))(.*)|^(BEGIN|COMMIT|ROLLBACK|SCHEMA AWAIT);?\s*$/s.exec(text);
    if (match === null || this.hasPending) return null;
    if (match[2] === 'SCHEMA AWAIT') return { kind: 'statement', text: 'CALL db.awaitIndexes(300)', line };
    return { kind: 'command', text: match[1] ?? oldCommands[match[2]], line };
  }

  #itemsOf(statements: readonly ScriptStatement[]): ScriptItem[] {
    return statements.map(({ text, start }) => {
      const index = this.#lineStarts.findLastIndex((offset) => offset <= start);
      this.#lineStarts = this.#lineStarts.slice(index);
      return { kind: 'statement', text, line: (this.#firstLine += index) };
    });
  }
}

/** Any kind of line end is read as LF, so a script gives the same graph on whichever system it was saved. */
export async function* readScript(source: Chunks, encoding?: string): AsyncIterable<ScriptItem> {
  const reader = new ScriptReader();
  let partial = '';
  let followsReturn = false;
  try {
    for await (const chunk of utf8Chunks(source, { encoding, encodingHint: 'add --encoding windows-1252' })) {
      if (chunk.length === 0) continue;
      const lines = chunk.toString('utf8', followsReturn && chunk[0] === 10 ? 1 : 0).split(/\r\n?|\n/);
      followsReturn = chunk.at(-1) === 13;
      lines[0] = partial + lines[0];
      partial = lines.pop()!;
      for (const line of lines) yield* reader.push(line);
    }
  } catch (error) {
    if (error instanceof InputError) error.line ??= reader.nextLine;
    throw error;
  }
  yield* reader.push(partial);
  yield* reader.end();
}

/** Reads the file through once first, so that a fault in its encoding is found before any statement has run. */
export async function* readScriptFile(path: string, encoding?: string): AsyncIterable<ScriptItem> {
  const status = statSync(path, { throwIfNoEntry: false });
  if (status === undefined || status.isDirectory()) throw new InputError('there is no such file');
  if (status.isFile()) for await (const item of readScript(createReadStream(path), encoding)) void item;
  yield* readScript(createReadStream(path), encoding);
}
