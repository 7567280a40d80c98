import type { Clause, Expression, Link, PathPattern, PlanHint, VariableId } from '../../binder/index.js';
import type { EntityKind } from '../../index/index.js';
import type { PlanningContext, Situation } from '../context.js';
import { Estimates } from '../cost/estimates.js';
import { planExpression, withBound } from '../plan-expression.js';
import type { ClauseOf, Operator } from '../plan.js';
import {
  conjunctsOf,
  isDeterministic,
  isDeterministicClause,
  pathExpression,
  variablesIn,
  variablesOfPath,
} from '../walk.js';
import type { Check, PatternLink, PatternNode, PatternOutline, Term, UnsolvedSet } from './pattern-parts.js';
import { linksWithPathsInlined, positiveLabels, pushIntoRepeats, withPathsInlined } from './predicates.js';
import { termsOf } from './terms.js';
import { canShareRelationship, type PlacedLink, trailPartOf, unequalVariables } from './uniqueness.js';

const isLegacySelector = ({ selector }: PathPattern): boolean => selector !== null && !('count' in selector);

/**
 * The query graph of some MATCH clauses and filters: variables, links and checks, each with a bit in an `UnsolvedSet`.
 */
export class PatternGraph implements PatternOutline {
  readonly nodes = new Map<VariableId, PatternNode>();
  readonly links: PatternLink[] = [];
  readonly checks: Check[] = [];
  /** The sargable forms of the checks, which a seek can use. */
  readonly terms: Term[] = [];
  /** The node and relationship variables. */
  readonly entities = new Map<VariableId, EntityKind>();
  readonly paths: PathPattern[];
  readonly hints: readonly PlanHint[];
  readonly estimates: Estimates;
  /** The situation with the pattern's own variables bound. */
  readonly inside: Situation;
  all: UnsolvedSet = 0n;
  /** Variables that are read after the pattern, or that must be enumerated for another reason. */
  live: UnsolvedSet = 0n;
  /** Whether a part of the pattern gives the same rows each time that it is matched. */
  readonly canMemoize: boolean;
  readonly #bits = new Map<VariableId, UnsolvedSet>();
  #nextBit: UnsolvedSet = 1n;

