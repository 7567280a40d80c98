/** Sizes that follow from a statement's inputs. A plan is costed with them, and is kept for inputs that give similar ones. */
import type { Expression } from '../../binder/index.js';
import { PropertyCursor } from '../../index/index.js';
import type { Graph } from '../../store/index.js';
import { isList, type Value } from '../../values/index.js';
import { knownValue, type StatementInputs } from '../inputs.js';
import type { SeekTerms } from '../seek-terms.js';

export type Quantity =
  /** A count such as that of LIMIT, or the length of a list. */
  | { readonly kind: 'number' | 'length'; readonly of: Expression }
  /** The entries that a seek finds. */
  | ({ readonly kind: 'entries'; readonly indexId: number } & SeekTerms);

/** Of a longer list of values, only so many are looked up. */
const sampledValuesMax = 4;
/** Sizes are similar within this factor, after the slack is added to both. */
const [similarFactor, slack] = [6, 16];

export function areSimilar(a: number, b: number): boolean {
  return Math.max(a, b) + slack <= similarFactor * (Math.min(a, b) + slack);
}

function lengthOf(list: Expression, inputs: StatementInputs | undefined): number | undefined {
  if (list.kind === 'call' && list.name === 'range') {
    const [start, end, step = 1] = list.arguments.map((argument) => knownValue(argument, inputs));
    if (typeof start !== 'number' || typeof end !== 'number' || typeof step !== 'number') return undefined;
    const length = Math.floor((end - start) / step) + 1;
    return Number.isFinite(length) ? Math.max(0, length) : undefined;
  }
  const value = knownValue(list, inputs);
  return isList(value) ? value.length : undefined;
}

function entriesOf(
  { indexId, equal, condition }: Quantity & { readonly kind: 'entries' },
  graph: Graph,
  inputs: StatementInputs | undefined,
): number | undefined {
  let isKnown = true;
  const valueOf = (expression: Expression | undefined): Value | undefined => {
    const value = expression && knownValue(expression, inputs);
    isKnown &&= expression === undefined || value !== undefined;
    return value;
  };
  const values = equal.map(({ value }) => valueOf(value)!);
  const prefix = condition?.kind === 'startsWith' ? valueOf(condition.value) : undefined;
  const range =
    condition?.kind !== 'range'
      ? null
      : {
          lower: valueOf(condition.lower?.value),
          lowerInclusive: condition.lower?.inclusive,
          upper: valueOf(condition.upper?.value),
          upperInclusive: condition.upper?.inclusive,
        };
  if (!isKnown || (condition !== null && prefix === undefined && range === null)) return undefined;

  const cursor = new PropertyCursor(graph, indexId, false);
  const countFrom = (leading: readonly Value[]): number => {
    if (leading.length === equal.length) {
      if (prefix === undefined) cursor.seek(leading, range);
      else cursor.seekPrefix(leading, prefix);
      return cursor.remaining;
    }
    const value = values[leading.length];
    const items = equal[leading.length].isList && isList(value) ? value : [value];
    const stride = Math.ceil(items.length / (leading.length < 2 ? sampledValuesMax : 1));
    let sum = 0;
    for (let at = 0; at < items.length; at += stride)
      sum += countFrom([...leading, items[at]]) * Math.min(stride, items.length - at);
    return sum;
  };
  return countFrom([]);
}

/** Undefined if the inputs do not tell. */
export function measure(quantity: Quantity, graph: Graph, inputs: StatementInputs | undefined): number | undefined {
  if (quantity.kind === 'entries') return entriesOf(quantity, graph, inputs);
  if (quantity.kind === 'length') return lengthOf(quantity.of, inputs);
  const value = knownValue(quantity.of, inputs);
  return typeof value === 'number' && value >= 0 ? Math.min(value, Number.MAX_SAFE_INTEGER) : undefined;
}
