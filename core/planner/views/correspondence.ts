import { isDeepStrictEqual } from 'node:util';
import type {
  BoundQuery,
  Clause,
  ComparisonOperator,
  Expression,
  LabelTest,
  Link,
  MatchClause,
  RelationshipLink,
  RepeatLink,
  VariableId,
} from '../../binder/index.js';
import type { Relation } from '../assumptions.js';
import { reverseOf } from '../cost/statistics.js';
import { variablesDeclaredBy } from '../walk.js';
import { type Body, bodyOfMatch, carryOver, conditionsOf, Definitions, type Edge, readBody } from './body.js';
import { comparison, variableFields } from './tree.js';

/* Compares the parts of an index's definition with those of a query. Here the index's are `wanted`, and the query's `own`. */

type Comparison = Extract<Expression, { readonly kind: 'compare' }>;
type Fields = Record<string, unknown>;

/** Tells how a query's constant or parameter stands to an index's constant. See `Assumptions.relates`. */
export type Relates = (own: Expression, relation: Relation, constant: Expression) => boolean;

const mirrored = { '=': '=', '<>': '<>', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

/** `x OP a` implies `x op b` if a stands to b as this says, by op and then OP. */
const boundRelations: Partial<Record<ComparisonOperator, Partial<Record<ComparisonOperator, Relation>>>> = {
  '>': { '>': '>=', '>=': '>', '=': '>' },
  '>=': { '>': '>=', '>=': '>=', '=': '>=' },
  '<': { '<': '<=', '<=': '<', '=': '<' },
  '<=': { '<': '<=', '<=': '<=', '=': '<=' },
};

export function bothWays(expression: Expression): Comparison[] {
  if (expression.kind !== 'compare') return [];
  const { operator, left, right } = expression;
  return [expression, { kind: 'compare', operator: mirrored[operator], left: right, right: left }];
}

/** A way in which a pattern's edge stands for one of the query. */
export interface EdgePair {
  readonly wanted: Edge;
  readonly own: Edge;
  readonly isReversed: boolean;
}

export const stepsOf = (link: Link): readonly RelationshipLink[] =>
  link.kind === 'repeat' ? link.relationships : [link];

export function mayShareRelationship(a: Edge, b: Edge): boolean {
  const overlap = (x: RelationshipLink, y: RelationshipLink): boolean =>
    x.types.length === 0 || y.types.length === 0 || x.types.some((type) => y.types.includes(type));
  return stepsOf(a.link).some((x) => stepsOf(b.link).some((y) => overlap(x, y)));
}

/** Whether every relationship that the query's step finds is one that the wanted step finds. */
function covers(wanted: RelationshipLink, own: RelationshipLink, isReversed: boolean): boolean {
  const direction = isReversed ? reverseOf(own.direction) : own.direction;
  const hasTypes =
    wanted.types.length === 0 || (own.types.length > 0 && own.types.every((type) => wanted.types.includes(type)));
  return hasTypes && (wanted.direction === 'both' || wanted.direction === direction);
}

const isSameStep = (a: RelationshipLink, b: RelationshipLink, isReversed: boolean): boolean =>
  covers(a, b, isReversed) && covers(b, a, isReversed);

/** Dense patterns of like edges fit each other in very many ways, of which so many are tried. */
const placementsMax = 2000;

/** Which of the query's variables each of a definition's stands for. No two stand for the same. */
export class Correspondence {
  readonly #variables: Map<VariableId, VariableId>;
  readonly #visible: ReadonlySet<VariableId>;
  readonly #relates: Relates;

  /** `visible` are the variables that the query's clauses see. A variable of the definition's subquery is none of them. */
  constructor(
    variables: Iterable<readonly [VariableId, VariableId]>,
    visible: ReadonlySet<VariableId>,
    relates: Relates,
  ) {
    this.#variables = new Map(variables);
    this.#visible = visible;
    this.#relates = relates;
  }

  /** For comparing the parts of one query with each other. */
  static identity(variables: ReadonlySet<VariableId>): Correspondence {
    const relates: Relates = (own, relation, constant) => relation === 'is' && isDeepStrictEqual(own, constant);
    return new Correspondence(
      [...variables].map((variable) => [variable, variable] as const),
      variables,
      relates,
    );
  }

  get variables(): ReadonlyMap<VariableId, VariableId> {
    return this.#variables;
  }

  copy(): Correspondence {
    return new Correspondence(this.#variables, this.#visible, this.#relates);
  }

  /** Makes one variable stand for the other, unless either is taken. */
  pair(wanted: VariableId, own: VariableId): boolean {
    const known = this.#variables.get(wanted);
    if (known !== undefined) return known === own;
    for (const taken of this.#variables.values()) if (taken === own) return false;
    this.#variables.set(wanted, own);
    return true;
  }

  /** Whether the two always have the same value. */
  isSame(wanted: Expression, own: Expression): boolean {
    if (wanted.kind !== own.kind && own.kind !== 'parameter') return false;
    const isSimple = wanted.kind === 'variable' || (wanted.kind === 'property' && wanted.subject.kind === 'variable');
    return (isSimple ? this : this.copy()).#matches(wanted, own);
  }

  /** Whether `wanted` is true wherever `own` is. It knows bounds, lists of values and alternatives. */
  isImplied(wanted: Expression, own: Expression): boolean {
    if (this.isSame(wanted, own)) return true;
    if (own.kind === 'or')
      return own.operands.every((operand) => conditionsOf(operand).some((part) => this.isImplied(wanted, part)));
    if (wanted.kind === 'or')
      return wanted.operands.some((operand) => conditionsOf(operand).every((part) => this.isImplied(part, own)));
    if (wanted.kind === 'hasLabels' && wanted.test.kind === 'or') {
      const tests =
        own.kind === 'hasLabels' && own.test.kind === 'or'
          ? own.test.operands.map((test) => ({ ...own, test }))
          : [own];
      return tests.every((one) =>
        (wanted.test as { operands: readonly LabelTest[] }).operands.some((test) =>
          this.isSame({ ...wanted, test }, one),
        ),
      );
    }
    if (wanted.kind === 'binary' && wanted.operator === 'in' && wanted.right.kind === 'list') {
      const operands = wanted.right.items.map((item) => comparison(wanted.left, '=', item));
      return this.isImplied({ kind: 'or', operands }, own);
    }
    const present = wanted.kind === 'not' && wanted.operand.kind === 'isNull' ? wanted.operand.operand : null;
    return bothWays(own).some((asked) => {
      if (present !== null) return this.isSame(present, asked.left);
      return bothWays(wanted).some(({ operator, left, right }) => {
        const relation = boundRelations[operator]?.[asked.operator];
        return relation !== undefined && this.isSame(left, asked.left) && this.#relates(asked.right, relation, right);
      });
    });
  }

  /**
   * The ways to lay a pattern over another, so that each of its edges covers one of the other's. The edges' predicates
   * are not looked at. With `isWhole`, nodes that are not paired yet may only stand for variables that are not visible.
   */
  *placements(wanted: Body, own: Body, isWhole: boolean): Iterable<[Correspondence, readonly EdgePair[]]> {
    let triesLeft = placementsMax;
    const pairs = (within: Correspondence, a: VariableId, b: VariableId): boolean =>
      (!isWhole || within.#variables.has(a) || !within.#visible.has(b)) && within.pair(a, b);
    function* extend(
      current: Correspondence,
      placed: readonly EdgePair[],
    ): Iterable<[Correspondence, readonly EdgePair[]]> {
      const edge = wanted.edges[placed.length];
      const node = edge === undefined ? wanted.nodes.find((variable) => !current.#variables.has(variable)) : undefined;
      if (edge === undefined && node === undefined) return yield [current, placed];
      for (const other of node === undefined ? [] : own.nodes) {
        const next = current.copy();
        if (triesLeft-- > 0 && pairs(next, node!, other)) yield* extend(next, placed);
      }
      for (const other of edge === undefined ? [] : own.edges) {
        for (const isReversed of placed.some((pair) => pair.own === other) ? [] : [false, true]) {
          const variables = variablesToPair({ wanted: edge, own: other, isReversed }, isWhole);
          if (variables === null || triesLeft-- <= 0) continue;
          const next = current.copy();
          if (!variables.every(([a, b]) => pairs(next, a, b))) continue;
          yield* extend(next, [...placed, { wanted: edge, own: other, isReversed }]);
        }
      }
    }
    yield* extend(this.copy(), []);
  }

  /** Whether each repetition of a placed edge has the same predicates as the query's. */
  hasSamePredicates({ wanted, own }: EdgePair): boolean {
    return (
      wanted.link.kind !== 'repeat' || this.#areSameSets(wanted.link.predicates, (own.link as RepeatLink).predicates)
    );
  }

  /** Pairs the variables that an OPTIONAL MATCH, UNWIND or CALL declares, if the two clauses are the same. */
  pairExtension(wanted: Clause, own: Clause, declared: readonly VariableId[]): boolean {
    const visible = new Set([...this.#visible].filter((variable) => !declared.includes(variable)));
    const trial = new Correspondence(this.#variables, visible, this.#relates);
    if (!trial.#matches(wanted, own)) return false;
    for (const variable of variablesDeclaredBy(wanted)) {
      if (trial.#variables.has(variable)) this.#variables.set(variable, trial.#variables.get(variable)!);
    }
    return true;
  }

  #areSameSets(wanted: readonly Expression[], own: readonly Expression[]): boolean {
    return (
      wanted.every((one) => own.some((other) => this.isSame(one, other))) &&
      own.every((other) => wanted.some((one) => this.isSame(one, other)))
    );
  }

  /** Compares two patterns with their conditions, in whichever order and direction they were written. */
  #matchesBody(wanted: Body, own: Body): boolean {
    if (wanted.edges.length !== own.edges.length || wanted.nodes.length !== own.nodes.length) return false;
    for (const [placed, pairs] of this.placements(wanted, own, true)) {
      const isApartAlike = (a: EdgePair, b: EdgePair): boolean =>
        !mayShareRelationship(a.own, b.own) || (a.wanted.match === b.wanted.match) === (a.own.match === b.own.match);
      const isAlike =
        wanted.nodes.every((node) => own.nodes.includes(placed.#variables.get(node)!)) &&
        pairs.every((pair) => placed.hasSamePredicates(pair) && pairs.every((other) => isApartAlike(pair, other))) &&
        placed.#matches(wanted.extensions, own.extensions) &&
        placed.#areSameSets(wanted.conditions, own.conditions);
      if (!isAlike) continue;
      for (const [variable, other] of placed.#variables) this.#variables.set(variable, other);
      return true;
    }
    return false;
  }

  #matchesQuery(wanted: BoundQuery, own: BoundQuery): boolean {
    const [a, b] = [wanted, own].map(({ clauses, results }) => {
      const definitions = new Definitions();
      const { body, end } = readBody(clauses, 0, definitions);
      return {
        body,
        rest: [carryOver({ clauses: clauses.slice(end), results }, definitions, (tree) => tree), { results }],
      };
    });
    return this.#matchesBody(a.body, b.body) && this.#matches(a.rest, b.rest);
  }

  #matches(wanted: unknown, own: unknown, field: string = ''): boolean {
    if (typeof wanted === 'number' && typeof own === 'number' && variableFields.has(field)) {
      return (this.#variables.has(wanted) || !this.#visible.has(own)) && this.pair(wanted, own);
    }
    if (typeof own !== 'object' || typeof wanted !== 'object' || own === null || wanted === null)
      return Object.is(own, wanted);
    if (Array.isArray(wanted)) {
      return (
        Array.isArray(own) &&
        own.length === wanted.length &&
        wanted.every((item, at) => this.#matches(item, own[at], field))
      );
    }
    const [theirs, ours] = [wanted, own] as Fields[];
    if (ours.kind === 'parameter') return this.#relates(own as Expression, 'is', wanted as Expression);
    if (ours.kind !== theirs.kind) return false;
    if (ours.kind === 'variable') return this.#variables.get(theirs.variable as VariableId) === ours.variable;
    if ('clauses' in theirs) return this.#matchesQuery(wanted as BoundQuery, own as BoundQuery);
    if (ours.kind === 'match') {
      const [a, b] = [wanted, own] as MatchClause[];
      const isPlain = (match: MatchClause): boolean =>
        !match.repeatable &&
        match.paths.every((path) => path.selector === null && !path.acyclic && path.variable === null);
      return a.optional === b.optional && isPlain(a) && isPlain(b) && this.#matchesBody(bodyOfMatch(a), bodyOfMatch(b));
    }
    return spellingsOf(ours).some((spelling) => this.#matchesFields(theirs, spelling));
  }

  /** A variable is declared before it is read, whatever the order of the fields. */
  #matchesFields(wanted: Fields, own: Fields): boolean {
    const isDeclaration = (field: string): number => Number(field === 'variable' || field === 'accumulator');
    const fields = Object.keys(wanted).sort((a, b) => isDeclaration(b) - isDeclaration(a));
    return (
      fields.length === Object.keys(own).length &&
      fields.every((field) => this.#matches(wanted[field], own[field], field))
    );
  }
}

/** The ways to write an operation with its operands swapped. */
function spellingsOf(part: Fields): Fields[] {
  if (part.kind === 'compare') return bothWays(part as Expression);
  if (part.kind === 'binary' && part.operator === '*') return [part, { ...part, left: part.right, right: part.left }];
  const isPair = (part.kind === 'and' || part.kind === 'or') && (part.operands as unknown[]).length === 2;
  return isPair ? [part, { ...part, operands: (part.operands as unknown[]).toReversed() }] : [part];
}

/**
 * The variables that stand for each other if one edge is laid over the other, or null if it does not cover that one. The
 * lists of a repetition that is laid backwards are not the same lists, so they stay unpaired.
 */
function variablesToPair(
  { wanted, own, isReversed }: EdgePair,
  mustBeSame: boolean,
): [VariableId, VariableId][] | null {
  const [a, b] = [wanted.link, own.link];
  const inOrder = <T>(items: readonly T[]): readonly T[] => (isReversed ? items.toReversed() : items);
  const zip = (x: readonly VariableId[], y: readonly VariableId[]): [VariableId, VariableId][] =>
    x.map((item, at) => [item, y[at]]);
  const ends = zip([wanted.left, wanted.right], inOrder([own.left, own.right]));
  if (a.kind === 'relationship' && b.kind === 'relationship') {
    return (mustBeSame ? isSameStep : covers)(a, b, isReversed) ? [...ends, [a.variable, b.variable]] : null;
  }
  if (a.kind !== 'repeat' || b.kind !== 'repeat' || a.relationships.length !== b.relationships.length) return null;
  const steps = inOrder(b.relationships);
  const hasLengths = mustBeSame ? a.min === b.min && a.max === b.max : a.min <= b.min && a.max >= b.max;
  if (!hasLengths || !a.relationships.every((step, at) => isSameStep(step, steps[at], isReversed))) return null;
  const inner = [
    ...zip(a.nodes, inOrder(b.nodes)),
    ...a.relationships.map((step, at): [VariableId, VariableId] => [step.variable, steps[at].variable]),
  ];
  if (isReversed) return [...ends, ...inner];
  const lists = a.groups.flatMap(({ inner: member, list }): [VariableId, VariableId][] => {
    const other = b.groups.find((group) => group.inner === inner.find(([variable]) => variable === member)?.[1]);
    return other === undefined ? [] : [[list, other.list]];
  });
  return [...ends, ...inner, [a.trail, b.trail], ...lists];
}
