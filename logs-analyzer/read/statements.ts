/** A file of Cypher statements, as cypher-shell takes it or as somebody collected them. */
import { CypherSyntaxError, endsInsideToken, parse, splitStatements } from '../../grammar/index.js';
import { checkEntryLength, countLines, type EntrySink, type FormatReader } from './entry.js';

/** The text up to a line that ends in a semicolon. */
interface Block {
  readonly text: string;
  readonly line: number;
}

/** A string with more lines than this that end in a semicolon is taken for one that was never closed. */
const blocksPerStatementMax = 32;
const blockEnd = /;[ \t]*(?:\/\/[^\n]*)?\n/g;
const shellCommands =
  /^(?:\s|\/\/[^\n]*\n|:[a-z][^\n]*|(?:BEGIN|COMMIT|ROLLBACK|SCHEMA AWAIT)[ \t]*;?[ \t]*(?:\n|$))*/i;
const startsStatement =
  /^(?:MATCH|OPTIONAL|CREATE|MERGE|UNWIND|WITH|CALL|RETURN|LOAD|USE|SHOW|DROP|EXPLAIN|PROFILE|CYPHER)\b/i;

function parses(text: string): boolean {
  try {
    parse(text, { lenient: true });
    return true;
  } catch (error) {
    if (error instanceof CypherSyntaxError) return false;
    throw error;
  }
}

export function looksLikeStatements(head: string, isWhole: boolean): boolean {
  const queries: string[] = [];
  const ignore = (): void => {};
  const reader = new StatementFileReader({
    entry: ({ query }) => queries.push(query),
    damaged: ignore,
    cutOff: ignore,
  });
  reader.push(head);
  reader.end();
  if (queries.length === 0) return true;
  return (
    queries.slice(0, 50).some(parses) ||
    ((!isWhole || /;\s*$/.test(head)) && startsStatement.test(queries[0]) && /[(;]/.test(head))
  );
}

/** For a file with no semicolons: a new statement starts after an empty line, or on the line after a RETURN. */
function splitAtLines(text: string): { text: string; start: number }[] {
  const starts = [0];
  let [mayEnd, depth] = [false, 0];
  for (const { 0: line, index } of text.matchAll(/^.*$/gm)) {
    if (mayEnd && depth === 0 && startsStatement.test(line)) {
      starts.push(index);
      mayEnd = false;
    }
    const bare = line.replace(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`|\/\/.*/g, '');
    if (line.trim() === '') mayEnd = true;
    for (const [token] of bare.matchAll(/[{}]|(?<![.:])\b(?:RETURN|UNION|NEXT)\b(?![:.])/gi)) {
      if (token === '{' || token === '}') depth += token === '{' ? 1 : -1;
      else if (depth === 0) mayEnd = token.toUpperCase() === 'RETURN';
    }
  }
  return starts.map((start, i) => ({ text: text.slice(start, starts[i + 1]).trimEnd(), start }));
}

export class StatementFileReader implements FormatReader {
  readonly #sink: EntrySink;
  #blocks: Block[] = [];
  #rest = '';
  #line = 1;

  constructor(sink: EntrySink) {
    this.#sink = sink;
  }

  push(chunk: string): void {
    const text = this.#rest + chunk;
    let done = 0;
    for (blockEnd.lastIndex = this.#rest.lastIndexOf('\n') + 1; blockEnd.test(text); done = blockEnd.lastIndex) {
      this.#blocks.push({ text: text.slice(done, blockEnd.lastIndex), line: this.#line });
      this.#line += countLines(text, done, blockEnd.lastIndex);
    }
    this.#rest = text.slice(done);
    checkEntryLength(this.#rest.length, this.#line);
    this.#drain(blocksPerStatementMax);
  }

  end(): void {
    if (this.#line === 1 && !this.#rest.includes(';')) {
      let [line, counted] = [1, 0];
      for (const { text, start } of splitAtLines(this.#rest)) {
        line += countLines(this.#rest, counted, start);
        counted = start;
        this.#emit({ text, line });
      }
      return;
    }
    this.#blocks.push({ text: this.#rest, line: this.#line });
    this.#drain(0);
  }

  #drain(keep: number): void {
    let next = 0;
    while (next < this.#blocks.length - keep) {
      const count = this.#blocksOfStatement(next);
      const blocks = this.#blocks.slice(next, (next += count));
      this.#emit({ text: blocks.map(({ text }) => text).join(''), line: blocks[0].line });
    }
    this.#blocks = this.#blocks.slice(next);
  }

  /**
   * A block's last semicolon may lie in a string or comment. Or a quote is missing, which must not spoil the rest of
   * the file. So blocks are joined only where the result parses.
   */
  #blocksOfStatement(first: number): number {
    let { text } = this.#blocks[first];
    const endsInComment =
      /\/\/[^\n]*;[ \t]*\n$/.test(text.slice(-2000)) && splitStatements(`${text}0`).at(-1)!.text !== '0';
    if (!endsInComment && !endsInsideToken(text)) return 1;
    for (let count = 2; count <= blocksPerStatementMax && first + count <= this.#blocks.length; count++) {
      const following = this.#blocks[first + count - 1].text;
      // A whole statement whose semicolon was written after its closing comment.
      if (endsInComment && /\bRETURN\b[^{}]*$/i.test(text) && startsStatement.test(following.trimStart())) return 1;
      text += following;
      if (!endsInsideToken(text) && splitStatements(text.replace(shellCommands, '')).every((one) => parses(one.text)))
        return count;
    }
    return 1;
  }

  #emit({ text, line }: Block): void {
    const skipped = shellCommands.exec(text)![0].length;
    let counted = 0;
    for (const statement of splitStatements(text.slice(skipped))) {
      line += countLines(text, counted, skipped + statement.start);
      counted = skipped + statement.start;
      this.#sink.entry({
        line,
        query: statement.text,
        parameters: null,
        failed: false,
        elapsedMs: null,
        time: null,
        database: null,
      });
    }
  }
}
