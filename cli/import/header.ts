// A header cell is `name:type(id space){option: value}`, and each part may be missing.
import { InputError } from '../../csv/index.js';
import type { Source } from './settings.js';

const roles = ['id', 'start_id', 'end_id', 'label', 'type', 'ignore'] as const;
export type Role = (typeof roles)[number] | 'property';

export interface Column {
  /** From 0. */
  readonly index: number;
  /** For messages, such as `3 (born:int)`. */
  readonly title: string;
  readonly name: string;
  readonly role: Role;
  /** In lower case, such as `int` or `string[]`. */
  readonly type: string;
  /** Empty for the global one. */
  readonly idSpace: string;
  /** Keys are in lower case. */
  readonly options: ReadonlyMap<string, string>;
}

/** Reads the inside of `{crs: 'WGS-84', x: 1}`, as headers and points have it. Null if it is malformed. */
export function parseOptions(text: string): Map<string, string> | null {
  const options = new Map<string, string>();
  for (const entry of text.trim() === '' ? [] : text.split(',')) {
    const match = /^\s*(['"]?)([\w-]+)\1\s*:\s*(['"]?)(.*?)\3\s*$/.exec(entry);
    if (match === null) return null;
    options.set(match[2].toLowerCase(), match[4]);
  }
  return options;
}

function parseColumn(cell: string, index: number): Column {
  const title = cell === '' ? String(index + 1) : `${index + 1} (${cell})`;
  if (/:\s*\w+(\[\]|\(.*\))?\s*\{[^}]*$/.test(cell))
    throw new InputError('the options are not closed; put quotes around a cell that has several', undefined, title);
  const match = /^(.*?)\s*:\s*(\w+(?:\[\])?)(?:\((.*?)\))?\s*(?:\{(.*)\})?(?:\((.*?)\))?$/s.exec(cell);
  const [, name = cell, spelling = 'string', space, optionText = '', lateSpace] = match ?? [];
  const type = spelling.toLowerCase();
  const role = roles.find((candidate) => candidate === type) ?? (name === '' ? 'ignore' : 'property');
  const options = parseOptions(optionText);
  if (options === null) throw new InputError('options are written as {name: value, name: value}', undefined, title);
  return { index, title, name, role, type, idSpace: space ?? lateSpace ?? '', options };
}

/** Whether the cells name a column that only a header can have. Only capitals count: `rdfs:label` is data. */
export function looksLikeHeader(cells: readonly string[]): boolean {
  return cells.some((cell) => /:(ID|START_ID|END_ID|LABEL|TYPE)\s*(\(.*\))?\s*(\{.*\})?\s*$/.test(cell));
}

const foreignRoles: Record<Source['kind'], readonly Role[]> = {
  nodes: ['start_id', 'end_id', 'type'],
  relationships: ['id', 'label'],
  graph: [],
};

export function parseHeader(cells: readonly string[], source: Source): Column[] {
  const columns = cells.map((cell, index) => parseColumn(cell.trim(), index));
  const keys = new Set<string>();
  for (const { name, role, title } of columns) {
    if (foreignRoles[source.kind].includes(role)) {
      throw new InputError(
        `a file given with --${source.kind} cannot have a :${role.toUpperCase()} column`,
        undefined,
        title,
      );
    }
    if (name === '' || (role !== 'property' && role !== 'id')) continue;
    if (keys.has(name)) throw new InputError(`the header names the property "${name}" twice`, undefined, title);
    keys.add(name);
  }
  if (source.kind === 'nodes') return columns;

  const count = (role: Role): number => columns.filter((column) => column.role === role).length;
  if (count('start_id') === 0 || count('end_id') === 0) {
    const hint = columns.length === 1 ? '; it was read as one column, so check the separator (--delimiter)' : '';
    throw new InputError(`the header needs a :START_ID and an :END_ID column${hint}`);
  }
  if (count('type') > 1) throw new InputError('the header has more than one :TYPE column');
  if (count('type') === 0 && source.tokens.length === 0) {
    throw new InputError('the header has no :TYPE column; add one, or write --relationships=TYPE=FILE');
  }
  return columns;
}
