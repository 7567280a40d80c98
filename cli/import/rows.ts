// Turns rows into nodes and relationships, by what the header says of each column.
import type { GraphBuilder } from '../../core/index.js';
import { InputError, type RecordScanner } from '../../csv/index.js';
import type { Column, Role } from './header.js';
import { IdReader } from './id-reader.js';
import { absent, IdSpace } from './id-space.js';
import type { IdType, ImportSettings, Source } from './settings.js';
import { type FieldReader, fieldReader } from './values.js';

export interface ImportState {
  readonly settings: ImportSettings;
  readonly builder: GraphBuilder;
  readonly idSpaces: Map<string, IdSpace>;
  propertyCount: number;
}

/** A fault that a flag allows the import to pass over. */
export interface BadRow {
  readonly message: string;
  readonly column: Column;
  readonly flag: string;
  readonly isTolerated: boolean;
}

/** Returns the fault if the row was left out. */
export type RowLoader = (row: RecordScanner) => BadRow | null;

const withRole = (columns: readonly Column[], role: Role): Column[] => columns.filter((column) => column.role === role);

function idTypeOf({ options, title }: Column, settings: ImportSettings): IdType {
  const named = options.get('id-type')?.toLowerCase() ?? settings.idType;
  if (named === 'string') return named;
  if (['integer', 'long', 'int', 'short', 'byte'].includes(named)) return 'integer';
  throw new InputError(`"${named}" is not an id type; use string or long`, undefined, title);
}

function idReader(columns: readonly Column[], { idSpaces, settings }: ImportState): IdReader {
  const [{ idSpace, role, title }] = columns;
  const fail = (message: string): InputError => new InputError(message, undefined, title);
  if (columns.some((column) => column.idSpace !== idSpace)) throw fail('the columns of one id must share an id space');
  if (role === 'id') {
    const idType = columns.length > 1 ? 'string' : idTypeOf(columns[0], settings);
    if (!idSpaces.has(idSpace)) idSpaces.set(idSpace, new IdSpace(idSpace, idType));
    if (idSpaces.get(idSpace)!.idType !== idType) throw fail('an earlier file gave this id space another id type');
  }
  const space = idSpaces.get(idSpace);
  if (space !== undefined) return new IdReader(columns, space, settings.trimStrings);
  const known = [...idSpaces.keys()].map((name) => `:ID${name && `(${name})`}`).join(', ');
  throw fail(`no node file has an :ID${idSpace && `(${idSpace})`} column${known && `; they have ${known}`}`);
}

function propertyLoader(
  columns: readonly Column[],
  state: ImportState,
  ofNodes: boolean,
): (row: RecordScanner, entity: number) => void {
  const { builder, settings } = state;
  const stored = columns.filter(({ role, name }) => role === 'property' || (role === 'id' && name !== ''));
  const keys = stored.map(({ name }) => builder.tokens.keys.intern(name));
  const readers: FieldReader[] = stored.map((column) => {
    const type = column.role === 'id' ? (idTypeOf(column, settings) === 'integer' ? 'long' : 'string') : column.type;
    return fieldReader({ ...column, type }, settings, builder.draft);
  });
  return (row, entity) => {
    for (let at = 0; at < readers.length; at++) {
      const value = readers[at](row);
      if (value === null) continue;
      state.propertyCount++;
      if (ofNodes) builder.setNodeProperty(entity, keys[at], value);
      else builder.setRelationshipProperty(entity, keys[at], value);
    }
  };
}

function labelReader(columns: readonly Column[], source: Source, state: ImportState): (row: RecordScanner) => number[] {
  const tokensOf = (names: readonly string[]): number[] =>
    names.map((name) => state.builder.tokens.labels.intern(name));
  const common = tokensOf(source.tokens);
  if (columns.length === 0) return () => common;
  const { arrayDelimiter } = state.settings;
  const known = new Map<string, number[]>();
  return (row) => {
    let text = '';
    for (const { index } of columns) text += (row.text(index) ?? '') + arrayDelimiter;
    let labels = known.get(text);
    if (labels === undefined) {
      const names = text.split(arrayDelimiter).map((name) => name.trim());
      known.set(text, (labels = [...common, ...tokensOf(names.filter(Boolean))]));
    }
    return labels;
  };
}

function nodeLoader(columns: readonly Column[], source: Source, state: ImportState): RowLoader {
  const { builder, settings } = state;
  const idColumns = withRole(columns, 'id');
  const id = idColumns.length > 0 ? idReader(idColumns, state) : null;
  const labelsOf = labelReader(withRole(columns, 'label'), source, state);
  const loadProperties = propertyLoader(columns, state, true);
  return (row) => {
    if (id !== null && id.read(row) && !id.claim(builder.nodeCount)) {
      const message = `an earlier node has the id ${id.describe(row)}`;
      return {
        message,
        column: idColumns[0],
        flag: '--skip-duplicate-nodes',
        isTolerated: settings.skipDuplicateNodes,
      };
    }
    loadProperties(row, builder.addNode(labelsOf(row)));
    return null;
  };
}

function relationshipLoader(columns: readonly Column[], source: Source, state: ImportState): RowLoader {
  const { builder, settings } = state;
  const { types } = builder.tokens;
  const starts = idReader(withRole(columns, 'start_id'), state);
  const ends = idReader(withRole(columns, 'end_id'), state);
  const typeColumn = withRole(columns, 'type').at(0);
  const defaultType = source.tokens.length > 0 ? types.intern(source.tokens[0]) : absent;
  const loadProperties = propertyLoader(columns, state, false);
  const bad = (message: string, column: Column): BadRow => ({
    message,
    column,
    flag: '--skip-bad-relationships',
    isTolerated: settings.skipBadRelationships,
  });
  const dangling = (id: IdReader, row: RecordScanner): BadRow =>
    bad(id.read(row) ? `no node has the id ${id.describe(row)}` : 'the id is empty', id.columns[0]);

  return (row) => {
    const start = starts.read(row) ? starts.find() : absent;
    if (start === absent) return dangling(starts, row);
    const end = ends.read(row) ? ends.find() : absent;
    if (end === absent) return dangling(ends, row);
    const typeName = typeColumn === undefined ? undefined : row.text(typeColumn.index)?.trim();
    const type = typeName ? types.intern(typeName) : defaultType;
    if (type === absent) return bad('the type is empty', typeColumn!);
    loadProperties(row, builder.addRelationship(type, start, end));
    return null;
  };
}

export function rowLoader(columns: readonly Column[], source: Source, state: ImportState): RowLoader {
  return (source.kind === 'nodes' ? nodeLoader : relationshipLoader)(columns, source, state);
}
