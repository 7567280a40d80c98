import { padEnd, widthOf, wrap } from './width.js';

export interface TableOptions {
  /** The terminal's width; Infinity if the output is not a terminal. */
  readonly width: number;
  /** Whether a value that is too long goes on in more lines. Otherwise it is cut. */
  readonly wraps: boolean;
  /** Whether the first column is never narrowed. */
  readonly keepsFirstColumn?: boolean;
}

const narrowestColumn = 4;

/** Narrows the widest columns, all to one width, until the table fits. */
function fitWidths(natural: readonly number[], { width: tableWidth, keepsFirstColumn }: TableOptions): number[] {
  const room = tableWidth - 3 * natural.length - 1;
  const cappedAt = (cap: number): number[] =>
    natural.map((width, column) => (keepsFirstColumn && column === 0 ? width : Math.min(width, cap)));
  let cap = Math.min(Math.max(...natural), Math.max(room, narrowestColumn));
  while (cap > narrowestColumn && cappedAt(cap).reduce((sum, width) => sum + width) > room) cap--;
  return cappedAt(cap);
}

/** A table in cypher-shell's style. Its widths are fixed by a sample, so that the other rows can stream. */
export class Table {
  readonly #widths: readonly number[];

  constructor(
    readonly header: readonly string[],
    sample: readonly (readonly string[])[],
    readonly options: TableOptions,
  ) {
    const natural = header.map((name, column) =>
      sample.reduce((widest, row) => Math.max(widest, widthOf(row[column])), Math.max(widthOf(name), 1)),
    );
    this.#widths = fitWidths(natural, options);
  }

  border(): string {
    return `+${'-'.repeat(this.#widths.reduce((sum, width) => sum + width + 3, -1))}+\n`;
  }

  head(): string {
    return this.border() + this.row(this.header) + this.border();
  }

  row(cells: readonly string[]): string {
    const wrapped = cells.map((cell, column) => this.#linesOf(cell, this.#widths[column]));
    let text = '';
    for (let line = 0; wrapped.some((lines) => line < lines.length); line++) {
      text += `| ${wrapped.map((lines, column) => padEnd(lines[line] ?? '', this.#widths[column])).join(' | ')} |\n`;
    }
    return text;
  }

  #linesOf(cell: string, width: number): string[] {
    if (widthOf(cell) <= width) return [cell];
    return this.options.wraps ? wrap(cell, width) : [`${wrap(cell.slice(0, 4 * width), width - 1)[0]}…`];
  }
}
