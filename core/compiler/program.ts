import type { VariableId } from '../binder/index.js';
import { type Operator, type Plan, tallyCount } from '../planner/index.js';
import { Program, type StageFunction, Step } from '../runtime/index.js';
import { withoutPausing } from '../tasks/index.js';
import { js } from './codegen/code.js';
import { box, Scope, valueOf } from './codegen/scope.js';
import { Stage } from './codegen/stage.js';
import { type CompileOptions, Unit } from './codegen/unit.js';
import { emitPipeline, singleRow, type Source, splitPipelines } from './pipeline.js';

export interface ProgramShape {
  readonly operators: readonly Operator[];
  /** The columns of the rows that the program is started with, or null to start from one empty row. */
  readonly inputs: readonly VariableId[] | null;
  /** Null if it gives no rows. */
  readonly outputs: readonly VariableId[] | null;
}

function writes(operator: Operator): boolean {
  if (operator.kind === 'procedure') return operator.writes;
  if (operator.kind === 'union') return operator.branches.some((branch) => branch.operators.some(writes));
  if (operator.kind === 'apply' || operator.kind === 'optional') return operator.operators.some(writes);
  return ['create', 'merge', 'set', 'delete', 'batches'].includes(operator.kind);
}

function inputRows(inputs: readonly VariableId[]): Source {
  return ({ stage, outer }, next) =>
    stage.count(js`frame.inputs.length`, (index) => {
      const scope = outer.nested();
      inputs.forEach((variable, column) =>
        scope.set(variable, valueOf(stage.declare(js`frame.inputs[${index}][${column}]`))),
      );
      next(scope);
    });
}

/** The functions of a long program are linked in groups of this much source, with a pause after each. */
const linkedCharactersMax = 1 << 15;

/** Compiles each top-level pipeline to one function. */
export function* compileInSlices(
  { operators, inputs, outputs }: ProgramShape,
  plan: Plan,
  options: CompileOptions,
): Generator<void, Program> {
  const unit = new Unit(plan, options);
  const stages: StageFunction[] = [];
  let unlinked: string[] = [];
  let source = inputs === null ? singleRow : inputRows(inputs);
  for (const piece of splitPipelines(operators)) {
    if (unlinked.reduce((sum, { length }) => sum + length, 0) > linkedCharactersMax) {
      yield;
      stages.push(...unit.link(unlinked));
      unlinked = [];
      yield;
    }
    const stage = new Stage(unit, piece.some(writes));
    source = emitPipeline(piece, source, new Scope(), stage, (row) => {
      if (outputs !== null)
        stage.pauseIf(js`!frame.sink([${outputs.map((variable) => box(row.get(variable)))}])`, Step.OutputFull);
    });
    unlinked.push(stage.render());
  }
  stages.push(...unit.link(unlinked));
  return new Program(stages, unit.slotCount, options.profile ? tallyCount(plan) : null);
}

export function compileProgram(shape: ProgramShape, plan: Plan, options: CompileOptions): Program {
  return withoutPausing(compileInSlices(shape, plan, options));
}
