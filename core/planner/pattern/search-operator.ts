/** Makes a `Search` operator of a chain of links, by sorting its predicates by how early each can be applied. */
import type { Expression, Link, VariableId } from '../../binder/index.js';
import { catalogOf, hasPendingChanges, type ReachabilityIndexDefinition } from '../../index/index.js';
import type { IndexUse, LinkSpec, SearchSpec, StepSpec } from '../../paths/index.js';
import type { PlanningContext } from '../context.js';
import { reverseOf } from '../cost/statistics.js';
import { planExpression, withBound } from '../plan-expression.js';
import type { Search, SearchLink, TrailPart } from '../plan.js';
import { conjunctsOf, isDeterministic, variableExpression, variablesIn } from '../walk.js';
import { isBound, type SearchState } from './candidate.js';
import type { PatternNode } from './pattern-parts.js';
import { labelsPredicate } from './predicates.js';

export interface Chain {
  readonly nodes: readonly VariableId[];
  readonly links: readonly Link[];
  /** Besides those inside repeated links. A path variable that they read is bound by a `let`. */
  readonly predicates: readonly Expression[];
}

export type SearchRequest = Chain &
  Pick<SearchSpec, 'fromRight' | 'selection' | 'needs' | 'acyclic' | 'repeatable' | 'skipsSource'> &
  Pick<Search, 'origin' | 'into' | 'count' | 'endPredicates' | 'lengthBounds'> & {
    readonly taken: readonly TrailPart[];
  };

export function linkSpecOf(link: Link): LinkSpec {
  const steps = (link.kind === 'repeat' ? link.relationships : [link]).map(({ types, direction }) => ({
    types,
    direction,
  }));
  return link.kind === 'repeat' ? { steps, min: link.min, max: link.max } : { steps, min: 1, max: 1 };
}

function variablesOfLink(link: Link): VariableId[] {
  return link.kind === 'repeat' ? [link.trail, ...link.groups.map(({ list }) => list)] : [link.variable];
}

/** The label test and the filters that need only a free end to be bound. They are applied again after the search. */
export function endPredicatesOf(end: PatternNode, { pattern, unsolved }: SearchState): Expression[] {
  const checks = pattern.checks.filter(({ bit, needs }) => !isBound(bit, unsolved) && (needs & unsolved) === end.bit);
  const predicates = checks.flatMap(({ operator }) => (operator.kind === 'filter' ? [operator.predicate] : []));
  return [
    ...(end.labels.length > 0 ? [labelsPredicate(end.variable, end.labels)] : []),
    ...predicates.filter(isDeterministic),
  ];
}

/** Replaces each inner variable that is already bound, or occurs twice, with a fresh one and an equality predicate. */
function withOwnVariables(chain: Chain, bound: ReadonlySet<VariableId>, context: PlanningContext): Chain {
  const seen = new Set([...bound, chain.nodes[0], chain.nodes.at(-1)!]);
  const own = (variable: VariableId, predicates: Expression[]): VariableId => {
    if (!seen.has(variable)) return seen.add(variable) && variable;
    const fresh = context.newVariable();
    predicates.push({
      kind: 'compare',
      operator: '=',
      left: variableExpression(fresh),
      right: variableExpression(variable),
    });
    return fresh;
  };
  const predicates = [...chain.predicates];
  const nodes = chain.nodes.map((node, at) => (at === 0 || at === chain.links.length ? node : own(node, predicates)));
  const links = chain.links.map((link): Link => {
    if (link.kind === 'relationship') return { ...link, variable: own(link.variable, predicates) };
    const inner = [...link.predicates];
    const relationships = link.relationships.map((step) => ({ ...step, variable: own(step.variable, inner) }));
    return { ...link, nodes: link.nodes.map((node) => own(node, inner)), relationships, predicates: inner };
  });
  return { nodes, links, predicates };
}

type OpenLink = Omit<SearchLink, 'stepPredicates'> & { readonly stepPredicates: readonly Expression[][] };