  constructor(
    clauses: readonly Clause[],
    readonly situation: Situation,
    readonly context: PlanningContext,
  ) {
    const matches = clauses.filter((clause): clause is ClauseOf<'match'> => clause.kind === 'match');
    this.paths = matches.flatMap((match) => match.paths);
    this.inside = { ...withBound(situation, this.paths.flatMap(variablesOfPath)), rowsWanted: undefined };
    this.hints = matches
      .flatMap((match) => match.hints ?? [])
      .filter(({ variable }) => this.inside.bound.has(variable));
    this.estimates = new Estimates(this);
    this.canMemoize = situation.stable && clauses.every(isDeterministicClause);
    let predicates = clauses.flatMap((clause) => conjunctsOf(clause.kind === 'filter' ? clause.predicate : null));
    const prepared = matches.map((match) => this.#prepare(match, predicates));
    const unequal = context.isEnabled('impliedUniqueness')
      ? predicates.map(unequalVariables).filter((pair) => pair !== null)
      : [];
    for (const match of prepared) this.#addMatch(match, unequal);
    for (const { bit, left, right } of this.links) for (const end of [left, right]) end.links |= bit;
    predicates = predicates.flatMap((predicate) => this.#takeLabels(predicate));
    for (const predicate of predicates) this.#addPredicate(withPathsInlined(predicate, this.paths));
    for (const [variable, bit] of this.#bits) if (situation.isLive(variable)) this.live |= bit;
    for (const path of this.paths) {
      if (path.variable !== null && situation.isLive(path.variable)) this.live |= this.needsOf(pathExpression(path));
    }
  }

  bitOf(variable: VariableId): UnsolvedSet {
    let bit = this.#bits.get(variable);
    if (bit === undefined) this.#bits.set(variable, (bit = this.#newBit(!this.situation.bound.has(variable))));
    return bit;
  }

  variablesOf(bits: UnsolvedSet): VariableId[] {
    return [...this.#bits].filter(([, bit]) => (bit & bits) !== 0n).map(([variable]) => variable);
  }

  needsOf(expression: Expression): UnsolvedSet {
    // A path variable has no bit: whatever reads it builds it from its parts.
    const hasBit = (id: VariableId): boolean =>
      this.inside.bound.has(id) && !this.paths.some((path) => path.variable === id);
    return this.#bitsOf([...variablesIn(expression)].filter(hasBit));
  }

  /** Whether anything needs to know which relationships a link has found, and not only how many. */
  isRead(link: PatternLink): boolean {
    const others = this.links.filter((other) => other !== link).map((other) => other.needs | other.binds);
    return [this.live, ...this.checks.map((check) => check.needs), ...others].some(
      (read) => (read & link.binds) !== 0n,
    );
  }

  #bitsOf(variables: readonly VariableId[]): UnsolvedSet {
    return variables.reduce((bits, variable) => bits | this.bitOf(variable), 0n);
  }

  #newBit(isUnsolved: boolean): UnsolvedSet {
    const bit = this.#nextBit;
    this.#nextBit <<= 1n;
    if (isUnsolved) this.all |= bit;
    return bit;
  }

  /** Sorts a clause's predicates into those that a selector must see, which stay in its path, and the others. */
  #prepare(match: ClauseOf<'match'>, outside: Expression[]): ClauseOf<'match'> {
    let shared = [
      ...match.paths.flatMap((path) => (path.selector === null || isLegacySelector(path) ? path.predicates : [])),
      ...conjunctsOf(match.where),
    ].flatMap(conjunctsOf);
    const paths = match.paths.map((path, index): PathPattern => {
      if (path.selector === null) {
        const { links } = pushIntoRepeats(path, this.#pushable(shared, match.paths.slice(index + 1)));
        return { ...path, links: linksWithPathsInlined(links, this.paths) };
      }
      const ends = [path.nodes[0], path.nodes.at(-1)];
      const interior = variablesOfPath(path).filter((id) => !ends.includes(id) && !this.situation.bound.has(id));
      const readsInterior = (predicate: Expression): boolean => interior.some((id) => variablesIn(predicate).has(id));
      const own = isLegacySelector(path) ? shared : path.predicates.flatMap(conjunctsOf);
      shared = [...(isLegacySelector(path) ? [] : shared), ...own.filter((predicate) => !readsInterior(predicate))];
      return { ...path, predicates: own.filter(readsInterior) };
    });
    outside.push(...shared);
    return { ...match, paths };
  }

  /**
   * The predicates that may be pushed into a repetition. A repetition is planned after whatever its predicates read, so
   * those that read the inside of a later repeated or selected path are left out, to avoid a circular dependency.
   */
  #pushable(predicates: readonly Expression[], laterPaths: readonly PathPattern[]): Expression[] {
    if (!this.context.isEnabled('pushIntoRepeat')) return [];
    const awaited = laterPaths
      .filter((path) => path.selector !== null || path.links.some((link) => link.kind === 'repeat'))
      .flatMap((path) => variablesOfPath(path).filter((id) => id !== path.nodes[0] && id !== path.nodes.at(-1)))
      .filter((id) => !this.situation.bound.has(id));
    return predicates.filter((predicate) => !awaited.some((id) => variablesIn(predicate).has(id)));
  }

  #node(variable: VariableId): PatternNode {
    let node = this.nodes.get(variable);
    if (node === undefined)
      this.nodes.set(variable, (node = { variable, bit: this.bitOf(variable), labels: [], links: 0n }));
    this.entities.set(variable, 'node');
    return node;
  }

  #addMatch({ paths, repeatable }: ClauseOf<'match'>, unequal: readonly (readonly VariableId[])[]): void {
    const earlier: PlacedLink[] = [];
    const match = this.links.length;
    for (const path of paths) {
      if (path.selector !== null) {
        this.#addSelection(path, repeatable);
        continue;
      }
      const nodes = path.nodes.map((variable) => this.#node(variable));
      for (const [index, link] of path.links.entries()) {
        this.#addStep(link, nodes[index], nodes[index + 1], repeatable, match);
        const placed: PlacedLink = { link, ends: [path.nodes[index], path.nodes[index + 1]] };
        for (const other of repeatable ? [] : earlier.filter((one) => canShareRelationship(one, placed, unequal))) {
          const [left, right] = [trailPartOf(other.link), trailPartOf(link)];
          this.#addCheck({ kind: 'different', left, right }, this.#bitsOf([left.variable, right.variable]), 0.1, 0.99);
        }
        earlier.push(placed);
      }
      const whole = pathExpression(path);
      if (path.acyclic) this.#addCheck({ kind: 'acyclic', path: whole }, this.needsOf(whole), 5, 0.9);
    }
  }

