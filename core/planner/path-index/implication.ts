import type { ComparisonOperator, Expression, VariableId } from '../../binder/index.js';
import type { Assumptions, Relation } from '../assumptions.js';

/* Whether a query's predicate on one variable guarantees a condition of a path index, whose variable is 0. */

type Comparison = Extract<Expression, { readonly kind: 'compare' }>;

const mirrored = { '=': '=', '<>': '<>', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

/** `x OP a` implies `x op b` if `a R b` holds, where R is `boundRelations[op][OP]`. */
const boundRelations: Partial<Record<ComparisonOperator, Partial<Record<ComparisonOperator, Relation>>>> = {
  '>': { '>': '>=', '>=': '>', '=': '>' },
  '>=': { '>': '>=', '>=': '>=', '=': '>=' },
  '<': { '<': '<=', '<=': '<', '=': '<' },
  '<=': { '<': '<=', '<=': '<=', '=': '<=' },
};

function bothWays(expression: Expression): Comparison[] {
  if (expression.kind !== 'compare') return [];
  const { operator, left, right } = expression;
  return [expression, { kind: 'compare', operator: mirrored[operator], left: right, right: left }];
}

export class Implication {
  /** From the query's variables to the condition's. */
  readonly #variables: Map<VariableId, VariableId>;
  readonly #assumptions: Assumptions;

  constructor(variable: VariableId, assumptions: Assumptions) {
    this.#variables = new Map([[variable, 0]]);
    this.#assumptions = assumptions;
  }

  /** Whether the two are true of the same entities. */
  isSame(predicate: Expression, condition: Expression): boolean {
    const forms = predicate.kind === 'compare' ? bothWays(predicate) : [predicate];
    return forms.some((form) => this.#matches(form, condition));
  }

  /** Whether the predicate is a comparison that asks for more than the condition does. */
  isStricter(predicate: Expression, condition: Expression): boolean {
    const required = condition.kind === 'not' && condition.operand.kind === 'isNull' ? condition.operand.operand : null;
    return bothWays(predicate).some((own) => {
      if (required !== null) return this.#matches(own.left, required);
      return bothWays(condition).some(({ operator, left, right }) => {
        const relation = boundRelations[operator]?.[own.operator];
        return (
          relation !== undefined &&
          this.#matches(own.left, left) &&
          this.#assumptions.relates(own.right, relation, right)
        );
      });
    });
  }

  /** Compares two parts of bound trees, which are plain data. */
  #matches(own: unknown, wanted: unknown): boolean {
    if (typeof own !== 'object' || typeof wanted !== 'object' || own === null || wanted === null) {
      return Object.is(own, wanted);
    }
    const [ours, theirs] = [own, wanted] as Record<string, unknown>[];
    if (ours.kind === 'parameter') return this.#assumptions.relates(own as Expression, 'is', wanted as Expression);
    if (ours.kind !== theirs.kind || Object.keys(ours).length !== Object.keys(theirs).length) return false;
    const locals = ['variable', 'accumulator'].filter((field) => field in ours);
    if (ours.kind === 'variable') return this.#variables.get(ours.variable as VariableId) === theirs.variable;
    for (const field of locals) this.#variables.set(ours[field] as VariableId, theirs[field] as VariableId);
    return Object.keys(ours).every((field) => locals.includes(field) || this.#matches(ours[field], theirs[field]));
  }
}
