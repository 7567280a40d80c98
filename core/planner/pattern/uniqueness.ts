import type { Expression, Link, VariableId } from '../../binder/index.js';
import type { TrailPart } from '../plan.js';

/** A link with the nodes on its left and right. */
export interface PlacedLink {
  readonly link: Link;
  readonly ends: readonly [VariableId, VariableId];
}

export const trailPartOf = (link: Link): TrailPart =>
  link.kind === 'repeat' ? { variable: link.trail, isList: true } : { variable: link.variable, isList: false };

/** The two variables of `a <> b` or `NOT a = b`. */
export function unequalVariables(predicate: Expression): readonly [VariableId, VariableId] | null {
  const [comparison, operator] = predicate.kind === 'not' ? [predicate.operand, '='] : [predicate, '<>'];
  if (comparison.kind !== 'compare' || comparison.operator !== operator) return null;
  const { left, right } = comparison;
  return left.kind === 'variable' && right.kind === 'variable' ? [left.variable, right.variable] : null;
}

function typesOf(link: Link): (readonly string[])[] {
  return link.kind === 'relationship' ? [link.types] : link.relationships.map((step) => step.types);
}

function typesOverlap(one: Link, other: Link): boolean {
  return typesOf(one).some((mine) =>
    typesOf(other).some(
      (theirs) => mine.length === 0 || theirs.length === 0 || mine.some((type) => theirs.includes(type)),
    ),
  );
}

/** Each way in which the link's ends can be a relationship's start and end. */
function orientationsOf({ link, ends: [left, right] }: PlacedLink): VariableId[][] {
  const direction = link.kind === 'relationship' ? link.direction : 'both';
  return [...(direction === 'in' ? [] : [[left, right]]), ...(direction === 'out' ? [] : [[right, left]])];
}

/** Whether two links can match the same relationship. They would share its ends, which an inequality may rule out. */
export function canShareRelationship(
  one: PlacedLink,
  other: PlacedLink,
  unequal: readonly (readonly VariableId[])[],
): boolean {
  if (!typesOverlap(one.link, other.link)) return false;
  if (one.link.kind === 'repeat' || other.link.kind === 'repeat') return true;
  return orientationsOf(one).some(([start, end]) =>
    orientationsOf(other).some(([otherStart, otherEnd]) => {
      const [starts, ends] = [
        [start, otherStart],
        [end, otherEnd],
      ];
      const sameNodes = starts.some((node) => ends.includes(node)) ? [[...starts, ...ends]] : [starts, ends];
      return !unequal.some((pair) => sameNodes.some((nodes) => pair.every((node) => nodes.includes(node))));
    }),
  );
}
