import type { VariableId } from '../binder/index.js';
import { DatabaseError } from '../errors/index.js';
import type { Plan } from '../planner/index.js';
import type { Execution, ExecutionContext, Program } from '../runtime/index.js';
import { withoutPausing } from '../tasks/index.js';
import type { CompileOptions } from './codegen/unit.js';
import { compileInSlices, compileProgram } from './program.js';

/** Belongs to one database, whose token ids it remembers. Any number of executions may run at once. */
export interface CompiledQuery {
  start(context: ExecutionContext): Execution;
}

export function compilePlan(plan: Plan, options: CompileOptions): CompiledQuery {
  return withoutPausing(compilePlanInSlices(plan, options));
}

export function* compilePlanInSlices(plan: Plan, options: CompileOptions): Generator<void, CompiledQuery> {
  try {
    return yield* compileInSlices({ operators: plan.operators, inputs: null, outputs: plan.results }, plan, options);
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    const message = 'The statement has too many clauses or pattern parts in a row to be compiled. Split it up.';
    throw new DatabaseError('Neo.ClientError.Statement.SemanticError', message, { cause });
  }
}

/** For a plan that starts from rows of some variables, which each execution is given. */
export function compileWithInputs(plan: Plan, inputs: readonly VariableId[], options: CompileOptions): Program {
  return compileProgram({ operators: plan.operators, inputs, outputs: plan.results }, plan, options);
}
