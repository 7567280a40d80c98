/**
 * `x <> 0 AND 10 / x > 1` must not fail, in whichever order it is written or planned. So, as in Neo4j, the error of one
 * condition is held back while the others are tried, and is raised only if none of them decides the matter.
 */
import type { Expression } from '../../binder/index.js';
import { type Code, js } from '../codegen/code.js';
import { isEntity, type Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';

export function mayFail(expression: Expression, scope: Scope): boolean {
  switch (expression.kind) {
    case 'literal':
    case 'float':
    case 'parameter':
    case 'variable':
    case 'attempt':
      return false;
    case 'property':
    case 'hasLabels':
      return expression.subject.kind !== 'variable' || !isEntity(scope.get(expression.subject.variable));
    case 'compare':
      return mayFail(expression.left, scope) || mayFail(expression.right, scope);
    case 'isNull':
    case 'isType':
      return mayFail(expression.operand, scope);
    case 'not':
      return conditionMayFail(expression.operand, scope);
    case 'and':
    case 'or':
      return expression.operands.some((operand) => conditionMayFail(operand, scope));
    default:
      return true;
  }
}

/** Like `mayFail`, but a parameter, variable or property also fails as a condition if it is not a boolean. */
export function conditionMayFail(condition: Expression, scope: Scope): boolean {
  return ['parameter', 'variable', 'property'].includes(condition.kind) || mayFail(condition, scope);
}

/** The first error of some conditions that are tried one after another. */
export class Deferral {
  readonly #fallible: readonly Expression[];
  readonly #stage: Stage;
  readonly #error: Code | null;

  /** `conditions` leaves out the last one: no later condition could decide, so its error is not deferred. */
  constructor(conditions: readonly Expression[], scope: Scope, stage: Stage) {
    this.#fallible = conditions.filter((condition) => conditionMayFail(condition, scope));
    this.#stage = stage;
    this.#error = this.#fallible.length === 0 ? null : stage.declare(js`null`);
  }

  holdsBack(condition: Expression): boolean {
    return this.#fallible.includes(condition);
  }

  /** Emits `body` in a `try` that records the error instead of raising it. */
  attempt(body: () => void): void {
    this.#stage.try(body, (error) => js`${this.#error!} = deferredError(${this.#error!}, ${error});`);
  }

  /** Raises the recorded error, if any. Emit it where no condition has decided the result. */
  raise(): void {
    if (this.#error !== null) this.#stage.line(js`if (${this.#error} !== null) throw ${this.#error};`);
  }
}
