import {
  type Database,
  float,
  integer,
  isList,
  isNumber,
  toDouble,
  type TransactionOptions,
  type Value,
} from '../../core/index.js';
import { localRows } from '../catalog/local-rows.js';

/** The options of the statements that `--auto-index` runs. By this very object they are told from the users' own. */
export const ownStatements: TransactionOptions = { timeoutMs: 10 * 60_000, metadata: new Map([['app', 'auto-index']]) };

function toValue(given: unknown): Value {
  if (typeof given === 'bigint') return integer(given);
  if (typeof given === 'number') return float(given);
  if (Array.isArray(given)) return given.map(toValue);
  if (given === null || Object.getPrototypeOf(given) !== Object.prototype) return given as Value;
  return new Map(Object.entries(given as object).map(([key, item]) => [key, toValue(item)]));
}

function toPlain(value: Value): unknown {
  if (isList(value)) return value.map(toPlain);
  return isNumber(value) ? toDouble(value) : value;
}

/** Runs one of them with parameters and results such as a driver has, which is what the advisor works with. */
export async function plainRows(
  database: Database,
  text: string,
  parameters: Record<string, unknown> = {},
  options: TransactionOptions = ownStatements,
): Promise<unknown[][]> {
  const values = Object.fromEntries(Object.entries(parameters).map(([key, item]) => [key, toValue(item)]));
  return (await localRows(database, text, values, options)).map((row) => row.map(toPlain));
}
