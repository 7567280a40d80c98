import { argumentError } from '../../core/index.js';

export const defaultDatabaseName = 'neo4j';
export const systemDatabaseName = 'system';

/** Checks the name of a new database by Neo4j's rule. Names ignore case, and are kept in lower case. */
export function checkedDatabaseName(name: string): string {
  const lowered = name.toLowerCase();
  if (/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/.test(lowered) && !lowered.startsWith(systemDatabaseName)) return lowered;
  throw argumentError(
    `'${name}' cannot name a database. A name has 3 to 63 ASCII letters, digits, dots and dashes, ` +
      "begins and ends with a letter or digit, and does not begin with 'system'.",
  );
}
