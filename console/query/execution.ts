import { ServerError } from '../api/connection.js';
import { stream, type Summary, typedRows } from '../api/query.js';
import type { Properties, Row } from '../api/values.js';
import { asMapLiteral } from '../cypher/statements.js';
import { Observable } from '../ui/cell.js';

/** Further rows are counted and not kept. To stop reading would roll back a statement that writes. */
export const rowsMax = 100_000;
/** Of the rows' JSON. */
const lengthMax = 100_000_000;
const showEveryMs = 200;

/** The server reads the map, so that a parameter can be of any type, and exact. */
export async function evaluateParameters(written: string, database: string, signal: AbortSignal): Promise<Properties> {
  if (written.trim() === '') return {};
  try {
    const [[map]] = await typedRows(`RETURN ${asMapLiteral(written)}`, { database, signal, isReadOnly: true });
    if (map.$type !== 'Map') throw new Error('This is not one.');
    return map._value;
  } catch (cause) {
    if (cause instanceof ServerError && !cause.code.includes('.Statement.')) throw cause;
    const reason = (cause as Error).message.replace(/ \(line \d+[^]*/, '');
    throw new Error(`The parameters must be a map, such as {name: 'Jay', limit: 10}. ${reason}`, { cause });
  }
}

/** One statement, from its turn in a script to its last row. */
export class Execution extends Observable {
  readonly statement: string;
  state: 'waiting' | 'running' | 'done' | 'failed' | 'cancelled' | 'skipped' = 'waiting';
  fields: readonly string[] = [];
  readonly rows: Row[] = [];
  /** With those that were not kept. */
  rowCount = 0;
  summary: Summary = {};
  error: Error | null = null;
  elapsedMs = 0;

  constructor(statement: string) {
    super();
    this.statement = statement;
  }

  get isPending(): boolean {
    return this.state === 'waiting' || this.state === 'running';
  }

  /** One that did not finish may have committed some batches. */
  get mayHaveWritten(): boolean {
    const { counters } = this.summary;
    return counters === undefined || Boolean(counters.containsUpdates || counters.containsSystemUpdates);
  }

  async run(database: string, parameters: Promise<Properties>, signal: AbortSignal): Promise<void> {
    let [began, length] = [performance.now(), 0];
    const show = (state: Execution['state']): void => {
      [this.state, this.elapsedMs] = [state, performance.now() - began];
      this.changed();
    };
    show('running');
    const timer = setInterval(() => show('running'), showEveryMs);
    try {
      const options = { database, parameters: await parameters, signal, isUsers: true };
      began = performance.now();
      this.summary = await stream(this.statement, options, {
        fields: (fields) => (this.fields = fields),
        row: (parse, rowLength) => {
          if (this.rowCount++ < rowsMax && length < lengthMax) this.rows.push(parse());
          length += rowLength;
        },
      });
      show('done');
    } catch (error) {
      if (!signal.aborted) this.error = error as Error;
      show(signal.aborted ? 'cancelled' : 'failed');
    } finally {
      clearInterval(timer);
    }
  }

  skip(): void {
    this.state = 'skipped';
    this.changed();
  }
}
