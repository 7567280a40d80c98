import type { Expression } from '../binder/index.js';

export interface RangeBound {
  readonly value: Expression;
  readonly inclusive: boolean;
}

/** A condition on the first property that has no equality. */
export type SeekCondition =
  | { readonly kind: 'range'; readonly lower: RangeBound | null; readonly upper: RangeBound | null }
  | { readonly kind: 'startsWith' | 'endsWith' | 'contains'; readonly value: Expression }
  /** A centre and the greatest distance from it, or a box's lower left and upper right. */
  | { readonly kind: 'near' | 'box'; readonly inputs: readonly Expression[] };

/** What a seek asks of an index. */
export interface SeekTerms {
  /** For the leading properties: a value, or with `isList` a list of them. */
  readonly equal: readonly { readonly value: Expression; readonly isList: boolean }[];
  readonly condition: SeekCondition | null;
}
