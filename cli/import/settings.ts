export type IdType = 'string' | 'integer';

/** One `--nodes`, `--relationships` or `--graph` argument: files that are read as one, the first starting with the header. */
export interface Source {
  /** A `graph` is an export, which holds both. */
  readonly kind: 'nodes' | 'relationships' | 'graph';
  /** The labels of every node, or the type of relationships that name none. */
  readonly tokens: readonly string[];
  readonly files: readonly string[];
}

export interface ImportSettings {
  /** Without it, a comma unless the header plainly has another. */
  readonly delimiter: string | undefined;
  readonly arrayDelimiter: string;
  readonly quote: string;
  readonly inputEncoding: string | undefined;
  readonly idType: IdType;
  readonly legacyStyleQuoting: boolean;
  readonly multilineFields: boolean;
  readonly trimStrings: boolean;
  readonly ignoreEmptyStrings: boolean;
  readonly ignoreExtraColumns: boolean;
  readonly normalizeTypes: boolean;
  readonly skipBadRelationships: boolean;
  readonly skipDuplicateNodes: boolean;
}

export interface ImportObserver {
  /** So many more bytes of the file, as it is on disk, have been read. */
  read(file: string, byteCount: number): void;
  /** Something that the import decided for itself. */
  note(text: string): void;
  /** May throw, to end the import. */
  skipped(text: string): void;
}
