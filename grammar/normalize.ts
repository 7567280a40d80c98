import { findLiterals, type FoundLiteral } from './scan/lifting.js';
import { countLeading } from './syntax-error.js';
import type { ConstantType, Expression, Span } from './syntax/index.js';

/** A constant's value. With `Float` as the database's own whole-float class, this is a Cypher value as it stands. */
export type Constant<Float> =
  null | boolean | number | bigint | Float | string | readonly Constant<Float>[] | ReadonlyMap<string, Constant<Float>>;

/** Where a lifted literal stands in the text. Several may share one `index`. */
export interface LiftedSpan extends Span {
  readonly index: number;
  readonly type: ConstantType;
}

/** A statement less its literals. Texts with equal keys have the same tree, column names included, but for offsets. */
export interface NormalizedQuery<Float> {
  readonly key: string;
  readonly lifted: readonly LiftedSpan[];
  readonly values: readonly Constant<Float>[];
}

/** Marks a literal's place in a key. A text that holds this character has nothing lifted, so no key can be forged. */
const mark = '\0';

/** A statement with more scalars than this loads data and will not come again. It is parsed quicker with them in it. */
const liftedScalarsMax = 2000;

/** Never throws: what it cannot read stays in the key, for the parser to refuse. */
export function normalize<Float>(text: string, makeFloat: (value: number) => number | Float): NormalizedQuery<Float> {
  if (text.includes(mark)) return { key: `${mark}${mark}${text}`, lifted: [], values: [] };
  let found = findLiterals(text);
  if (found.length > liftedScalarsMax) found = found.filter(({ node }) => node.kind === 'list' && !isShort(node));
  const projected = projectedLiterals(text, found);
  const lifted: LiftedSpan[] = [];
  const values: Constant<Float>[] = [];
  let key = '';
  let copied = 0;
  for (const { node, kept, inProjection } of found) {
    const { start, end } = node;
    const sharing = inProjection ? projected?.get(text.slice(start, end)) : undefined;
    if (kept || sharing?.kept) continue;
    const index = sharing?.index ?? values.length;
    const type = typeOf(node) ?? 'any';
    key += `${text.slice(copied, start)}${mark}${index < values.length ? index : typeCode(type)}${mark}`;
    if (index === values.length) values.push(valueOf(node, makeFloat));
    if (sharing) sharing.index = index;
    lifted.push({ start, end, index, type });
    copied = end;
  }
  return { key: copied === 0 ? text : key + text.slice(copied), lifted, values };
}

function isShort({ start, end }: Span): boolean {
  return end - start < 1000;
}

/**
 * The binder finds `n.x + 1` of an ORDER BY among the projected items by comparing trees. So equal literals in
 * projections must stay equal: all of them share one index, or all stay in the key.
 */
function projectedLiterals(
  text: string,
  found: readonly FoundLiteral[],
): Map<string, { kept: boolean; index?: number }> | undefined {
  let projected: Map<string, { kept: boolean }> | undefined;
  for (const { node, kept, inProjection } of found) {
    if (!inProjection) continue;
    const written = text.slice(node.start, node.end);
    if (kept || !projected?.has(written)) (projected ??= new Map()).set(written, { kept });
  }
  return projected;
}

function typeCode(type: ConstantType): string {
  return typeof type === 'string' ? type[0] : `[${typeCode(type.listOf)}`;
}

/** `undefined` for null. */
function typeOf(node: Expression): ConstantType | undefined {
  if (node.kind === 'null') return undefined;
  if (node.kind !== 'list') return node.kind as ConstantType;
  let element: ConstantType | undefined;
  for (const child of node.elements) {
    const type = typeOf(child);
    element = element === undefined || type === undefined ? (element ?? type) : commonType(element, type);
  }
  return { listOf: element ?? 'any' };
}

function commonType(a: ConstantType, b: ConstantType): ConstantType {
  if (a === b) return a;
  if (typeof a === 'object' && typeof b === 'object') return { listOf: commonType(a.listOf, b.listOf) };
  const isNumeric = (type: ConstantType): boolean => type === 'integer' || type === 'float' || type === 'number';
  return isNumeric(a) && isNumeric(b) ? 'number' : 'any';
}

function valueOf<Float>(node: Expression, makeFloat: (value: number) => number | Float): Constant<Float> {
  switch (node.kind) {
    case 'float':
      return makeFloat(node.value);
    case 'string':
    case 'integer':
    case 'boolean':
      return node.value;
    case 'list':
      return node.elements.map((element) => valueOf(element, makeFloat));
    case 'map': {
      const map = new Map<string, Constant<Float>>();
      for (const { key, value } of node.entries) map.set(key.name, valueOf(value, makeFloat));
      return map;
    }
    default:
      return null;
  }
}

/** Carries an offset in one text over to another text with the same key. */
export function shiftOffset(offset: number, from: readonly LiftedSpan[], to: readonly LiftedSpan[]): number {
  const last = countLeading(from, (span) => span.end <= offset) - 1;
  return last < 0 ? offset : offset - from[last].end + to[last].end;
}
