import type { Expression } from '../binder/index.js';
import { type PropertyIndex, treeSize } from '../index/index.js';
import type { Direction, Graph } from '../store/index.js';
import {
  equivalent,
  greaterThan,
  greaterThanOrEqual,
  isList,
  kindOf,
  lessThan,
  lessThanOrEqual,
  type Value,
} from '../values/index.js';
import { areSimilar, measure, type Quantity } from './cost/quantities.js';
import { constantValue, inputValue, type StatementInputs } from './inputs.js';

export { constantValue, type StatementInputs };

export type Relation = 'is' | '<' | '<=' | '>' | '>=';

/** A fact that a plan's answers or cost depend on. The plan may be reused only while the fact is unchanged. */
export type Assumption =
  /** How a parameter or lifted literal compares to a constant. */
  | {
      readonly kind: 'input';
      readonly name: string | number;
      readonly relation: Relation;
      readonly constant: Expression;
      readonly holds: boolean;
    }
  /** Every relationship of the type has the label at its start (OUTGOING) or its end (INCOMING). */
  | { readonly kind: 'endLabel'; readonly label: number; readonly type: number; readonly side: Direction }
  /** The index has every node of its label, or every relationship of its type. */
  | { readonly kind: 'completeIndex'; readonly index: IndexExtent }
  /** Only the cost depends on this: the quantity is of about this size. */
  | { readonly kind: 'size'; readonly quantity: Quantity; readonly size: number };

type IndexExtent = Pick<PropertyIndex, 'entity' | 'token' | 'slot'>;

/** Stricter than `=`, since `x / 2` and `x / 2.0` differ. */
function isSameValue(a: Value, b: Value): boolean {
  if (isList(a) && isList(b)) return a.length === b.length && a.every((item, at) => isSameValue(item, b[at]));
  return kindOf(a) === kindOf(b) && equivalent(a, b);
}

const relations = { is: isSameValue, '<': lessThan, '<=': lessThanOrEqual, '>': greaterThan, '>=': greaterThanOrEqual };

function relates(value: Value | undefined, relation: Relation, constant: Expression): boolean {
  const other = constantValue(constant);
  return value !== undefined && other !== undefined && relations[relation](value, other) === true;
}

function hasEndLabel(graph: Graph, label: number, type: number, side: Direction): boolean {
  return graph.stepCount(label, type, side) === graph.typeCount(type);
}

function isComplete(graph: Graph, { entity, token, slot }: IndexExtent): boolean {
  return treeSize(graph.slot(slot)) === (entity === 'node' ? graph.labelCount(token) : graph.typeCount(token));
}

/** Answers the planner's questions about the present inputs and data, and notes the answers. */
export class Assumptions {
  readonly #noted = new Map<string, Assumption>();
  readonly #graph: Graph;
  readonly #inputs: StatementInputs | undefined;
  readonly #sizes = new Map<string, number | undefined>();

  /** `isGeneric`: the plan is to suit all inputs, and may depend on them only where it could not use an index otherwise. */
  constructor(
    graph: Graph,
    inputs: StatementInputs | undefined,
    readonly isGeneric: boolean,
  ) {
    this.#graph = graph;
    this.#inputs = inputs;
  }

  list(): Assumption[] {
    return [...this.#noted.values()];
  }

  /** Whether an expression is a constant or an input that has this relation to `constant`. */
  relates(expression: Expression, relation: Relation, constant: Expression): boolean {
    if (expression.kind !== 'parameter') return relates(constantValue(expression), relation, constant);
    if (constantValue(constant) === undefined) return false;
    const { name } = expression;
    const holds = relates(inputValue(name, this.#inputs), relation, constant);
    const key =
      constant.kind === 'literal'
        ? `${typeof name} ${name} ${relation} ${typeof constant.value} ${constant.value}`
        : `${this.#noted.size}`;
    this.#noted.set(key, { kind: 'input', name, relation, constant, holds });
    return holds;
  }

  /** The value of a constant or an input, for an estimate. The plan stays right for other values. */
  peek(expression: Expression): Value | undefined {
    return expression.kind === 'parameter' ? inputValue(expression.name, this.#inputs) : constantValue(expression);
  }

  /** Undefined if the inputs do not tell. */
  sizeOf(quantity: Quantity): number | undefined {
    if (this.isGeneric) return undefined;
    if (quantity.kind !== 'entries' && measure(quantity, this.#graph, this.#inputs) === undefined) return undefined;
    const key = JSON.stringify(quantity, (_, value: unknown) => (typeof value === 'bigint' ? `${value}` : value));
    if (this.#sizes.has(key)) return this.#sizes.get(key);
    const size = measure(quantity, this.#graph, this.#inputs);
    if (size !== undefined) this.#noted.set(key, { kind: 'size', quantity, size });
    this.#sizes.set(key, size);
    return size;
  }

  /** Whether every node of the index's label, or every relationship of its type, has its properties. */
  isComplete({ entity, token, slot }: IndexExtent): boolean {
    const index = { entity, token, slot };
    if (!isComplete(this.#graph, index)) return false;
    this.#noted.set(`${slot} is complete`, { kind: 'completeIndex', index });
    return true;
  }

  hasEndLabel(label: number, type: number, side: Direction): boolean {
    if (type < 0 || !hasEndLabel(this.#graph, label, type, side)) return false;
    this.#noted.set(`${label} ${type} ${side}`, { kind: 'endLabel', label, type, side });
    return true;
  }
}

function holds(assumed: Assumption, graph: Graph, inputs: StatementInputs): boolean {
  switch (assumed.kind) {
    case 'input':
      return relates(inputValue(assumed.name, inputs), assumed.relation, assumed.constant) === assumed.holds;
    case 'endLabel':
      return hasEndLabel(graph, assumed.label, assumed.type, assumed.side);
    case 'completeIndex':
      return isComplete(graph, assumed.index);
    case 'size':
      return areSimilar(measure(assumed.quantity, graph, inputs) ?? assumed.size, assumed.size);
  }
}

export function assumptionsHold(assumptions: readonly Assumption[], graph: Graph, inputs: StatementInputs): boolean {
  for (const assumed of assumptions) if (!holds(assumed, graph, inputs)) return false;
  return true;
}