  #addStep(link: Link, left: PatternNode, right: PatternNode, repeatable: boolean, match: number): void {
    if (link.kind === 'relationship') this.entities.set(link.variable, 'relationship');
    const variables = link.kind === 'repeat' ? [link.trail, ...link.groups.map(({ list }) => list)] : [link.variable];
    const binds = this.#bitsOf(variables);
    const predicates = link.kind === 'repeat' ? link.predicates : [];
    const needs = predicates.reduce((bits, predicate) => bits | this.needsOf(predicate), 0n) & ~binds;
    this.links.push({ kind: 'step', link, match, bit: this.#newBit(true), left, right, binds, needs, repeatable });
  }

  #addSelection(path: PathPattern, repeatable: boolean): void {
    const [left, right] = [this.#node(path.nodes[0]), this.#node(path.nodes[path.nodes.length - 1])];
    const own = this.#bitsOf(variablesOfPath(path).filter((variable) => variable !== path.variable));
    const binds = own & this.all & ~left.bit & ~right.bit;
    const predicates = [
      ...path.predicates,
      ...path.links.flatMap((link) => (link.kind === 'repeat' ? link.predicates : [])),
    ];
    const read = predicates.reduce(
      (bits, predicate) => bits | this.needsOf(withPathsInlined(predicate, this.paths)),
      own,
    );
    const needs = read & ~binds;
    this.links.push({ kind: 'selection', path, bit: this.#newBit(true), left, right, binds, needs, repeatable });
  }

  /** Moves the labels that a predicate asks of a new node to the node, and gives what is left of the predicate. */
  #takeLabels(predicate: Expression): Expression[] {
    const found = positiveLabels(predicate);
    const node = found === null ? undefined : this.nodes.get(found.variable);
    if (found === null || node === undefined) return [predicate];
    const known = this.context.knownLabels.get(node.variable) ?? [];
    if (this.situation.bound.has(node.variable)) {
      this.estimates.assumeLabels(node.variable, found.labels);
      return [predicate];
    }
    node.labels.push(...found.labels.filter((label) => !node.labels.includes(label)));
    this.context.knownLabels.set(node.variable, [...known, ...found.labels]);
    return found.rest;
  }

  #addPredicate(predicate: Expression): void {
    const needs = this.needsOf(predicate);
    // How many rows reach a predicate is known only once the search has placed it.
    const rows = Math.max(this.situation.rows, 1000);
    const cost = planExpression(predicate, { ...this.inside, rows }, this.context);
    if (!isDeterministic(predicate)) {
      // It must be evaluated once for every match, so it needs all variables, and none of them may be factored out.
      const everything = this.#bitsOf([...this.#bits.keys()]);
      this.live |= everything;
      this.#addCheck({ kind: 'filter', predicate }, everything, cost, 0.5);
      return;
    }
    const terms = termsOf(predicate, this);
    const selectivity = this.estimates.selectivityOf(predicate, terms);
    const { bit } = this.#addCheck({ kind: 'filter', predicate }, needs, cost, selectivity);
    for (const term of terms) this.terms.push({ ...term, check: bit, solves: term.isExact ? bit : 0n });
  }

  #excludedBy(operator: Operator): EntityKind | null {
    if (operator.kind === 'different') return operator.left.isList || operator.right.isList ? null : 'relationship';
    const pair = operator.kind === 'filter' ? unequalVariables(operator.predicate) : null;
    return pair?.every((variable) => this.nodes.has(variable)) ? 'node' : null;
  }

  #isEdgeTest(operator: Operator, needs: UnsolvedSet): boolean {
    if (operator.kind !== 'filter' || (needs & ~this.all) !== 0n) return false;
    const test = operator.predicate.kind === 'not' ? operator.predicate.operand : operator.predicate;
    const ends = test.kind === 'subquery' && test.mode === 'exists' ? this.variablesOf(needs) : [];
    return ends.length === 2 && ends.every((variable) => this.nodes.has(variable));
  }

  #addCheck(operator: Operator, needs: UnsolvedSet, cost: number, selectivity: number): Check {
    const [excludes, isEdgeTest] = [this.#excludedBy(operator), this.#isEdgeTest(operator, needs)];
    const check = { bit: this.#newBit(true), needs, operator, cost, selectivity, excludes, isEdgeTest };
    this.checks.push(check);
    return check;
  }
}
