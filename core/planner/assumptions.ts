import type { Expression } from '../binder/index.js';
import { treeSize } from '../index/index.js';
import type { Direction, Graph } from '../store/index.js';
import {
  equivalent,
  float,
  greaterThan,
  greaterThanOrEqual,
  isList,
  kindOf,
  lessThan,
  lessThanOrEqual,
  type MapValue,
  negate,
  type Value,
} from '../values/index.js';

/** The values that a statement is run with. */
export interface StatementInputs {
  readonly parameters: MapValue;
  readonly literals: readonly Value[];
}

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
  /** Every node of the label is in the property index whose tree is in this slot. */
  | { readonly kind: 'coveredLabel'; readonly label: number; readonly slot: number };

/** The value of a literal or a list of them, and otherwise undefined. */
export function constantValue(expression: Expression): Value | undefined {
  if (expression.kind === 'literal') return expression.value;
  if (expression.kind === 'float') return float(expression.value);
  if (expression.kind === 'negate' && expression.operand.kind === 'float')
    return negate(float(expression.operand.value));
  if (expression.kind !== 'list') return undefined;
  const items = expression.items.map(constantValue);
  return items.includes(undefined) ? undefined : (items as Value[]);
}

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

function inputValue(name: string | number, inputs: StatementInputs | undefined): Value | undefined {
  return typeof name === 'number' ? inputs?.literals[name] : inputs?.parameters.get(name);
}

function hasEndLabel(graph: Graph, label: number, type: number, side: Direction): boolean {
  return graph.stepCount(label, type, side) === graph.typeCount(type);
}

function coversLabel(graph: Graph, slot: number, label: number): boolean {
  return treeSize(graph.slot(slot)) === graph.labelCount(label);
}

/** Answers the planner's questions about the present inputs and data, and notes the answers. */
export class Assumptions {
  readonly #noted = new Map<string, Assumption>();
  readonly #graph: Graph;
  readonly #inputs: StatementInputs | undefined;

  constructor(graph: Graph, inputs: StatementInputs | undefined) {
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

  coversLabel(slot: number, label: number): boolean {
    if (!coversLabel(this.#graph, slot, label)) return false;
    this.#noted.set(`${slot} covers ${label}`, { kind: 'coveredLabel', label, slot });
    return true;
  }

  hasEndLabel(label: number, type: number, side: Direction): boolean {
    if (type < 0 || !hasEndLabel(this.#graph, label, type, side)) return false;
    this.#noted.set(`${label} ${type} ${side}`, { kind: 'endLabel', label, type, side });
    return true;
  }
}

export function assumptionsHold(assumptions: readonly Assumption[], graph: Graph, inputs: StatementInputs): boolean {
  for (const assumed of assumptions) {
    const holds =
      assumed.kind === 'input'
        ? relates(inputValue(assumed.name, inputs), assumed.relation, assumed.constant) === assumed.holds
        : assumed.kind === 'endLabel'
          ? hasEndLabel(graph, assumed.label, assumed.type, assumed.side)
          : coversLabel(graph, assumed.slot, assumed.label);
    if (!holds) return false;
  }
  return true;
}
