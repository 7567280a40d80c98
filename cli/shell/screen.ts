import { escapeControls } from '../client/literals.js';
import { highlight } from './highlight.js';
import { graphemes, widthOf } from './width.js';

interface Layout {
  /** With their colours. None is as wide as the terminal, so the terminal itself never wraps. */
  readonly rows: string[];
  cursorRow: number;
  cursorColumn: number;
}

function layOut(prompt: string, text: string, cursor: number, width: number, hasColours: boolean): Layout {
  const layout: Layout = { rows: [''], cursorRow: 0, cursorColumn: 0 };
  const { rows } = layout;
  const indent = ' '.repeat(widthOf(prompt) < width / 2 ? widthOf(prompt) : 2);
  let column = 0;
  let offset = -prompt.length;
  let rowStyle = '';
  const put = (cells: string, style: string): void => {
    if (hasColours && style !== rowStyle) rows[rows.length - 1] += `\x1b[0${style && `;${style}`}m`;
    rowStyle = style;
    rows[rows.length - 1] += cells;
    column += widthOf(cells);
  };
  const newRow = (start: string): void => {
    put('', '');
    rows.push(start);
    column = start.length;
  };
  const markCursor = (): void => {
    if (offset <= cursor) [layout.cursorRow, layout.cursorColumn] = [rows.length - 1, column];
  };
  for (const [run, style] of [[prompt, '1'], ...highlight(text)]) {
    for (const grapheme of graphemes(run)) {
      const cells = grapheme === '\n' ? '' : grapheme === '\t' ? '  ' : escapeControls(grapheme);
      if (column + widthOf(cells) >= width) newRow('');
      markCursor();
      offset += grapheme.length;
      if (grapheme === '\n') newRow(indent);
      else put(cells, style);
    }
  }
  put('', '');
  markCursor();
  return layout;
}

/** Draws the prompt and the draft at the bottom of the terminal, over what it drew before. */
export class Screen {
  /** How far the cursor is below the first row that was drawn. */
  #rowsAbove = 0;

  constructor(readonly terminal: NodeJS.WriteStream) {}

  get width(): number {
    return this.terminal.columns || 80;
  }

  /** A draft that is taller than the terminal is shown around the cursor. */
  draw(prompt: string, text: string, cursor: number): void {
    const { rows, cursorRow, cursorColumn } = layOut(prompt, text, cursor, this.width, this.terminal.hasColors());
    const height = Math.max(1, (this.terminal.rows || 24) - 1);
    const first = Math.max(0, cursorRow - height + 1);
    const shown = rows.slice(first, first + height);
    const rowsBelow = first + shown.length - 1 - cursorRow;
    this.#replace(`${shown.join('\r\n')}${rowsBelow > 0 ? `\x1b[${rowsBelow}A` : ''}\x1b[${cursorColumn + 1}G`);
    this.#rowsAbove = cursorRow - first;
  }

  /** Draws all of it for good, and moves below it. */
  finish(prompt: string, text: string): void {
    this.#replace(`${layOut(prompt, text, 0, this.width, this.terminal.hasColors()).rows.join('\r\n')}\r\n`);
    this.#rowsAbove = 0;
  }

  clear(): void {
    this.terminal.write('\x1b[H\x1b[2J');
    this.#rowsAbove = 0;
  }

  #replace(drawing: string): void {
    this.terminal.write(`${this.#rowsAbove > 0 ? `\x1b[${this.#rowsAbove}A` : ''}\r\x1b[J${drawing}`);
  }
}
