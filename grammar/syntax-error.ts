/** A place in a text. `offset` counts from 0; `line` and `column` count from 1. */
export interface TextPosition {
  readonly offset: number;
  readonly line: number;
  readonly column: number;
}

const excerptCharactersMax = 200;

export function positionAt(text: string, offset: number): TextPosition {
  let line = 1;
  let lineStart = 0;
  for (let i = 0; i < offset; i++) {
    const code = text.charCodeAt(i);
    if (code === 10 || (code === 13 && text.charCodeAt(i + 1) !== 10)) {
      line++;
      lineStart = i + 1;
    }
  }
  return { offset, line, column: offset - lineStart + 1 };
}

/** Like `positionAt`, for many offsets in one text. */
export function positionsIn(text: string): (offset: number) => ReturnType<typeof positionAt> {
  const lineStarts = [0, ...Array.from(text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
  return (offset) => {
    const line = countLeading(lineStarts, (start) => start <= offset);
    return { offset, line, column: offset - lineStarts[line - 1] + 1 };
  };
}

/** How many items pass a test that only those at the start of the list can pass. */
export function countLeading<T>(items: readonly T[], passes: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Adds the position, the line and a caret to a message, in the layout that Neo4j's tools expect. */
export function describeAt(message: string, text: string, offset: number): string {
  const { line, column } = positionAt(text, offset);
  const lineStart = offset - column + 1;
  const from = Math.max(lineStart, offset - excerptCharactersMax);
  const after = text.slice(offset, offset + excerptCharactersMax + 1).split(/[\r\n]/, 1)[0];
  const head = (from > lineStart ? '...' : '') + text.slice(from, offset);
  const tail = after.length > excerptCharactersMax ? `${after.slice(0, -1)}...` : after;
  const caret = ` ${head.replace(/[^\t]/g, ' ')}^`;
  return `${message} (line ${line}, column ${column} (offset: ${offset}))\n"${head}${tail}"\n${caret}`;
}

/** Text that is not Cypher. `message` is `reason` with the position and a caret. */
export class CypherSyntaxError extends Error {
  override readonly name = 'CypherSyntaxError';
  readonly position: TextPosition;

  constructor(
    readonly reason: string,
    text: string,
    offset: number,
    /** Neo4j reports a bad `CYPHER` option as an argument error. */
    readonly code: `Neo.ClientError.Statement.${'SyntaxError' | 'ArgumentError'}` = 'Neo.ClientError.Statement.SyntaxError',
  ) {
    super(describeAt(reason, text, offset));
    this.position = positionAt(text, offset);
  }
}
