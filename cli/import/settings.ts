export type IdType = 'string' | 'integer';

/** One `--nodes` or `--relationships` argument: files that are read as one, the first starting with the header. */
export interface Source {
  readonly kind: 'nodes' | 'relationships';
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
