/** One statement that has ended. Its strings may be slices of a large chunk: copy what is kept. */
export interface LogEntry {
  /** Where it starts in its file, from 1. */
  readonly line: number;
  readonly query: string;
  /** As the log wrote them: a map, in nearly Cypher. Null if it has none. */
  readonly parameters: string | null;
  readonly failed: boolean;
  /** Null where the source has no times. */
  readonly elapsedMs: number | null;
  /** Starts `yyyy-MM-dd HH:mm`, with any character for the space. */
  readonly time: string | null;
  readonly database: string | null;
}

export interface EntrySink {
  entry(entry: LogEntry): void;
  /** Something that starts like an entry and cannot be read. */
  damaged(line: number, reason: string): void;
  /** The file ends in the middle of an entry, as one that is still being written may. It is not counted. */
  cutOff(line: number): void;
}

/** Takes a file's text in pieces of any size, with `\n` for every line end. */
export interface FormatReader {
  push(text: string): void;
  end(): void;
}

/** A fault of a whole file. The caller adds the file's name. */
export class LogError extends Error {}

/** As long as the longest statement that the server takes. */
export const entryLengthMax = 2 ** 26;

export function checkEntryLength(length: number, line: number): void {
  if (length > entryLengthMax)
    throw new LogError(`the entry at line ${line} is longer than ${entryLengthMax} characters`);
}

export function countLines(text: string, from: number = 0, to: number = text.length): number {
  let count = 0;
  for (let at = text.indexOf('\n', from); at >= 0 && at < to; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** A copy that does not keep the string it was cut from alive. */
export function detach(text: string): string {
  return structuredClone(text);
}
