// Reads the files of one `--nodes` or `--relationships` argument.
import {
  type Chunks,
  closeChunks,
  detectLayout,
  type Dialect,
  feed,
  fileChunks,
  InputError,
  type Layout,
  peek,
  RecordScanner,
  sampleBytes,
  utf8Chunks,
} from '../../csv/index.js';
import { exportFormatOf, type ExportLoader } from './exports/loader.js';
import { type Column, looksLikeHeader, parseHeader } from './header.js';
import { type BadRow, type ImportState, type RowLoader, rowLoader } from './rows.js';
import type { ImportObserver, Source } from './settings.js';

interface Table {
  readonly cells: readonly string[];
  readonly columns: readonly Column[];
  readonly load: RowLoader;
}

export class SourceReader {
  #dialect: Dialect | null = null;
  #table: Table | null = null;
  #file = '';
  #headerLine = 1;
  /** Whether no row of this file has been taken. */
  #isAtTop = true;

  constructor(
    readonly source: Source,
    readonly state: ImportState,
    readonly observer: ImportObserver,
    readonly exports: ExportLoader,
  ) {}

  async read(): Promise<void> {
    for (const file of this.source.files) {
      this.#file = file;
      this.#isAtTop = true;
      try {
        await this.#readFile();
      } catch (cause) {
        throw cause instanceof InputError ? new Error(cause.describe(file), { cause }) : cause;
      }
    }
  }

  async *#countedChunks(): Chunks {
    for await (const chunk of fileChunks(this.#file)) {
      this.observer.read(this.#file, chunk.length);
      yield chunk;
    }
  }

  async #readFile(): Promise<void> {
    const options = { encoding: this.state.settings.inputEncoding, encodingHint: 'add --input-encoding=windows-1252' };
    const [head, text] = await peek(utf8Chunks(this.#countedChunks(), options), sampleBytes);
    try {
      const start = head.toString('utf8', 0, sampleBytes);
      // After a header, a file is more rows, whatever they look like.
      if (this.#table === null && exportFormatOf(start) !== null) {
        return await this.exports.read(this.#file, start, text, this.source.kind === 'nodes' ? this.source.tokens : []);
      }
      if (this.source.kind === 'graph') {
        const found = start.trim() === '' ? 'is empty' : `starts with ${JSON.stringify(start.slice(0, 20))}`;
        throw new InputError(
          `the file ${found}, so it is neither JSON nor GraphML; CSV files follow --nodes or --relationships`,
          1,
        );
      }
      const firstLine = this.#dialect === null ? this.#chooseDialect(head).firstLine : this.#firstLineOf(head);
      for await (const scanner of feed(new RecordScanner(this.#dialect!), text)) this.#takeRows(scanner, firstLine);
    } finally {
      await closeChunks(text);
    }
    if (this.#table === null) throw new InputError('the file is empty, and it should start with a header');
  }

  #chooseDialect(head: Buffer): Layout {
    const { delimiter, quote, legacyStyleQuoting, trimStrings } = this.state.settings;
    const dialect = { quote, backslashEscapes: legacyStyleQuoting, skipLeadingSpaces: trimStrings };
    const layout = detectLayout(head, {
      ...dialect,
      separator: delimiter,
      hasHeader: true,
      isHeader: looksLikeHeader,
      separatorHint: (separator) => `--delimiter='${separator.replace('\t', 'TAB')}'`,
    });
    const { separator, firstLine, spacedHeader } = layout;
    this.#dialect = { ...dialect, separator, skipLeadingSpaces: trimStrings || spacedHeader };
    this.#headerLine = firstLine;
    const note = (text: string): void => this.observer.note(`${this.#file}: ${text}`);
    if (separator !== (delimiter ?? ',')) note(`the separator is ${JSON.stringify(separator)}`);
    if (firstLine > 1) note(`the header is on line ${firstLine}; the lines above it are left out`);
    return layout;
  }

  /** A later file may repeat the first one's title along with its header. */
  #firstLineOf(head: Buffer): number {
    if (this.#headerLine === 1) return 1;
    const row = new RecordScanner(this.#dialect!);
    row.feed(head);
    if (head.length < sampleBytes) row.end();
    while (row.line < this.#headerLine && row.next());
    return row.line === this.#headerLine && this.#repeatsHeader(row, this.#table!) ? row.line : 1;
  }

  #takeRows(row: RecordScanner, firstLine: number): void {
    const { multilineFields } = this.state.settings;
    while (row.next()) {
      if (row.line < firstLine || row.isBlank()) continue;
      try {
        if (!multilineFields && row.spansLines) {
          throw new InputError('a quoted field runs past the end of the line, and --multiline-fields is false');
        }
        const table = this.#table;
        if (table === null) this.#table = this.#readHeader(row);
        else if (!this.#isAtTop || !this.#repeatsHeader(row, table)) {
          if (row.fieldCount > table.columns.length) this.#checkExtraFields(row, table.columns.length);
          const fault = table.load(row);
          if (fault !== null) this.#skip(fault, row.line);
        }
        this.#isAtTop = false;
      } catch (error) {
        if (error instanceof InputError) error.line ??= row.line;
        throw error;
      }
    }
  }

  #readHeader(row: RecordScanner): Table {
    const cells = row.texts().map((cell) => cell ?? '');
    if (cells.length === 1 && /:(ID|LABEL)\b.*[,;\t|]|[,;\t|].*:(ID|LABEL)\b/i.test(cells[0].replace(/\{.*?\}/g, ''))) {
      throw new InputError('the header was read as one column; check the separator (--delimiter)');
    }
    const columns = parseHeader(cells, this.source);
    const number = columns.every(({ role }) => role !== 'id') && cells.find((cell) => /^-?\d+(\.\d+)?$/.test(cell));
    if (number) {
      this.observer.note(
        `${this.#file}: line ${row.line} is taken for the header, and "${number}" for a property's name. ` +
          'If it is data, name a header file and a comma before this one',
      );
    }
    return { cells, columns, load: rowLoader(columns, this.source, this.state) };
  }

  #repeatsHeader(row: RecordScanner, { cells }: Table): boolean {
    return cells.every((cell, field) => cell === (row.text(field) ?? ''));
  }

  #checkExtraFields(row: RecordScanner, columnCount: number): void {
    if (this.state.settings.ignoreExtraColumns) return;
    for (let field = columnCount; field < row.fieldCount; field++) {
      if (!row.text(field)?.trim()) continue;
      throw new InputError(
        `the row has ${row.fieldCount} fields and the header ${columnCount}. ` +
          'Put quotes around a value that contains the separator, or add --ignore-extra-columns',
        row.line,
        String(field + 1),
      );
    }
  }

  #skip({ message, column, flag, isTolerated }: BadRow, line: number): void {
    if (!isTolerated) throw new InputError(`${message} (${flag} leaves such rows out)`, line, column.title);
    this.observer.skipped(new InputError(message, line, column.title).describe(this.#file));
  }
}
