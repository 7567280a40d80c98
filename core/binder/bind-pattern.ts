import type {
  Bounds,
  MatchMode,
  ParenthesizedPath,
  PathElement,
  PathPattern as PathSyntax,
  RelationshipPattern,
  Variable,
} from '../../grammar/index.js';
import { type Element, elementPredicates, elementVariable, relationshipLink } from './bind-element.js';
import { bindAs, bindPredicate } from './bind-expression.js';
import type { Expression, VariableId } from './bound-expression.js';
import type { Link, PathPattern, PathSelector, RelationshipLink, RepeatLink } from './bound-pattern.js';
import { type BindContext, type Declared, read } from './context.js';
import { allElements, checkPatterns, isQuantified, isSelective } from './pattern-rules.js';
import type { Scope } from './scope.js';
import { listType, T } from './static-type.js';
import { findVariable } from './syntax-search.js';

/** A path, or one repetition of a quantified pattern, as it is being built. */
interface Chain {
  /** Where its elements' names are declared and its predicates are bound. */
  readonly scope: Scope;
  readonly nodes: VariableId[];
  readonly links: Link[];
  readonly predicates: Expression[];
}

const [nodeList, relationshipList] = [listType(T.node), listType(T.relationship)];

function newChain(scope: Scope): Chain {
  return { scope, nodes: [], links: [], predicates: [] };
}

function variablesIn(elements: readonly PathElement[]): Variable[] {
  return allElements(elements).flatMap((element) =>
    'variable' in element && element.variable ? [element.variable] : [],
  );
}

/** Binds the patterns of one MATCH, and declares their variables in `scope`. */
export function bindPatterns(scope: Scope, patterns: readonly PathSyntax[], mode?: MatchMode): PathPattern[] {
  checkPatterns(scope.context, patterns, mode);
  if (mode?.kind !== 'repeatableElements') noticeRepeatedRelationships(scope.context, patterns);
  return new PatternBinder(scope, patterns).bind();
}

function noticeRepeatedRelationships(context: BindContext, patterns: readonly PathSyntax[]): void {
  const firstUses = new Map<string, Variable>();
  for (const element of allElements(patterns.flatMap((pattern) => pattern.elements))) {
    if (element.kind !== 'relationshipPattern' || element.variable === undefined) continue;
    const { name } = element.variable;
    const first = firstUses.get(name);
    if (first === undefined) firstUses.set(name, element.variable);
    else context.notify('repeatedRelationship', first, `\`${name}\` occurs twice, so the pattern cannot match.`);
  }
}

/** A predicate may read any variable of the clause, so all are declared before any predicate is bound. */
class PatternBinder {
  readonly #scope: Scope;
  readonly #context: BindContext;
  readonly #patterns: readonly PathSyntax[];
  readonly #pendingPredicates: (() => void)[] = [];

  constructor(scope: Scope, patterns: readonly PathSyntax[]) {
    this.#scope = scope;
    this.#context = scope.context;
    this.#patterns = patterns;
  }

  bind(): PathPattern[] {
    this.#checkGroupNames();
    const paths = this.#patterns.map((pattern) => this.#declarePath(pattern));
    for (const bindPredicates of this.#pendingPredicates) bindPredicates();
    return paths;
  }

  /** The names inside a quantified pattern stand for lists outside it, so they must be its own. */
  #checkGroupNames(): void {
    const elements = this.#patterns.flatMap((pattern) => pattern.elements);
    for (const repetition of allElements(elements).filter(isQuantified)) {
      const own = variablesIn([repetition]);
      const others = variablesIn(elements).filter((variable) => !own.includes(variable));
      for (const { name } of own) {
        if (this.#scope.find(name) === undefined && !others.some((other) => other.name === name)) continue;
        const message = `\`${name}\` is used both inside this quantified pattern and outside it. Give one another name.`;
        this.#context.fail(repetition, '42N59', message);
      }
    }
  }

  #declarePath(pattern: PathSyntax): PathPattern {
    const chain = newChain(this.#scope);
    this.#addElements(chain, pattern.elements);
    this.#closeChain(chain);
    const [first] = pattern.elements;
    const innerName = first.kind === 'parenthesizedPath' ? first.pattern.variable : undefined;
    let path: Declared | null = null;
    for (const name of [innerName, pattern.variable]) {
      if (name === undefined) continue;
      this.#scope.checkUnused(name);
      path = this.#scope.set(name.name, path ?? this.#context.newVariable(name.name, T.path));
    }
    if (pattern.variable !== undefined) this.#checkPathUnread(pattern.variable);
    const { nodes, links, predicates } = chain;
    const acyclic = pattern.mode?.kind === 'acyclic';
    return { variable: path?.id ?? null, nodes, links, predicates, selector: this.#bindSelector(pattern), acyclic };
  }

  /** A path exists only once it is matched and selected, so the predicates used in matching it cannot read it. */
  #checkPathUnread(path: Variable): void {
    const steering = this.#patterns.flatMap((pattern) =>
      isSelective(pattern)
        ? pattern.elements
        : allElements(pattern.elements).filter((part) => part.kind === 'parenthesizedPath' || isQuantified(part)),
    );
    if (findVariable(steering, (name) => name === path.name) === undefined) return;
    const message = `The path \`${path.name}\` cannot be read inside the pattern. Test it in the WHERE of the MATCH.`;
    this.#context.fail(path, '42I21', message);
  }

