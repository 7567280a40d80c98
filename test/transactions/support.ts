// The database as a library, where a test decides exactly what happens in which order.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { createProcedureTable, Database, defineProcedure } from '#dist/core/index.js';

export { nextTurn };

export async function open(options: any = {}) {
  const database = await Database.open(options);
  onTestFinished(() => database.close());
  return database;
}

function toValue(value: any): any {
  if (Array.isArray(value)) return value.map(toValue);
  if (typeof value !== 'object' || value === null) return value;
  return new Map(Object.entries(value).map(([key, item]) => [key, toValue(item)]));
}

export async function pull(result: any, count = -1) {
  const rows: any[][] = [];
  const summary = await result.pull(count, { row: (values: any[]) => rows.push([...values]) > 0 });
  return { rows, summary };
}

/** `runner` is a database or a transaction. */
export async function run(runner: any, text: string, parameters: object = {}) {
  return pull(await runner.run(text, toValue(parameters)));
}

export const rows = async (runner: any, text: string, parameters = {}) => (await run(runner, text, parameters)).rows;
export const value = async (runner: any, text: string, parameters = {}) => (await rows(runner, text, parameters))[0][0];

/** The last part of the status code with which the work fails. */
export async function failure(work: Promise<unknown> | (() => unknown)) {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error: any) {
    if (error.code === undefined) throw error;
    return error.code.split('.').at(-1) as string;
  }
  return 'no failure';
}

/** Whether it is still unsettled after all that could run has run. */
export async function isWaiting(promise: Promise<unknown>) {
  let waiting = true;
  promise.then(
    () => (waiting = false),
    () => (waiting = false),
  );
  for (let turn = 0; turn < 30; turn++) await nextTurn();
  return waiting;
}

/** `CALL test.pause(name)` stops a statement halfway, until the test opens that gate for good. */
export class Gates {
  readonly procedures = createProcedureTable();
  readonly #gates = new Map<string, { opened: Promise<void>; open: () => void }>();

  constructor() {
    const gate = (name: string) => this.#gate(name);
    this.procedures.register(
      defineProcedure(
        'test.pause(name :: STRING) :: (passed :: BOOLEAN)',
        { mode: 'READ', description: 'Waits at a gate' },
        function* (_context: unknown, [name]: any[]) {
          yield gate(name).opened;
          yield [true];
        },
      ),
    );
  }

  open(name: string) {
    this.#gate(name).open();
  }

  #gate(name: string) {
    if (!this.#gates.has(name)) {
      let open!: () => void;
      const opened = new Promise<void>((resolve) => (open = resolve));
      this.#gates.set(name, { opened, open });
    }
    return this.#gates.get(name)!;
  }
}
