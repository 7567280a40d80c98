import type { CypherVersion, FunctionEnvironment, FunctionTable } from '../callables/index.js';
import { compileWithInputs } from '../compiler/index.js';
import { assert } from '../errors/index.js';
import type { RowConsumer } from '../index/index.js';
import { isPlanStale, type Plan, planUpkeep, type RowQuery } from '../planner/index.js';
import { type ExecutionHost, type Program, type RowSink, Step } from '../runtime/index.js';
import type { Graph } from '../store/index.js';
import { type Pollable, StatementMemory } from '../tasks/index.js';
import type { MapValue, MemoryAccount, Value } from '../values/index.js';

/** Plans are made again when counts have changed much. That is looked at after this many rows of input. */
const inputsPerCheck = 64;

const noOwner: Pollable = { poll() {} };

function neverCalled(): never {
  assert(false, 'a view calls no procedure and opens no file');
}

const host: ExecutionHost = { callProcedure: neverCalled, openCsv: neverCalled, runBatch: neverCalled };

/** A definition is evaluated long after its statement, so nothing in it may depend on a clock or on a database's name. */
export function environmentOf(graph: Graph, memory: MemoryAccount, language: CypherVersion): FunctionEnvironment {
  return {
    graph,
    memory,
    language,
    databaseName: '',
    databaseId: '',
    transactionStartMillis: 0,
    statementStartMillis: 0,
  };
}

/** What the queries of one view share. */
export interface UpkeepSetting {
  readonly variableNames: readonly (string | null)[];
  readonly functions: FunctionTable;
  readonly language: CypherVersion;
}

/** One of the queries that keep a view. It is planned and compiled when it is first run. */
export class UpkeepQuery {
  readonly #query: RowQuery;
  readonly #setting: UpkeepSetting;
  readonly #isCounted: boolean;
  #plan: Plan | null = null;
  #program: Program | null = null;
  #inputsToCheck = 0;

  /** With `isCounted`, each row ends with the number of matches that it stands for. */
  constructor(query: RowQuery, setting: UpkeepSetting, isCounted: boolean) {
    this.#query = query;
    this.#setting = setting;
    this.#isCounted = isCounted;
  }

  planOn(graph: Graph): Plan {
    if (this.#plan === null || isPlanStale(this.#plan, graph)) {
      this.#plan = planUpkeep(this.#query, this.#setting.variableNames, this.#isCounted, graph);
      this.#program = null;
    }
    return this.#plan;
  }

  /** `whenFull` runs each time that the sink asks for a stop. */
  *run(
    graph: Graph,
    inputs: readonly Value[][],
    literals: readonly Value[],
    sink: RowSink,
    whenFull: (() => Generator<void, void>) | null = null,
  ): Generator<void, void> {
    const { functions, language } = this.#setting;
    if ((this.#inputsToCheck -= this.#query.given.length === 0 ? Infinity : inputs.length) < 0) {
      this.planOn(graph);
      this.#inputsToCheck = inputsPerCheck;
    }
    this.#program ??= compileWithInputs(this.planOn(graph), this.#query.given, { functions, language, profile: false });
    const memory = new StatementMemory(Infinity, noOwner);
    const environment = environmentOf(graph, memory, language);
    const execution = this.#program.start(
      { graph, writer: null, parameters: noParameters, literals, environment, host },
      inputs,
    );
    try {
      for (let step = execution.step(sink); step !== Step.Done; step = execution.step(sink)) {
        if (step === Step.OutputFull) yield* whenFull!();
        else yield;
      }
    } finally {
      execution.close();
      memory.release(Infinity);
    }
  }

  /** Hands the rows to a view. Each ends with its count, which is taken times `sign`. */
  feed(
    graph: Graph,
    inputs: readonly Value[][],
    literals: readonly Value[],
    consumer: RowConsumer,
    sign: 1 | -1,
  ): Generator<void, void> {
    const sink: RowSink = (row) => consumer.add(row, sign * (row.pop() as number));
    return this.run(graph, inputs, literals, sink, () => consumer.flush());
  }
}

const noParameters: MapValue = new Map();
