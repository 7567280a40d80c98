import { InputError, type RecordScanner } from '../../csv/index.js';
import type { Column } from './header.js';
import type { IdSpace } from './id-space.js';
import { parseInteger, quickInteger } from './numbers.js';

/** Reads the id in a row's :ID, :START_ID or :END_ID columns. As in Neo4j, several columns are joined into one id. */
export class IdReader {
  /** The id that was last read is this number or, if that is NaN, this range of bytes. */
  #integer = NaN;
  #bytes: Buffer = Buffer.alloc(0);
  #start = 0;
  #end = 0;
  readonly #field: number;
  readonly #isInteger: boolean;
  readonly #isPlain: boolean;

  constructor(
    readonly columns: readonly Column[],
    readonly space: IdSpace,
    readonly trims: boolean,
  ) {
    this.#field = columns[0].index;
    this.#isInteger = space.idType === 'integer';
    this.#isPlain = columns.length === 1 && (this.#isInteger || !trims);
  }

  /** False if the row has no id. */
  read(row: RecordScanner): boolean {
    const field = this.#field;
    if (this.#isPlain && field < row.fieldCount && row.starts[field] < row.ends[field]) {
      if (this.#isInteger) {
        this.#integer = quickInteger(row.bytes, row.starts[field], row.ends[field]);
        if (!Number.isNaN(this.#integer)) return true;
      } else if (!row.hasEscapes(field)) {
        this.#bytes = row.bytes;
        this.#start = row.starts[field];
        this.#end = row.ends[field];
        return true;
      }
    }
    return this.#readText(this.text(row));
  }

  #readText(text: string): boolean {
    if (text === '') return false;
    let id: string | number | bigint = text;
    try {
      if (this.#isInteger) id = parseInteger(text);
    } catch (error) {
      throw new InputError(`${(error as Error).message}, and the id type is integer`, undefined, this.columns[0].title);
    }
    this.#integer = typeof id === 'number' ? id : NaN;
    this.#bytes = Buffer.from(String(id));
    this.#start = 0;
    this.#end = this.#bytes.length;
    return true;
  }

  text(row: RecordScanner): string {
    const parts = this.columns.map(({ index }) => row.text(index) ?? '');
    return (this.trims || this.#isInteger ? parts.map((part) => part.trim()) : parts).join('');
  }

  /** The node with the id that was last read, or `absent`. */
  find(): number {
    if (!Number.isNaN(this.#integer)) return this.space.integers.get(this.#integer);
    return this.space.strings.get(this.#bytes, this.#start, this.#end);
  }

  /** Gives the id that was last read to a node. False if another has it. */
  claim(node: number): boolean {
    if (!Number.isNaN(this.#integer)) return this.space.integers.add(this.#integer, node);
    return this.space.strings.add(this.#bytes, this.#start, this.#end, node);
  }

  /** Such as `"7" in the id space Person`. */
  describe(row: RecordScanner): string {
    return `${JSON.stringify(this.text(row))}${this.space.name === '' ? '' : ` in the id space ${this.space.name}`}`;
  }
}
