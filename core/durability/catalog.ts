/** The one plain file of a data folder. It names the format, so it is read before anything else is touched. */
import { corruptError } from './errors.js';
import { checkFormatVersion, crc32, FORMAT_VERSION } from './format.js';

export interface Catalog {
  /** Each database's folder is named by its id, so that a name never becomes a path. */
  readonly databases: readonly { readonly name: string; readonly id: number }[];
  /** The ids of folders that are half made or half removed. Opening removes them. */
  readonly discarded: readonly number[];
  readonly nextId: number;
  /** What belongs to no database, such as the users. */
  readonly system: Readonly<Record<string, unknown>>;
}

export const emptyCatalog: Catalog = { databases: [], discarded: [], nextId: 1, system: {} };

export function encodeCatalog(catalog: Catalog): string {
  return `${JSON.stringify({ format: FORMAT_VERSION, checksum: crc32(JSON.stringify(catalog)), catalog }, null, 2)}\n`;
}

export interface StoredCatalog {
  readonly format: number;
  readonly catalog: Catalog;
}

export function decodeCatalog(text: string, place: string): StoredCatalog {
  let file: { format?: unknown; checksum?: unknown; catalog?: Catalog } | null;
  try {
    file = JSON.parse(text.replace(/^\uFEFF/, '')) as typeof file;
  } catch (error) {
    throw corruptError(place, 'magpie.json is not JSON', error);
  }
  checkFormatVersion(file?.format, place);
  if (file?.catalog === undefined || file.checksum !== crc32(JSON.stringify(file.catalog))) {
    throw corruptError(place, 'the checksum of magpie.json is wrong');
  }
  return { format: file.format as number, catalog: file.catalog };
}