export function searchOperator(request: SearchRequest, state: SearchState): Search {
  const { pattern, unsolved, rows } = state;
  const { context } = pattern;
  const bound = new Set([...pattern.situation.bound, ...pattern.variablesOf(pattern.all & ~unsolved)]);
  const chain = withOwnVariables(request, bound, context);
  const unknown = new Set([...chain.nodes, ...chain.links.flatMap(variablesOfLink)].filter((id) => !bound.has(id)));
  const links = chain.links.map((link, at) => sortInnerPredicates(link, chain.nodes.slice(at, at + 2), unknown));
  const junctions = chain.nodes.slice(1, -1).map((): Expression[] => []);
  const residualPredicates: Expression[] = [];
  for (const predicate of chain.predicates) {
    const read = [...variablesIn(predicate)].filter((id) => unknown.has(id));
    const junction = junctions.findIndex((_, at) => read.every((id) => id === chain.nodes[at + 1]));
    const step = links.find(({ trail, elements }) => trail === null && read.every((id) => elements.includes(id)));
    (isDeterministic(predicate)
      ? (junctions[junction] ?? step?.stepPredicates[0] ?? residualPredicates)
      : residualPredicates
    ).push(predicate);
  }

  const filters = [
    ...junctions.flat(),
    ...links.flatMap((link) => [...link.stepPredicates.flat(), ...link.repetitionPredicates]),
  ];
  const inside = withBound({ ...pattern.inside, rows: rows * 1000 }, [
    ...unknown,
    ...links.flatMap((link) => link.elements),
  ]);
  for (const predicate of [...filters, ...residualPredicates, ...links.flatMap((link) => link.residualPredicates)]) {
    planExpression(predicate, inside, context);
  }
  const given = (predicates: readonly Expression[]): VariableId[] =>
    predicates.flatMap((predicate) => [...variablesIn(predicate)]).filter((id) => bound.has(id));
  const { fromRight, selection, needs, acyclic, repeatable, origin, into, count, endPredicates, lengthBounds, taken } =
    request;
  const specs = chain.links.map(linkSpecOf);
  const spec: SearchSpec = {
    ...{ links: specs, fromRight, selection, needs, acyclic, repeatable },
    skipsSource: request.skipsSource,
    hasResidual: residualPredicates.length > 0 || links.some((link) => link.residualPredicates.length > 0),
    hasFixedFilters: given(filters).length === 0,
    index: chooseIndex(specs, context),
  };
  return {
    kind: 'search',
    ...{
      spec,
      origin,
      into,
      count,
      taken,
      lengthBounds,
      nodes: chain.nodes,
      links,
      junctions,
      endPredicates,
      residualPredicates,
    },
    given: [...new Set(given([...filters, ...endPredicates]))],
    indexName: catalogOf(context.graph).indexes.find(({ id }) => id === spec.index?.id)?.definition.name ?? null,
  };
}

function sortInnerPredicates(
  link: Link,
  [left, right]: readonly VariableId[],
  unknown: ReadonlySet<VariableId>,
): OpenLink {
  const none = { repetitionPredicates: [] as Expression[], residualPredicates: [] as Expression[] };
  if (link.kind === 'relationship') {
    return { ...none, elements: [left, link.variable, right], stepPredicates: [[]], trail: null, groups: [] };
  }
  const elements = link.nodes.flatMap((node, at) => (at === 0 ? [node] : [link.relationships[at - 1].variable, node]));
  const stepPredicates = link.relationships.map((): Expression[] => []);
  const sorted = { ...none, elements, stepPredicates, trail: link.trail, groups: [...link.groups] };
  for (const predicate of link.predicates.flatMap(conjunctsOf)) {
    const read = [...variablesIn(predicate)];
    const inner = read.filter((id) => elements.includes(id));
    const step = stepPredicates.find((_, at) => inner.every((id) => elements.slice(2 * at, 2 * at + 3).includes(id)));
    if (!isDeterministic(predicate) || read.some((id) => unknown.has(id))) sorted.residualPredicates.push(predicate);
    else (step ?? sorted.repetitionPredicates).push(predicate);
  }
  return sorted;
}

/** The reachability index that tells most about the pattern, if any can at least rule out a pair. */
export function chooseIndex(links: readonly LinkSpec[], context: PlanningContext): IndexUse | null {
  const uses = catalogOf(context.graph).indexes.flatMap(({ id, definition }) =>
    definition.kind === 'reachability' && context.mayRead(definition.name) && !hasPendingChanges(context.graph, id)
      ? [false, true].flatMap((reversed) => useOf(id, definition, reversed, links) ?? [])
      : [],
  );
  return uses.find((use) => use.covers) ?? uses.find((use) => use.types !== null) ?? uses[0] ?? null;
}

function useOf(
  id: number,
  index: ReachabilityIndexDefinition,
  reversed: boolean,
  links: readonly LinkSpec[],
): IndexUse | null {
  const written = links.flatMap((link) => link.steps);
  const steps = reversed
    ? written.map((step) => ({ ...step, direction: reverseOf(step.direction) })).reverse()
    : written;
  const hasTypes = (wide: StepSpec, narrow: StepSpec): boolean =>
    wide.types.length === 0 || (narrow.types.length > 0 && narrow.types.every((type) => wide.types.includes(type)));
  const indexed = (at: number): StepSpec => index.steps[at % index.steps.length];
  const isAligned = index.steps.length === 1 || links.every((link) => link.steps.length % index.steps.length === 0);
  const isWithin = (step: StepSpec, at: number): boolean =>
    hasTypes(indexed(at), step) && [step.direction, 'both'].includes(indexed(at).direction);
  if (!isAligned || !steps.every(isWithin)) return null;
  const narrows = index.anySubset && index.steps.length === 1;
  const isSame = (step: StepSpec, at: number): boolean =>
    step.direction === indexed(at).direction && (narrows || hasTypes(step, indexed(at)));
  return {
    id,
    indexName: index.name,
    reversed,
    types: narrows && steps.every((step) => step.types.length > 0) ? steps.flatMap((step) => step.types) : null,
    covers: links.length === 1 && steps.length === index.steps.length && steps.every(isSame),
  };
}
