import { quoteName } from '../../../grammar/index.js';
import type { Expression, PatternDirection, RelationshipLink, VariableId } from '../../binder/index.js';
import type { PathIndex, ResolvedStep } from '../../index/index.js';
import { type Direction, INCOMING, OUTGOING } from '../../store/index.js';
import { reverseOf } from '../cost/statistics.js';
import { describeExpression } from '../explain/describe-expression.js';
import type { PatternGraph } from '../pattern/pattern-graph.js';
import type { Check, PatternLink, PatternNode, UnsolvedSet } from '../pattern/pattern-parts.js';
import { positiveLabels } from '../pattern/predicates.js';
import { canonical, conditionsOf } from '../views/body.js';
import { Correspondence } from '../views/correspondence.js';

/** A link of the pattern, read in the direction of an index. */
export interface Hop {
  readonly patternLink: PatternLink;
  readonly link: RelationshipLink;
  readonly from: PatternNode;
  readonly to: PatternNode;
  readonly direction: PatternDirection;
}

/** A chain of a pattern's links whose every match is in a path index. The index may hold more. */
export interface Piece {
  readonly index: PathIndex;
  readonly hops: readonly Hop[];
  /** Node, relationship, node and so on. A node may occur twice. */
  readonly elements: readonly VariableId[];
  /** The checks that every path of the index passes. */
  readonly checks: UnsolvedSet;
}

/** A dense pattern of similar links can fit an index in very many ways. Only this many are considered. */
const piecesPerIndexMax = 64;

/** Finds where the path indexes fit a pattern. */
export class PieceFinder {
  readonly #pattern: PatternGraph;
  readonly #hops: readonly Hop[];

