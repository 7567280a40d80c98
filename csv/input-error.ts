/** A fault in a file's content. The reader that knows the file's name, or the line, adds it on the way up. */
export class InputError extends Error {
  constructor(
    message: string,
    public line?: number,
    public column?: string,
  ) {
    super(message);
  }

  /** Such as `people.csv, line 3, column 2 (born): ...`. */
  describe(file: string): string {
    const line = this.line === undefined ? '' : `, line ${this.line}`;
    return `${file}${line}${this.column === undefined ? '' : `, column ${this.column}`}: ${this.message}`;
  }
}

/** The input ends abruptly, like a file that is still being written or copied. */
export class CutShortError extends InputError {}
