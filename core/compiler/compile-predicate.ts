import type { Expression, VariableId } from '../binder/index.js';
import type { FunctionEnvironment } from '../callables/index.js';
import type { Operator, Plan } from '../planner/index.js';
import { type ExecutionContext, Step } from '../runtime/index.js';
import type { Value } from '../values/index.js';
import type { CompileOptions } from './codegen/unit.js';
import { compileProgram } from './program.js';

/** Compiles a predicate that reads one variable, and no parameter or subquery, for use outside any statement. */
export function compilePredicate(
  predicate: Expression,
  variable: VariableId,
  options: CompileOptions,
): (environment: FunctionEnvironment, value: Value) => boolean {
  const operators: Operator[] = [{ kind: 'filter', predicate }];
  const plan = { operators, subqueries: new Map(), notes: new Map() } as Partial<Plan> as Plan;
  const program = compileProgram({ operators, inputs: [variable], outputs: [] }, plan, options);
  return (environment, value) => {
    const context = { graph: environment.graph, writer: null, environment } as ExecutionContext;
    const execution = program.start(context, [[value]]);
    let step: Step = Step.Tick;
    while (step === Step.Tick) step = execution.step(stopAtFirstRow);
    return step === Step.OutputFull;
  };
}

function stopAtFirstRow(): boolean {
  return false;
}
