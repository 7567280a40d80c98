import type { Database, TransactionOptions, Value } from '../../core/index.js';

/** Runs one statement on a database of this process, in auto-commit, and gathers its rows. */
export async function localRows(
  database: Database,
  text: string,
  parameters: Record<string, Value> = {},
  options?: TransactionOptions,
): Promise<Value[][]> {
  const rows: Value[][] = [];
  const result = await database.run(text, new Map(Object.entries(parameters)), options);
  await result.pull(-1, { row: (values) => rows.push([...values]) > 0 });
  return rows;
}
