import type { VariableId } from '../binder/index.js';
import type { Operator, OperatorOf } from '../planner/index.js';
import { type Code, js } from './codegen/code.js';
import type { Block } from './codegen/flow.js';
import type { Scope } from './codegen/scope.js';
import type { Stage } from './codegen/stage.js';
import { conditionMayFail, type Deferral } from './expressions/deferral.js';
import { aggregateSink } from './operators/aggregate.js';
import { eagerSink } from './operators/eager.js';
import { emitEarlyFilter, isMatching } from './operators/filter.js';
import { emitOperator } from './operators/operator.js';
import { sortSink } from './operators/sort.js';
import { emitRowTally } from './profile.js';

/** Emits the code that takes a row. An operator calls it exactly once, so no code is generated twice. */
export type Next = (scope: Scope) => void;

/** Emits the loop that gives a pipeline its rows. */
export type Source = (pipeline: Pipeline, next: Next) => void;

/** An operator that takes in all rows before it gives any. What it holds is in the frame, so `source` may be in another stage. */
export interface Sink {
  readonly take: Next;
  readonly source: Source;
}

type Breaker = OperatorOf<'aggregate' | 'sort' | 'eager'>;

const isBreaker = (operator: Operator): operator is Breaker =>
  operator.kind === 'aggregate' || operator.kind === 'sort' || operator.kind === 'eager';

/** The operators between two breakers, as one nest of loops. */
export class Pipeline {
  /** By `Presorted.read` of each read of a view or an index: the label that ends its present seek. */
  readonly seekExits = new Map<VariableId, Code>();
  /** By the variable that each index seek binds. */
  readonly cursors = new Map<VariableId, Code>();
  readonly #endings: (() => void)[] = [];

  constructor(
    readonly stage: Stage,
    /** The row of the enclosing query. */
    readonly outer: Scope,
    /** Breaking out of this label ends the pipeline's loops. */
    readonly exit: Code,
    readonly jump: (point: Code) => void,
    private readonly start: Block,
  ) {}

  /** Emits code that runs before the first row. */
  before<T>(emit: () => T): T {
    return this.stage.within(this.start, emit);
  }

  /**
   * Emits code that runs after the last row. Endings run in the order of these calls, so an operator that gives further
   * rows in its ending must call this before it emits the operators that follow it.
   */
  after(emit: () => void): void {
    this.#endings.push(emit);
  }

  end(): void {
    for (const emit of this.#endings) emit();
  }
}

function sinkOf(breaker: Breaker, pipeline: Pipeline): Sink {
  if (breaker.kind === 'aggregate') return aggregateSink(breaker, pipeline);
  return breaker.kind === 'sort' ? sortSink(breaker, pipeline) : eagerSink(breaker, pipeline);
}

/** Splits operators into pipelines, each ending in a breaker. The last has no breaker, and may be empty. */
export function splitPipelines(operators: readonly Operator[]): Operator[][] {
  const pipelines: Operator[][] = [[]];
  for (const operator of operators) {
    pipelines[pipelines.length - 1].push(operator);
    if (isBreaker(operator)) pipelines.push([]);
  }
  return pipelines;
}

export const singleRow: Source = (pipeline, next) => next(pipeline.outer.nested());

/** Emits one pipeline. Its rows go to its breaker, whose source is returned, or else to `last`. */
export function emitPipeline(
  operators: readonly Operator[],
  source: Source,
  outer: Scope,
  stage: Stage,
  last: Next,
): Source {
  let following = singleRow;
  const enclosing = stage.operator;
  stage.labelled(() => {
    const start = stage.reserve();
    stage.withJumps((jump) => {
      let pipeline!: Pipeline;
      const tallied =
        (operator: Operator, next: Next, where: Stage): Next =>
        (scope) => {
          emitRowTally(operator, js`1`, where);
          const current = where.operator;
          next(scope);
          where.operator = current;
        };
      const emitFrom =
        (index: number, held: readonly Deferral[] = []): Next =>
        (scope) => {
          const operator = operators[index];
          if (!isMatching(operator)) for (const deferral of held) deferral.raise();
          stage.operator = operator ?? enclosing;
          if (operator === undefined) return last(scope);
          const after = (...more: Deferral[]): Next =>
            tallied(operator, emitFrom(index + 1, isMatching(operator) ? [...held, ...more] : []), stage);
          if (
            operator.kind === 'filter' &&
            isMatching(operators[index + 1]) &&
            conditionMayFail(operator.predicate, scope)
          ) {
            return emitEarlyFilter(operator.predicate, scope, stage, (deferral) => after(deferral)(scope));
          }
          if (!isBreaker(operator)) return emitOperator(operator, scope, pipeline, after());
          const sink = sinkOf(operator, pipeline);
          sink.take(scope);
          following = (reader, next) => sink.source(reader, tallied(operator, next, reader.stage));
        };
      stage.labelled((exit) => source((pipeline = new Pipeline(stage, outer, exit, jump, start)), emitFrom(0)));
      pipeline.end();
    });
  });
  stage.operator = enclosing;
  return following;
}

/** Emits a nested query inside the current function. Its rows do not inherit the outer row's weight. */
export function emitOperators(operators: readonly Operator[], outer: Scope, stage: Stage, next: Next): void {
  splitPipelines(operators).reduce<Source>(
    (source, piece) => emitPipeline(piece, source, outer, stage, next),
    singleRow,
  );
}
