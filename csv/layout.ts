// Finds the separator and the header from the start of a file. A plain table is always read as Neo4j reads it.
import { InputError } from './input-error.js';
import { type Dialect, RecordScanner } from './scanner.js';

export interface LayoutOptions extends Omit<Dialect, 'separator'> {
  /** What the user asked for. Without it a comma is assumed, unless the file plainly has another. */
  readonly separator: string | undefined;
  readonly hasHeader: boolean;
  /** For headers that can be told by their content. */
  readonly isHeader?: (cells: readonly string[]) => boolean;
  /** How this reader's user names a separator, for messages. */
  readonly separatorHint: (separator: string) => string;
}

export interface Layout {
  readonly separator: string;
  /** The line of the header or first row. Those above it are a title. */
  readonly firstLine: number;
  /** Whether the table has one column, so that a line of spaces is a value and not a blank row. */
  readonly singleColumn: boolean;
  /** Empty if the file is. */
  readonly firstRow: readonly string[];
  /** Whether a space follows each separator of the header. */
  readonly spacedHeader: boolean;
}

interface Row {
  readonly line: number;
  readonly cells: readonly string[];
  readonly filled: number;
  readonly afterBlank: boolean;
}

export const sampleBytes = 64 * 1024;
const sampleRowsMax = 50;
const titleRowsMax = 12;
const otherSeparators = [';', '\t', '|'];

function sampleRows(head: Buffer, dialect: Dialect, firstLine: number): Row[] {
  const scanner = new RecordScanner(dialect);
  const rows: Row[] = [];
  scanner.feed(head.subarray(0, sampleBytes));
  if (head.length < sampleBytes) scanner.end();
  try {
    for (let afterBlank = false; rows.length < sampleRowsMax && scanner.next(); afterBlank = scanner.isBlank()) {
      if (scanner.isBlank() || scanner.line < firstLine) continue;
      const cells = scanner.texts().map((text) => text ?? '');
      rows.push({ line: scanner.line, cells, filled: cells.filter((cell) => cell.trim() !== '').length, afterBlank });
    }
  } catch {
    // With a wrong separator, quotes seem misplaced. If the separator is right, reading the file will report the error.
  }
  return rows;
}

const isNumeric = (cell: string): boolean => /^\s*[-+]?\d[\d.,:/ -]*$/.test(cell);
const most = (rows: readonly Row[], holds: (row: Row) => boolean): boolean =>
  2 * rows.filter(holds).length > rows.length;

/** Tells a possible header from a title, or from a detail such as `Source:,the register` or `Exported,2024-01-31`. */
const mayBeHeader = ({ cells, filled }: Row): boolean =>
  filled > 1 && !cells.some((cell) => isNumeric(cell) || cell.trim().endsWith(':'));

/** Whether `rows[index]` is a header with a title above it. */
function followsTitle(rows: readonly Row[], index: number): boolean {
  const { cells, filled, afterBlank } = rows[index];
  const [above, below] = [rows.slice(0, index), rows.slice(index + 1)];
  if (filled < 2 || cells.some(isNumeric) || new Set(cells.filter(Boolean)).size < filled) return false;
  if (below.length > 0 && !most(below, (row) => row.cells.length === cells.length)) return false;
  // A true header may leave its first column unnamed, as pandas does with its index.
  if (above.some((row) => row.cells[0] === '' && row.filled > 0 && row.filled === cells.length - 1)) return false;
  if (above.every((row) => row.filled === 1 && row.cells[0].startsWith('#'))) return true;
  const namesNumbers = cells.some((_, column) => most(below, (row) => isNumeric(row.cells[column] ?? '')));
  if (afterBlank) return above.every((row) => row.filled < filled) && (namesNumbers || !mayBeHeader(rows[0]));
  return namesNumbers && above.every((row) => row.cells.length === 1 || row.filled <= filled - 2);
}

function headerIndex(rows: readonly Row[], { hasHeader, isHeader }: LayoutOptions): number {
  if (!hasHeader) return 0;
  const top = rows.slice(0, titleRowsMax);
  const recognised = isHeader ? top.findIndex(({ cells }) => isHeader(cells)) : -1;
  if (recognised >= 0) return recognised;
  return Math.max(
    0,
    top.findIndex((_, index) => index > 0 && followsTitle(rows, index)),
  );
}

/** Whether a separator other than the comma makes a regular table of rows whose first has no comma. */
function fits(rows: readonly Row[], options: LayoutOptions, commaRows: readonly Row[]): boolean {
  const index = headerIndex(rows, options);
  const [first, ...below] = rows.slice(index);
  if (first === undefined || first.cells.length < 2) return false;
  if ((commaRows.find(({ line }) => line === first.line)?.cells.length ?? 1) > 1) return false;
  if (index > 0 && !first.afterBlank && !options.isHeader?.(first.cells) && below.length < 2) return false;
  const isRegular = (row: Row): boolean => row.cells.length === first.cells.length;
  if (options.hasHeader) return below.length === 0 || below.some(isRegular);
  return below.length > 0 && below.every(isRegular);
}

function chooseSeparator(rowsWith: (separator: string) => Row[], options: LayoutOptions): string {
  const commaRows = rowsWith(',');
  if (commaRows[0]?.cells.length > 1 && most(commaRows, (row) => row.cells.length > 1)) return ',';
  const fitting = otherSeparators.filter((separator) => fits(rowsWith(separator), options, commaRows));
  if (fitting.length === 0 || (!options.hasHeader && fitting[0] === '|')) return ',';
  if (options.hasHeader && fitting.length === 1) return fitting[0];
  throw new InputError(
    `the separator seems to be ${fitting.map((separator) => JSON.stringify(separator)).join(' or ')} and not a comma. ` +
      `Add ${options.separatorHint(fitting[0])}, or ${options.separatorHint(',')} if the file has one column`,
    commaRows[0]?.line ?? 1,
  );
}

/** `head` is the whole file, or at least `sampleBytes` of it. */
export function detectLayout(head: Buffer, options: LayoutOptions): Layout {
  const start = head.toString('utf8', 0, 32);
  if (/^```\w*[\r\n]/.test(start))
    throw new InputError('this is a Markdown code fence (```); remove it and its end', 1);
  // Excel's own way to name the separator.
  const declared = /^"?sep=(.)"?[\r\n]/iu.exec(start)?.[1];
  const top = declared === undefined ? 1 : 2;
  const rowsWith = (separator: string): Row[] => sampleRows(head, { ...options, separator }, top);
  const separator = options.separator ?? declared ?? chooseSeparator(rowsWith, options);

  const rows = rowsWith(separator);
  const index = headerIndex(rows, options);
  const [first, ...below] = rows.slice(index);
  const singleColumn = (first?.cells.length ?? 1) === 1;
  const tableStart = below.findIndex((row) => row.cells.length > 1);
  const table = tableStart >= 0 && tableStart < titleRowsMax ? below.slice(tableStart) : [];
  if (options.hasHeader && singleColumn && table.length > 1 && table.every((row) => row.filled > 1)) {
    throw new InputError(
      `the header has one column and the rows below it have ${table[0].cells.length}. ` +
        'If this line is a title, remove it; if the values contain the separator, put them in quotes',
      first.line,
    );
  }
  const spacedHeader = options.hasHeader && !singleColumn && first.cells.slice(1).every((cell) => cell.startsWith(' '));
  return {
    separator,
    singleColumn,
    spacedHeader,
    firstRow: first?.cells ?? [],
    firstLine: index > 0 ? first.line : top,
  };
}
