import type { BoundQuery, Clause, Expression, LabelTest, RelationshipLink, VariableId } from '../../binder/index.js';
import type { PlanningContext } from '../context.js';
import { reverseOf, sidesOf } from '../cost/statistics.js';
import { describeExpression } from '../explain/describe-expression.js';
import { variableExpression, variablesDeclaredBy } from '../walk.js';
import {
  type Body,
  type Definitions,
  type Edge,
  labelAskedBy,
  labelsAskedOf,
  patternVariablesOf,
  variablesOfBody,
  variablesOfEdge,
} from './body.js';
import { Correspondence, type EdgePair, mayShareRelationship, stepsOf } from './correspondence.js';
import type { ViewOutline } from './outline.js';
import type { Mismatch } from './planned-view.js';
import { call, comparison, literal } from './tree.js';

/** A run of a query's clauses in normal form, and what surrounds it. */
export interface Block {
  readonly body: Body;
  readonly definitions: Definitions;
  /** The clauses that follow the body. */
  readonly rest: BoundQuery;
  /** The variables that earlier clauses have bound. */
  readonly given: ReadonlySet<VariableId>;
  /** Whether exactly one row arrives, so that an aggregate sees only this body's rows. */
  readonly isAlone: boolean;
}

/** A way in which a view's body stands for a part of a query's. */
export interface Embedding {
  readonly correspondence: Correspondence;
  /** The query's variables that the view's body binds. They are to be had only from the view's columns. */
  readonly covered: ReadonlySet<VariableId>;
  /** What the query asks beyond the view. */
  readonly residual: Body;
}

const embeddingsMax = 6;

const listOf = (variable: VariableId, { link }: Edge): Expression =>
  link.kind === 'repeat' ? variableExpression(variable) : { kind: 'list', items: [variableExpression(variable)] };

/** Lays one view over one block. */
export class Embedder {
  readonly #outline: ViewOutline;
  readonly #block: Block;
  readonly #context: PlanningContext;
  readonly #reject: (mismatch: Mismatch) => void;

  constructor(outline: ViewOutline, block: Block, context: PlanningContext, reject: (mismatch: Mismatch) => void) {
    this.#outline = outline;
    this.#block = block;
    this.#context = context;
    this.#reject = reject;
  }