  constructor(pattern: PatternGraph) {
    this.#pattern = pattern;
    this.#hops = pattern.links.flatMap((patternLink): Hop[] => {
      if (patternLink.kind !== 'step' || patternLink.link.kind !== 'relationship') return [];
      const { link, left, right } = patternLink;
      return [
        { patternLink, link, from: left, to: right, direction: link.direction },
        { patternLink, link, from: right, to: left, direction: reverseOf(link.direction) },
      ];
    });
  }

  find(index: PathIndex): Piece[] {
    const pieces: Piece[] = [];
    const { steps } = index.pattern;
    const extend = (hops: readonly Hop[], checks: UnsolvedSet): void => {
      if (hops.length === steps.length) {
        const piece = this.#complete(index, hops, checks);
        return void (piece !== null && pieces.push(piece));
      }
      for (const hop of this.#hops) {
        if (pieces.length >= piecesPerIndexMax) return;
        if ((hops.length > 0 && hop.from !== hops.at(-1)!.to) || !this.#fitsStep(hop, steps[hops.length])) continue;
        const uniqueness = hops.map((earlier) => this.#uniquenessCheckOf(earlier, hop));
        if (uniqueness.includes(null)) {
          const reason =
            'the query may take one relationship twice, as across two MATCH clauses, and the index holds no such path';
          if (hops.length === steps.length - 1 && hops.every(({ link }) => link !== hop.link))
            this.#pattern.context.noteMismatch(index.name, { progress: 1, reason });
        } else
          extend(
            [...hops, hop],
            uniqueness.reduce<UnsolvedSet>((all, check) => all | check!, checks),
          );
      }
    };
    extend([], 0n);
    return pieces;
  }

  #fitsStep({ link, direction }: Hop, step: ResolvedStep): boolean {
    if (step.direction !== 'both' && step.direction !== direction) return false;
    const { types } = this.#pattern.context.graph.tokens;
    return (
      step.types.length === 0 ||
      (link.types.length > 0 && link.types.every((type) => step.types.includes(types.idOf(type))))
    );
  }

  /**
   * An index holds no path that repeats a relationship, so the query must rule that out too. Returns the uniqueness
   * check between the two links, the empty set if their types are disjoint, or null if they may share a relationship,
   * as across two MATCH clauses.
   */
  #uniquenessCheckOf({ link: one }: Hop, { link: other }: Hop): UnsolvedSet | null {
    if (one.variable === other.variable) return null;
    const pair = [one.variable, other.variable];
    const check = this.#pattern.checks.find(
      ({ operator }) =>
        operator.kind === 'different' &&
        operator.left.variable !== operator.right.variable &&
        pair.includes(operator.left.variable) &&
        pair.includes(operator.right.variable),
    );
    if (check !== undefined) return check.bit;
    const areDisjoint =
      one.types.length > 0 && other.types.length > 0 && !one.types.some((type) => other.types.includes(type));
    return areDisjoint ? 0n : null;
  }

  /** Null unless the query asks for all the labels and conditions that the index does. */
  #complete(index: PathIndex, hops: readonly Hop[], checks: UnsolvedSet): Piece | null {
    const nodes = [hops[0].from, ...hops.map(({ to }) => to)];
    const elements = [nodes[0].variable, ...hops.flatMap(({ link, to }) => [link.variable, to.variable])];
    const refuse = (progress: number, reason: string): null => {
      this.#pattern.context.noteMismatch(index.name, { progress, reason });
      return null;
    };
    for (const [at, node] of nodes.entries()) {
      const label = index.pattern.nodes[at].labels.find((one) => !this.#hasLabel(node, one));
      if (label === undefined) continue;
      const name = quoteName(this.#pattern.context.graph.tokens.labels.nameOf(label));
      return refuse(2, `the query does not ask for the label ${name}`);
    }
    for (const { position, expression } of index.conditions) {
      const implied = this.#impliedBy(elements[position], expression as Expression);
      if (implied === null) {
        const name = this.#pattern.context.variableNames[elements[position]] ?? 'anon';
        const text = describeExpression(expression as Expression, () => name);
        return refuse(3, `it holds only the matches where ${text}, and the query does not ask for that`);
      }
      checks |= implied;
    }
    return { index, hops, elements, checks };
  }

  #predicatesOn(variable: VariableId): (Check & { readonly predicate: Expression })[] {
    const bit = this.#pattern.bitOf(variable);
    return this.#pattern.checks.flatMap((check) =>
      check.operator.kind === 'filter' && (check.needs & bit) !== 0n
        ? [{ ...check, predicate: check.operator.predicate }]
        : [],
    );
  }

  /** Whether the node has the label in every match: the query says so, or the store's counts do. */
  #hasLabel(node: PatternNode, label: number): boolean {
    const { graph, knownLabels, assumptions } = this.#pattern.context;
    const name = graph.tokens.labels.nameOf(label);
    // Path indexes are read only before a statement's first write, so no label has been removed since it was asked for.
    if (node.labels.includes(name) || knownLabels.get(node.variable)?.includes(name)) return true;
    const asked = this.#predicatesOn(node.variable).map(({ predicate }) => positiveLabels(predicate));
    if (asked.some((found) => found?.variable === node.variable && found.labels.includes(name))) return true;
    return this.#hops.some(({ from, link, direction }) => {
      const sides: Direction[] =
        direction === 'both' ? [OUTGOING, INCOMING] : [direction === 'out' ? OUTGOING : INCOMING];
      const isAtEvery = (type: string): boolean =>
        sides.every((side) => assumptions.hasEndLabel(label, graph.tokens.types.idOf(type), side));
      return from === node && link.types.length > 0 && link.types.every(isAtEvery);
    });
  }

  /**
   * The check that is equivalent to the index's condition, and so becomes unnecessary. The empty set if the query
   * implies the condition in another way, as by a stricter check. Null if it does not imply it.
   */
  #impliedBy(variable: VariableId, condition: Expression): UnsolvedSet | null {
    const { context, nodes, situation } = this.#pattern;
    const labelled = positiveLabels(condition);
    const node = nodes.get(variable);
    if (labelled?.rest.length === 0 && node !== undefined) {
      return labelled.labels.every((label) => node.labels.includes(label)) ? 0n : null;
    }
    const visible = new Set([...situation.bound, ...this.#pattern.entities.keys()]);
    const correspondence = new Correspondence([[0, variable]], visible, (own, relation, constant) =>
      context.assumptions.relates(own, relation, constant),
    );
    const [wanted] = conditionsOf(canonical(condition));
    const predicates = this.#predicatesOn(variable).map(({ bit, predicate }) => ({
      bit,
      own: conditionsOf(canonical(predicate))[0],
    }));
    const same = predicates.find(({ own }) => correspondence.isSame(wanted, own));
    if (same !== undefined) return same.bit;
    return predicates.some(({ own }) => correspondence.isImplied(wanted, own)) ? 0n : null;
  }
}
