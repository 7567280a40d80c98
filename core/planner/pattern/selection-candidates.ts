import type { Expression, PathPattern, VariableId } from '../../binder/index.js';
import { estimateSearch } from '../cost/search-costs.js';
import type { Search } from '../plan.js';
import { isDeterministic, variablesIn, variablesOfPath, visitExpression } from '../walk.js';
import { type Candidate, isBound, labelCheck, type SearchState } from './candidate.js';
import type { PatternLink } from './pattern-parts.js';
import { linksWithPathsInlined, pushIntoRepeats, withPathsInlined } from './predicates.js';
import { endPredicatesOf, searchOperator, type SearchRequest } from './search-operator.js';

/** The predicates of the form `length(p) < x` or `<=`, which tell a search how far it need go. */
function lengthBoundsOf(path: PathPattern): Search['lengthBounds'] {
  const own = variablesOfPath(path);
  const isVariable = (expression: Expression, id: VariableId | null): boolean =>
    expression.kind === 'variable' && expression.variable === id;
  const trail = path.links.length === 1 && path.links[0].kind === 'repeat' ? path.links[0].trail : null;
  const isLength = (side: Expression): boolean =>
    side.kind === 'call' &&
    side.arguments.length === 1 &&
    isVariable(side.arguments[0], side.name === 'length' ? path.variable : side.name === 'size' ? trail : null);
  const isGiven = (side: Expression): boolean => {
    let hasSubquery = false;
    visitExpression(side, { clause: () => void (hasSubquery = true) });
    return !hasSubquery && isDeterministic(side) && !own.some((id) => variablesIn(side).has(id));
  };
  return path.predicates.flatMap((predicate) => {
    if (predicate.kind !== 'compare' || predicate.operator === '<>') return [];
    const { left, right, operator } = predicate;
    const inclusive = operator.endsWith('=');
    if (!operator.startsWith('>') && isLength(left) && isGiven(right)) return [{ value: right, inclusive }];
    return !operator.startsWith('<') && isLength(right) && isGiven(left) ? [{ value: left, inclusive }] : [];
  });
}

function needsOf(link: PatternLink, path: PathPattern, { pattern }: SearchState): SearchRequest['needs'] {
  const { situation, context } = pattern;
  const parts = pattern.variablesOf(link.binds);
  const isChecked = pattern.checks.some((check) => !isBound(check.needs, link.binds));
  const isUsedElsewhere = pattern.links.some((other) => other !== link && !isBound(other.needs, link.binds));
  if (isChecked || isUsedElsewhere || parts.some(situation.isLive)) return 'path';
  if (path.variable === null || !situation.isLive(path.variable)) return 'ends';
  return path.links.length === 1 && context.isOnlyMeasured(path.variable) ? 'length' : 'path';
}

function selectionCandidate(link: PatternLink, path: PathPattern, fromRight: boolean, state: SearchState): Candidate {
  const { pattern, unsolved } = state;
  const selector = path.selector!;
  const [from, to] = fromRight ? [link.right, link.left] : [link.left, link.right];
  const into = isBound(to.bit, unsolved);
  const byGroups = selector.kind === 'shortestGroups' || selector.kind === 'allShortestPaths';
  const boundEnds = [from.variable, ...(into ? [to.variable] : [])];
  const { links } = pattern.context.isEnabled('pushIntoRepeat')
    ? pushIntoRepeats(path, path.predicates, boundEnds)
    : path;
  const request: SearchRequest = {
    nodes: path.nodes,
    links: linksWithPathsInlined(links, pattern.paths),
    predicates: path.predicates.map((predicate) => withPathsInlined(predicate, pattern.paths)),
    origin: 'count' in selector ? 'selector' : 'shortestPath',
    selection: byGroups ? 'shortestGroups' : 'shortest',
    count: 'count' in selector ? selector.count : { kind: 'literal', value: 1 },
    needs: needsOf(link, path, state),
    ...{ fromRight, into, acyclic: path.acyclic, repeatable: link.repeatable, taken: [] },
    endPredicates: into ? [] : endPredicatesOf(to, state),
    lengthBounds: lengthBoundsOf(path),
  };
  return {
    solves: link.bit | link.binds | to.bit,
    ...estimateSearch(request, [from, to], state),
    operators: () => [searchOperator(request, state), ...(into ? [] : labelCheck(to))],
  };
}

/** `shortestPath` waits for both ends, as in Neo4j, so that a condition such as `a <> b` is applied before it. */
export function* selectionCandidates(state: SearchState): Iterable<Candidate> {
  const { pattern, unsolved } = state;
  for (const link of pattern.links) {
    if (link.kind !== 'selection' || isBound(link.bit, unsolved)) continue;
    const { left, right, needs, path } = link;
    const mayBeFree = 'count' in path.selector! && left !== right;
    if (isBound(mayBeFree ? needs & ~right.bit : needs, unsolved)) yield selectionCandidate(link, path, false, state);
    else if (mayBeFree && isBound(needs & ~left.bit, unsolved)) yield selectionCandidate(link, path, true, state);
  }
}
