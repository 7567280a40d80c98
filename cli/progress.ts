const redrawMilliseconds = 100;
const logMilliseconds = 5000;

export function formatCount(count: number, noun: string, plural: string = `${noun}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? noun : plural}`;
}

/** A command's progress on standard error: one line that is redrawn on a terminal, and a line now and then in a log. */
export class Progress {
  readonly #stream: NodeJS.WriteStream = process.stderr;
  #shownAt = performance.now();
  #isDrawn = false;

  /** `fraction` is between 0 and 1, if it is known. Call it as often as is convenient. */
  update(text: string, fraction?: number): void {
    const now = performance.now();
    if (now - this.#shownAt < (this.#stream.isTTY ? redrawMilliseconds : logMilliseconds)) return;
    this.#shownAt = now;
    this.show(
      fraction === undefined ? text : `${String(Math.floor(100 * Math.min(fraction, 1))).padStart(3)}% ${text}`,
    );
  }

  /** Shows a step at once. */
  show(text: string): void {
    if (!this.#stream.isTTY) return this.note(text);
    this.#stream.write(`\r${text.slice(0, (this.#stream.columns || 80) - 1)}\x1b[K`);
    this.#isDrawn = true;
  }

  /** Prints a line that stays. */
  note(text: string): void {
    this.clear();
    this.#stream.write(`${text}\n`);
  }

  clear(): void {
    if (this.#isDrawn) this.#stream.write('\r\x1b[K');
    this.#isDrawn = false;
  }
}
