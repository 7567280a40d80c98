import type { Expression, PatternDirection, VariableId } from '../../binder/index.js';
import type { Operator } from '../plan.js';
import type { NameOf } from './describe-expression.js';

/** An operator for EXPLAIN. Where Neo4j has an operator that does the same, the name is Neo4j's. */
export interface OperatorText {
  readonly name: string;
  readonly details: string;
  readonly binds?: readonly VariableId[];
  readonly nested?: readonly (readonly Operator[])[];
}

export function arrow(inside: string, direction: PatternDirection): string {
  return `${direction === 'in' ? '<' : ''}-[${inside}]-${direction === 'out' ? '>' : ''}`;
}

export const typesText = (types: readonly string[]): string => (types.length === 0 ? '' : `:${types.join('|')}`);
export const labelsText = (labels: readonly string[]): string => labels.map((label) => `:${label}`).join('');

/** Turns variables and expressions into text. */
export interface Describer {
  readonly nameOf: NameOf;
  show(expression: Expression): string;
}
