import type { Expression, PathPattern, RepeatLink, VariableId } from '../../binder/index.js';
import { renamed } from '../views/tree.js';
import { variableExpression } from '../walk.js';

/** Unrolls `count` repetitions into a chain. `rounds` maps the link's variables to their copies in each repetition. */
export function unroll(
  link: RepeatLink,
  count: number,
  left: VariableId,
  right: VariableId,
  newVariable: () => VariableId,
): {
  readonly paths: PathPattern[];
  readonly rounds: readonly ReadonlyMap<VariableId, VariableId>[];
} {
  const plain = { variable: null, links: [], predicates: [], selector: null, acyclic: false };
  if (count === 0) {
    const same: Expression = {
      kind: 'compare',
      operator: '=',
      left: variableExpression(left),
      right: variableExpression(right),
    };
    return {
      paths: [
        { ...plain, nodes: [left] },
        { ...plain, nodes: [right], predicates: [same] },
      ],
      rounds: [],
    };
  }
  const width = link.relationships.length;
  const nodes = [left, ...Array.from({ length: count * width - 1 }, () => newVariable()), right];
  const links = nodes.slice(1).map((_, at) => ({ ...link.relationships[at % width], variable: newVariable() }));
  const rounds = Array.from(
    { length: count },
    (_, round) =>
      new Map([
        ...link.nodes.map((own, at) => [own, nodes[round * width + at]] as const),
        ...link.relationships.map((own, at) => [own.variable, links[round * width + at].variable] as const),
      ]),
  );
  const predicates = rounds.flatMap((names) => renamed(link.predicates, names));
  return { paths: [{ ...plain, nodes, links, predicates }], rounds };
}
