export interface WebRequest {
  readonly method?: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
}

/** A URL, a path within the import folder, or the bytes themselves. */
export type FileSource = string | Uint8Array;

export interface OutputFile {
  write(bytes: Uint8Array): Promise<void>;
  /** Only now does the file appear under its name. */
  finish(): Promise<void>;
  /** Drops what was written, unless it has been finished. */
  discard(): void;
}

/**
 * What procedures may read and write. Reading follows the rules of LOAD CSV. Whoever stops reading early calls the
 * iterator's `return`.
 */
export interface Files {
  /** Unpacked and decoded, in pieces. */
  readText(source: FileSource, request?: WebRequest): AsyncIterable<string>;
  /** The records of delimited text, in batches. A field that is empty and not quoted is null. */
  readRecords(source: FileSource, separator: string, quote: string): AsyncIterable<(string | null)[][]>;
  create(name: string): Promise<OutputFile>;
}