  #bindSelector({ selector, elements: [first] }: PathSyntax): PathSelector | null {
    if (first.kind === 'shortestPath') return { kind: first.all ? 'allShortestPaths' : 'shortestPath' };
    if (selector === undefined || selector.kind === 'all') return null;
    const { kind, count } = selector;
    if (count === undefined) return { kind, count: { kind: 'literal', value: 1 } };
    if (count.kind === 'integer' && count.value < 1)
      this.#context.fail(count, '42N31', 'The count must be at least 1.');
    return { kind, count: bindAs(this.#scope, count, T.integer).expression };
  }

  #addElements(chain: Chain, elements: readonly PathElement[]): void {
    for (const element of elements) {
      if (element.kind === 'nodePattern') {
        chain.nodes.push(this.#declareElement(chain, element));
      } else if (element.kind === 'shortestPath') {
        this.#addShortestPath(chain, element.elements);
      } else if (isQuantified(element)) {
        this.#closeChain(chain);
        chain.links.push(this.#quantified(element, element.quantifier));
      } else if (element.kind === 'parenthesizedPath') {
        this.#addParenthesized(chain, element);
      } else if (element.length !== undefined) {
        chain.links.push(this.#variableLength(chain, element, element.length));
      } else {
        chain.links.push(relationshipLink(element, this.#declareElement(chain, element)));
      }
    }
  }

  /** A quantified pattern needs no written node beside it. */
  #closeChain(chain: Chain): void {
    if (chain.nodes.length === chain.links.length) chain.nodes.push(this.#context.newVariable(null, T.node).id);
  }

  #declareElement(chain: Chain, element: Element): VariableId {
    const { id } = elementVariable(
      chain.scope,
      element.variable,
      element.kind === 'nodePattern' ? T.node : T.relationship,
    );
    this.#pendingPredicates.push(() => chain.predicates.push(...elementPredicates(chain.scope, element, id)));
    return id;
  }

  #addParenthesized(chain: Chain, { pattern, where }: ParenthesizedPath): void {
    this.#addElements(chain, pattern.elements);
    if (where !== undefined)
      this.#pendingPredicates.push(() => chain.predicates.push(bindPredicate(chain.scope, where)));
  }

  #addShortestPath(chain: Chain, [start, middle, end]: readonly PathElement[]): void {
    const relationship = middle as RelationshipPattern;
    if (relationship.variable !== undefined && this.#scope.find(relationship.variable.name) !== undefined) {
      this.#context.fail(relationship, '42N66', 'The relationships of a shortest path need a new variable.');
    }
    const length = relationship.length ?? { start: relationship.start, end: relationship.end, min: 1, max: 1 };
    this.#addElements(chain, [start, { ...relationship, length }, end]);
  }

  #variableLength(chain: Chain, pattern: RelationshipPattern, length: Bounds): RepeatLink {
    const context = this.#context;
    const { where } = pattern;
    if (where !== undefined)
      context.fail(where, '42N37', '`-[*]-` cannot have a WHERE. Use a quantifier: `-[r WHERE ...]-+`.');
    const boundBefore = pattern.variable !== undefined && chain.scope.find(pattern.variable.name) !== undefined;
    const list = elementVariable(chain.scope, pattern.variable, relationshipList);
    const trail = boundBefore ? context.newVariable(null, relationshipList) : list;
    if (boundBefore)
      chain.predicates.push({ kind: 'compare', operator: '=', left: read(trail.id), right: read(list.id) });
    const step = context.newVariable(null, T.relationship).id;
    const predicates: Expression[] = [];
    if (boundBefore) {
      // The list is already bound, so follow only its relationships. Otherwise every trail would be listed and
      // compared.
      const variable = context.newVariable(null, T.relationship).id;
      const body: Expression = { kind: 'binary', operator: 'in', left: read(variable), right: read(list.id) };
      predicates.push({ kind: 'let', variable, value: read(step), body, onlyPrunes: true });
    }
    const wholes = [pattern, ...this.#patterns].map(({ variable }) => variable?.name);
    this.#pendingPredicates.push(() => {
      if (findVariable([pattern.types, pattern.properties], (name) => wholes.includes(name)) === undefined) {
        return void predicates.push(...elementPredicates(chain.scope, pattern, step));
      }
      // A predicate that reads the whole list or path can be tested only once the match is complete.
      const variable = context.newVariable(null, T.relationship).id;
      for (const where of elementPredicates(chain.scope, pattern, variable)) {
        chain.predicates.push({ kind: 'quantifier', quantifier: 'all', variable, list: read(trail.id), where });
      }
    });
    return {
      kind: 'repeat',
      min: length.min ?? 1,
      max: length.max ?? Infinity,
      nodes: [context.newVariable(null, T.node).id, context.newVariable(null, T.node).id],
      relationships: [relationshipLink(pattern, step)],
      predicates,
      groups: [],
      trail: trail.id,
    };
  }

  #quantified(element: ParenthesizedPath | RelationshipPattern, quantifier: Bounds): RepeatLink {
    const inner = newChain(this.#scope.child());
    if (element.kind === 'parenthesizedPath') {
      this.#addParenthesized(inner, element);
    } else {
      this.#closeChain(inner);
      inner.links.push(relationshipLink(element, this.#declareElement(inner, element)));
      this.#closeChain(inner);
    }
    const groups = new Map<VariableId, VariableId>();
    for (const variable of variablesIn([element])) {
      const { id, type } = inner.scope.resolve(variable);
      if (!groups.has(id))
        groups.set(id, this.#scope.declare(variable, type === T.node ? nodeList : relationshipList).id);
    }
    return {
      kind: 'repeat',
      min: quantifier.min ?? 0,
      max: quantifier.max ?? Infinity,
      nodes: inner.nodes,
      relationships: inner.links as RelationshipLink[],
      predicates: inner.predicates,
      groups: [...groups].map(([id, list]) => ({ inner: id, list })),
      trail: this.#context.newVariable(null, relationshipList).id,
    };
  }
}
