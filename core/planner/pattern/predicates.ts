import type { Expression, LabelTest, Link, PathPattern, RepeatLink, VariableId } from '../../binder/index.js';
import {
  conjunctsOf,
  isDeterministic,
  pathExpression,
  variableExpression,
  variablesIn,
  variablesOfPath,
  visitExpression,
} from '../walk.js';

/** A predicate that reads a path variable builds the path itself, so that it waits only for the path's parts. */
export function withPathsInlined(predicate: Expression, paths: readonly PathPattern[]): Expression {
  const read = variablesIn(predicate);
  return paths.reduce<Expression>(
    (body, path) =>
      path.variable !== null && read.has(path.variable)
        ? { kind: 'let', variable: path.variable, value: pathExpression(path), body }
        : body,
    predicate,
  );
}

/** `withPathsInlined` for the predicates inside repeated links, which may read the pattern's other paths. */
export function linksWithPathsInlined(links: readonly Link[], paths: readonly PathPattern[]): Link[] {
  const inlined = (predicate: Expression): Expression => withPathsInlined(predicate, paths);
  return links.map((link) =>
    link.kind === 'repeat' ? { ...link, predicates: link.predicates.flatMap(conjunctsOf).map(inlined) } : link,
  );
}

function conjunctsOfTest(test: LabelTest): readonly LabelTest[] {
  return test.kind === 'and' ? test.operands.flatMap(conjunctsOfTest) : [test];
}

/** The labels that a predicate plainly requires of a variable, and what it requires besides. */
export function positiveLabels(
  predicate: Expression,
): { variable: VariableId; labels: string[]; rest: Expression[] } | null {
  if (predicate.kind !== 'hasLabels' || predicate.subject.kind !== 'variable') return null;
  const tests = conjunctsOfTest(predicate.test);
  return {
    variable: predicate.subject.variable,
    labels: tests.flatMap((test) => (test.kind === 'name' ? [test.name] : [])),
    rest: tests.filter((test) => test.kind !== 'name').map((test) => ({ ...predicate, test })),
  };
}

export function labelsPredicate(variable: VariableId, labels: readonly string[]): Expression {
  const operands = labels.map((name): LabelTest => ({ kind: 'name', name }));
  return { kind: 'hasLabels', subject: variableExpression(variable), test: { kind: 'and', operands } };
}

/** The variables of one repetition whose values all occur in a list. */
function membersOf(list: Expression, link: RepeatLink, path: VariableId | null): readonly VariableId[] {
  const relationships = link.relationships.map((step) => step.variable);
  if (list.kind === 'variable') {
    if (list.variable === link.trail) return relationships;
    return link.groups.filter((group) => group.list === list.variable).map((group) => group.inner);
  }
  if (list.kind !== 'call') return [];
  const [argument] = list.arguments;
  if (argument?.kind !== 'variable' || argument.variable !== path) return [];
  return list.name === 'relationships' ? relationships : list.name === 'nodes' ? link.nodes : [];
}

/** What a predicate asks of each variable of a repetition. It may not read the variables in `unknown`. */
function pushedInto(
  link: RepeatLink,
  predicate: Expression,
  path: VariableId | null,
  unknown: readonly VariableId[],
): Expression[] {
  const isKnown = (part: Expression): boolean =>
    isDeterministic(part) && !unknown.some((id) => variablesIn(part).has(id));
  const isNegated = predicate.kind === 'not';
  const test = isNegated ? predicate.operand : predicate;
  if (isNegated && test.kind === 'binary' && test.operator === 'in' && isKnown(test.left)) {
    return membersOf(test.right, link, path).map((member) => ({
      kind: 'compare',
      operator: '<>',
      left: test.left,
      right: variableExpression(member),
    }));
  }
  if (test.kind !== 'quantifier' || !isKnown(test.where)) return [];
  if (!(isNegated ? ['any'] : ['all', 'none']).includes(test.quantifier)) return [];
  const { variable, where } = test;
  const body: Expression = test.quantifier === 'all' ? where : { kind: 'not', operand: where };
  return membersOf(test.list, link, path).map((member) => ({
    kind: 'let',
    variable,
    value: variableExpression(member),
    body,
    onlyPrunes: true,
  }));
}

/**
 * `all(r IN relationships(p) WHERE ...)` and its like also hold for each repetition, where they prune the search.
 * The predicates themselves stay, since the path has elements outside its repetitions too. They may read the path's
 * variables that are `given`.
 */
export function pushIntoRepeats(
  path: PathPattern,
  predicates: readonly Expression[],
  given: readonly VariableId[] = [],
): PathPattern {
  const unknown = variablesOfPath(path).filter((id) => !given.includes(id));
  const links = path.links.map((link) => {
    if (link.kind !== 'repeat') return link;
    const pushed = predicates.flatMap((predicate) => pushedInto(link, predicate, path.variable, unknown));
    return { ...link, predicates: [...link.predicates, ...pushed] };
  });
  return { ...path, links };
}

/** Whether `pushIntoRepeats` has put a predicate, which may since have had its path inlined, into the link. */
export function wasPushedInto(link: Link, predicate: Expression): boolean {
  const inner = predicate.kind === 'let' ? predicate.body : predicate;
  const test = inner.kind === 'not' ? inner.operand : inner;
  const part = test.kind === 'quantifier' ? test.where : test.kind === 'binary' ? test.left : null;
  let isThere = false;
  for (const own of link.kind === 'repeat' ? link.predicates : []) {
    visitExpression(own, { expression: (expression) => void (isThere ||= expression === part) });
  }
  return isThere;
}
