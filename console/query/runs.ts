import { changes, database } from '../api/session.js';
import { splitStatements, withMode } from '../cypher/statements.js';
import { Cell, Observable } from '../ui/cell.js';
import { evaluateParameters, Execution } from './execution.js';
import type { Script } from './workbook.js';

export type Mode = 'EXPLAIN' | 'PROFILE' | null;

/** Older results are closed, to bound the page's memory. */
const [runsMax, keptRowsMax] = [20, 300_000];
let lastId = 0;

/** A script's statements, each in a transaction of its own. The first that fails ends it. */
export class Run extends Observable {
  readonly id = ++lastId;
  readonly script: Script;
  readonly mode: Mode;
  readonly database: string;
  readonly executions: readonly Execution[];
  readonly #aborter = new AbortController();
  isRunning = true;

  constructor(script: Script, mode: Mode, databaseName: string) {
    super();
    [this.script, this.mode, this.database] = [script, mode, databaseName];
    this.executions = splitStatements(script.text).map(({ text }) => new Execution(mode ? withMode(text, mode) : text));
  }

  async start(): Promise<void> {
    const { signal } = this.#aborter;
    const parameters = evaluateParameters(this.script.parameters, this.database, signal);
    let goesOn = true;
    for (const execution of this.executions) {
      if (goesOn) await execution.run(this.database, parameters, signal);
      else execution.skip();
      goesOn = execution.state === 'done';
      this.changed();
    }
    if (this.executions.some(({ mayHaveWritten }) => mayHaveWritten)) changes.value++;
    this.isRunning = false;
    this.changed();
  }

  cancel(): void {
    this.#aborter.abort();
  }
}

/** The results on the page, newest first. */
export class Runs extends Cell<readonly Run[]> {
  /** How many were closed to make room. */
  closedCount = 0;

  constructor() {
    super([]);
  }

  /** With `replaced`, it takes that one's place and database. */
  start(script: Script, mode: Mode = null, replaced?: Run): void {
    const run = new Run(script, mode, replaced?.database ?? database.value);
    if (run.executions.length === 0) return;
    replaced?.cancel();
    const all = replaced ? this.value.map((one) => (one === replaced ? run : one)) : [run, ...this.value];
    let rows = 0;
    const kept = all.filter((one, at) => {
      for (const execution of one.executions) rows += execution.rows.length;
      return one.isRunning || (at < runsMax && rows <= keptRowsMax);
    });
    this.closedCount += all.length - kept.length;
    this.value = kept;
    void run.start();
  }

  close(run: Run): void {
    run.cancel();
    this.value = this.value.filter((one) => one !== run);
  }

  cancelNewest(): void {
    this.value.find(({ isRunning }) => isRunning)?.cancel();
  }
}