  embeddings(): Embedding[] {
    const { body, given, rest } = this.#block;
    const { assumptions } = this.#context;
    const visible = new Set([...given, ...variablesOfBody(body), ...rest.clauses.flatMap(variablesDeclaredBy)]);
    const start = new Correspondence([], visible, (own, relation, constant) =>
      assumptions.relates(own, relation, constant),
    );
    const found: Embedding[] = [];
    for (const [correspondence, pairs] of start.placements(this.#outline.body, body, false)) {
      const embedding = this.#complete(correspondence, pairs);
      if (embedding !== null && found.push(embedding) >= embeddingsMax) break;
    }
    return found;
  }

  /** The query's conditions without those that the view's make unnecessary, or null if they do not imply the view's. */
  remaining(
    wanted: readonly Expression[],
    own: readonly Expression[],
    correspondence: Correspondence,
  ): Expression[] | null {
    for (const condition of wanted) {
      const asked = labelAskedBy(condition);
      const node = asked === null ? undefined : correspondence.variables.get(asked.node);
      if (own.some((part) => correspondence.isImplied(condition, part))) continue;
      if (node !== undefined && this.#isLabelKnown(node, asked!.label)) continue;
      const text = describeExpression(condition, (variable) => this.#outline.variableNames[variable] ?? 'a node');
      // A pattern with other labels is about something else, and no near miss.
      if (asked === null || labelsAskedOf(node ?? -1, own).length === 0) {
        this.#reject({
          progress: 2,
          reason: `it holds only the matches where ${text}, and the query does not ask for that`,
        });
      }
      return null;
    }
    return own.filter((part) => !wanted.some((condition) => correspondence.isSame(condition, part)));
  }

  #complete(correspondence: Correspondence, pairs: readonly EdgePair[]): Embedding | null {
    const [wanted, { body }] = [this.#outline.body, this.#block];
    if (!pairs.every((pair) => correspondence.hasSamePredicates(pair))) {
      this.#reject({ progress: 1, reason: "the conditions inside its repetition are not the query's" });
      return null;
    }
    const edges = body.edges.filter((edge) => !pairs.some(({ own }) => own === edge));
    const narrowing = pairs.flatMap((pair) => this.#narrowingOf(pair, correspondence));
    const uniqueness = this.#uniquenessOf(pairs, edges, correspondence);
    const extensions = this.#extensionsBeyond(correspondence);
    if (uniqueness === null || extensions === null) return null;
    const conditions = this.remaining(wanted.conditions, body.conditions, correspondence);
    if (conditions === null) return null;

    const own = [...variablesOfBody(wanted)].flatMap((variable) => correspondence.variables.get(variable) ?? []);
    const covered = new Set([...own, ...pairs.flatMap((pair) => variablesOfEdge(pair.own))]);
    const isNeedless = (condition: Expression): boolean => {
      const asked = labelAskedBy(condition);
      return asked !== null && covered.has(asked.node) && this.#isLabelImplied(asked.node, asked.label);
    };
    const nodes = body.nodes.filter(
      (node) => !covered.has(node) || edges.some(({ left, right }) => left === node || right === node),
    );
    const all = [...conditions.filter((condition) => !isNeedless(condition)), ...narrowing, ...uniqueness];
    return { correspondence, covered, residual: { nodes, edges, extensions, conditions: all } };
  }

  /** The variable by which the query's side can read the relationships of a view's edge. */
  #relationshipsOf({ wanted: { link } }: EdgePair, correspondence: Correspondence): VariableId {
    const variable = link.kind === 'repeat' ? link.trail : link.variable;
    if (!correspondence.variables.has(variable)) correspondence.pair(variable, this.#context.newVariable());
    return correspondence.variables.get(variable)!;
  }

  /** What the query asks of an edge beyond the view: fewer types, a direction, or fewer lengths. */
  #narrowingOf(pair: EdgePair, correspondence: Correspondence): Expression[] {
    const [wanted, own] = [pair.wanted.link, pair.own.link];
    const subject = variableExpression(this.#relationshipsOf(pair, correspondence));
    const conditions: Expression[] = [];
    if (wanted.kind === 'repeat' && own.kind === 'repeat') {
      const [size, steps] = [call('size', subject), own.relationships.length];
      if (own.min > wanted.min) conditions.push(comparison(size, '>=', literal(own.min * steps)));
      if (own.max < wanted.max) conditions.push(comparison(size, '<=', literal(own.max * steps)));
    } else if (wanted.kind === 'relationship' && own.kind === 'relationship') {
      if (own.types.length !== wanted.types.length) {
        const operands = own.types.map((name): LabelTest => ({ kind: 'name', name }));
        conditions.push({ kind: 'hasLabels', subject, test: { kind: 'or', operands } });
      }
      if (wanted.direction === 'both' && own.direction !== 'both') {
        const end = call(own.direction === 'out' ? 'startNode' : 'endNode', subject);
        conditions.push(comparison(end, '=', variableExpression(pair.own.left)));
      }
    }
    return conditions;
  }

  /** The conditions that keep relationships apart where the query's MATCH does and the view's does not. */
  #uniquenessOf(
    pairs: readonly EdgePair[],
    others: readonly Edge[],
    correspondence: Correspondence,
  ): Expression[] | null {
    const conditions: Expression[] = [];
    const keepApart = (a: VariableId, edgeOfA: Edge, b: VariableId, edgeOfB: Edge): void => {
      if (edgeOfA.link.kind === 'relationship' && edgeOfB.link.kind === 'relationship') {
        return void conditions.push(comparison(variableExpression(a), '<>', variableExpression(b)));
      }
      const variable = this.#context.newVariable();
      const where: Expression = {
        kind: 'binary',
        operator: 'in',
        left: variableExpression(variable),
        right: listOf(b, edgeOfB),
      };
      conditions.push({ kind: 'quantifier', quantifier: 'none', variable, list: listOf(a, edgeOfA), where });
    };
    for (const [at, pair] of pairs.entries()) {
      const mine = this.#relationshipsOf(pair, correspondence);
      for (const other of pairs.slice(0, at).filter(({ own }) => mayShareRelationship(own, pair.own))) {
        const [isApartInView, isApartInQuery] = [
          other.wanted.match === pair.wanted.match,
          other.own.match === pair.own.match,
        ];
        if (isApartInView && !isApartInQuery) {
          const reason =
            'the query lets two of its steps use the same relationship, as they are in different MATCH clauses';
          this.#reject({ progress: 1, reason });
          return null;
        }
        if (isApartInQuery && !isApartInView)
          keepApart(mine, pair.own, this.#relationshipsOf(other, correspondence), other.own);
      }
      for (const edge of others.filter(
        (other) => other.match === pair.own.match && mayShareRelationship(other, pair.own),
      )) {
        keepApart(mine, pair.own, edge.link.kind === 'repeat' ? edge.link.trail : edge.link.variable, edge);
      }
    }
    return conditions;
  }

  /** The query's extensions that are not the view's. Null unless it has all of the view's. */
  #extensionsBeyond(correspondence: Correspondence): Clause[] | null {
    const { body, given } = this.#block;
    const scope = new Set([...given, ...patternVariablesOf(body)]);
    const open = body.extensions.map((clause) => {
      const declared = variablesDeclaredBy(clause).filter((variable) => !scope.has(variable));
      for (const variable of declared) scope.add(variable);
      return { clause, declared };
    });
    for (const wanted of this.#outline.body.extensions) {
      const at = open.findIndex(({ clause, declared }) => correspondence.pairExtension(wanted, clause, declared));
      if (at < 0) {
        this.#reject({ progress: 1, reason: 'it has an OPTIONAL MATCH, UNWIND or CALL that the query does not have' });
        return null;
      }
      open.splice(at, 1);
    }
    return open.map(({ clause }) => clause);
  }

  /** Views are read only before a statement's first write, so no label has been removed since it was asked for. */
  #isLabelKnown(node: VariableId, label: string): boolean {
    const isAsked = this.#block.given.has(node) && (this.#context.knownLabels.get(node)?.includes(label) ?? false);
    return isAsked || this.#isLabelImplied(node, label);
  }

  /** Whether every relationship of one of the node's edges has the label at that end. */
  #isLabelImplied(node: VariableId, label: string): boolean {
    const { graph, assumptions } = this.#context;
    const { labels, types } = graph.tokens;
    const isAtEvery = ({ types: names, direction }: RelationshipLink, isLeft: boolean): boolean =>
      names.length > 0 &&
      sidesOf(isLeft ? direction : reverseOf(direction)).every((side) =>
        names.every((type) => assumptions.hasEndLabel(labels.idOf(label), types.idOf(type), side)),
      );
    return this.#block.body.edges.some(({ link, left, right }) => {
      if (link.kind === 'repeat' && link.min === 0) return false;
      const steps = stepsOf(link);
      return (left === node && isAtEvery(steps[0], true)) || (right === node && isAtEvery(steps.at(-1)!, false));
    });
  }
}
