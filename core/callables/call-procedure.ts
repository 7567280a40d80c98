import type { Graph } from '../store/index.js';
import { intercept, type Stream, SubAccount } from '../tasks/index.js';
import { estimateBytes, type Value } from '../values/index.js';
import { coerceArguments } from './coercion.js';
import type { CypherVersion, FunctionEnvironment } from './function.js';
import type { ProcedureDefinition, ProcedureRows } from './procedure.js';
import { reportPluginFailure, reportRefusal } from './refusal.js';
import type { CallingStatement, Session } from './session.js';

/** A smaller row is not worth charging. */
const chargedRowBytesMin = 16 * 1024;

/** The calling statement's environment, with an account for this one call. */
export class CallEnvironment implements FunctionEnvironment {
  readonly memory: SubAccount;
  readonly language: CypherVersion;
  readonly databaseName: string;
  readonly databaseId: string;
  readonly transactionStartMillis: number;
  readonly statementStartMillis: number;
  readonly #caller: FunctionEnvironment;

  constructor(caller: FunctionEnvironment) {
    this.#caller = caller;
    this.memory = new SubAccount(caller.memory);
    this.language = caller.language;
    this.databaseName = caller.databaseName;
    this.databaseId = caller.databaseId;
    this.transactionStartMillis = caller.transactionStartMillis;
    this.statementStartMillis = caller.statementStartMillis;
  }

  get graph(): Graph {
    return this.#caller.graph;
  }

  get session(): Session | undefined {
    return this.#caller.session;
  }

  get statement(): CallingStatement | undefined {
    return this.#caller.statement;
  }
}

/**
 * One call of a procedure. This fills in defaults, coerces the inputs, charges the rows for as long as the procedure
 * holds them, and releases the call's account however it ends.
 */
export function* callProcedure(
  { name, inputs: parameters, isPlugin }: ProcedureDefinition,
  environment: CallEnvironment,
  inputs: readonly Value[],
  call: (args: Value[]) => ProcedureRows,
): Stream<Value[]> {
  const { memory } = environment;
  const args = coerceArguments(environment, name, parameters, inputs);
  let rowBytes = 0;
  // What the procedure has charged is taken to be in its rows, so that nothing counts twice.
  const hold = (rows: Value): void => {
    if (rowBytes > 0) memory.release(rowBytes);
    rowBytes = 0;
    const uncharged = estimateBytes(rows) - memory.bytes;
    if (uncharged < chargedRowBytesMin) return;
    memory.charge(uncharged);
    rowBytes = uncharged;
  };
  try {
    const rows = call(args);
    if (rows === undefined) return;
    if ('next' in rows) {
      yield* intercept(rows, (resume) => {
        const step = resume();
        if (Array.isArray(step.value)) hold(step.value);
        return step;
      });
    } else {
      hold(rows);
      yield* rows;
    }
  } catch (error) {
    throw (isPlugin === true ? reportPluginFailure : reportRefusal)('procedure', name, error);
  } finally {
    memory.close();
  }
}
