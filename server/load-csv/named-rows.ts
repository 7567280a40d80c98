import type { Value } from '../../core/index.js';
import type { RecordScanner } from '../../csv/index.js';

/** Also answers to the names as the header spells them, which a query that was written for Neo4j had to use. */
class TrimmedRow extends Map<string, Value> {
  constructor(private readonly trimmedNames: ReadonlyMap<string, string>) {
    super();
  }

  override get(name: string): Value | undefined {
    return super.get(this.trimmedNames.get(name) ?? name);
  }
}

/**
 * Makes the maps of `WITH HEADERS`. Spaces around every one of the names are the file's layout and are dropped, as is
 * the nameless and empty column that a separator at the end of each line makes.
 */
export function namedRows(spelled: readonly string[]): (row: RecordScanner) => Value {
  const isPadded =
    spelled.length > 1 &&
    (spelled.slice(1).every((name) => /^ /.test(name)) || spelled.every((name) => / $/.test(name)));
  const names = isPadded ? spelled.map((name) => name.trim().replace(/^"(.*)"$/, '$1')) : spelled;
  const trimmedNames = new Map(spelled.map((name, field) => [name, names[field]]));
  const optionalField = names.at(-1) === '' ? names.length - 1 : -1;
  return (row) => {
    const map = isPadded ? new TrimmedRow(trimmedNames) : new Map<string, Value>();
    for (let field = 0; field < names.length; field++) {
      if (field !== optionalField || !row.isNull(field)) map.set(names[field], row.text(field));
    }
    return map;
  };
}
