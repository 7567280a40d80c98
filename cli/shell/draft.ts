import { graphemes } from './width.js';

/** The text that is being edited, which may have several lines, and the cursor's offset in it. */
export class Draft {
  text = '';
  cursor = 0;

  get before(): string {
    return this.text.slice(0, this.cursor);
  }

  get after(): string {
    return this.text.slice(this.cursor);
  }

  // Offsets that the cursor can move or delete to.

  get previous(): number {
    return this.cursor - (graphemes(this.before.slice(-32)).at(-1)?.length ?? 0);
  }

  get next(): number {
    return this.cursor + (graphemes(this.after.slice(0, 32)).at(0)?.length ?? 0);
  }

  get previousWord(): number {
    return this.cursor - /[\p{L}\w]*[^\p{L}\w]*$/u.exec(this.before.slice(-200))![0].length;
  }

  get nextWord(): number {
    return this.cursor + /^[^\p{L}\w]*[\p{L}\w]*/u.exec(this.after)![0].length;
  }

  get lineStart(): number {
    return this.before.lastIndexOf('\n') + 1;
  }

  get lineEnd(): number {
    return `${this.text}\n`.indexOf('\n', this.cursor);
  }

  set(text: string): void {
    this.text = text;
    this.cursor = text.length;
  }

  insert(text: string): void {
    this.text = this.before + text + this.after;
    this.cursor += text.length;
  }

  /** Removes what lies between the cursor and the offset, and returns it. */
  deleteTo(offset: number): string {
    const [start, end] = [Math.min(offset, this.cursor), Math.max(offset, this.cursor)];
    const removed = this.text.slice(start, end);
    this.text = this.text.slice(0, start) + this.text.slice(end);
    this.cursor = start;
    return removed;
  }

  /** To the same column of the line above (-1) or below (1). False if there is none. */
  moveLine(step: -1 | 1): boolean {
    const column = graphemes(this.text.slice(this.lineStart, this.cursor)).length;
    const target = step < 0 ? this.lineStart - 1 : this.lineEnd + 1;
    if (target < 0 || target > this.text.length) return false;
    this.cursor = target;
    this.cursor =
      this.lineStart + graphemes(this.text.slice(this.lineStart, this.lineEnd)).slice(0, column).join('').length;
    return true;
  }
}
