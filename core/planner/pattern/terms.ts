import type { ComparisonOperator, Expression } from '../../binder/index.js';
import { membershipOf } from '../membership.js';
import { conjunctsOf } from '../walk.js';
import type { PatternOutline, Term, TermOperator, TermSubject } from './pattern-parts.js';

const mirrored: Record<ComparisonOperator, TermOperator | null> = {
  '=': '=',
  '<>': null,
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

function subjectOf(expression: Expression, pattern: PatternOutline): TermSubject | null {
  const entity = (part: Expression | undefined, by: TermSubject['by'], key: string = ''): TermSubject | null =>
    part?.kind === 'variable' && pattern.entities.has(part.variable) ? { variable: part.variable, by, key } : null;
  if (expression.kind === 'property') return entity(expression.subject, 'property', expression.key);
  if (expression.kind !== 'call') return entity(expression, 'entity');
  const { name } = expression;
  return name === 'id' || name === 'elementId' ? entity(expression.arguments[0], name) : null;
}

function termFor(
  subjectExpression: Expression,
  operator: TermOperator,
  value: Expression,
  pattern: PatternOutline,
): Term[] {
  const subject = subjectOf(subjectExpression, pattern);
  if (subject === null || (subject.by !== 'property' && operator !== '=' && operator !== 'in')) return [];
  const needs = pattern.needsOf(value);
  if ((needs & pattern.bitOf(subject.variable)) !== 0n) return [];
  return [{ ...subject, operator, value, needs, isExact: true, check: 0n, solves: 0n }];
}

/** `n.k = 1 AND ... OR n.k = 2 AND ...` implies `n.k IN [1, 2]`. */
function termsThroughOr(branches: readonly Expression[], pattern: PatternOutline): Term[] {
  const equalities = branches.map((branch) =>
    conjunctsOf(branch)
      .flatMap((part) => termsOf(part, pattern))
      .filter((term) => term.operator === '='),
  );
  return equalities[0].flatMap((first): Term[] => {
    const isSame = (term: Term): boolean =>
      term.variable === first.variable && term.by === first.by && term.key === first.key;
    const terms = equalities.map((candidates) => candidates.find(isSame));
    if (!terms.every((term) => term !== undefined)) return [];
    const value: Expression = { kind: 'list', items: terms.map((term) => term.value) };
    const isExact = branches.every((branch) => branch.kind === 'compare');
    return [{ ...first, operator: 'in', value, needs: pattern.needsOf(value), isExact }];
  });
}

/** `n.k > $x OR n.k = $x AND ...`, with which a page continues the one before, implies `n.k >= $x`. */
function boundsThroughOr(branches: readonly Expression[], pattern: PatternOutline): Term[] {
  const terms = branches.map((branch) => conjunctsOf(branch).flatMap((part) => termsOf(part, pattern)));
  const isSameValue = (a: Expression, b: Expression): boolean =>
    a.kind === 'parameter'
      ? b.kind === a.kind && a.name === b.name
      : a.kind === 'variable' && b.kind === a.kind && a.variable === b.variable;
  const candidates = terms.flat().filter(({ by, operator }) => by === 'property' && /^[<>]/.test(operator));
  return candidates.flatMap((first): Term[] => {
    const operator = first.operator.startsWith('<') ? '<=' : '>=';
    const implies = (term: Term): boolean =>
      term.variable === first.variable &&
      term.key === first.key &&
      operator.includes(term.operator) &&
      isSameValue(term.value, first.value);
    return terms.every((own) => own.some(implies)) ? [{ ...first, operator, isExact: false }] : [];
  });
}

export function termsOf(predicate: Expression, pattern: PatternOutline): Term[] {
  switch (predicate.kind) {
    case 'compare': {
      const { operator, left, right } = predicate;
      const opposite = mirrored[operator];
      if (operator === '<>' || opposite === null) return [];
      return [...termFor(left, operator, right, pattern), ...termFor(right, opposite, left, pattern)];
    }
    case 'binary': {
      const { operator, left, right } = predicate;
      const isSeekable =
        operator === 'in' || operator === 'startsWith' || operator === 'endsWith' || operator === 'contains';
      return isSeekable ? termFor(left, operator, right, pattern) : [];
    }
    case 'quantifier': {
      const test = membershipOf(predicate);
      return test === null || test.isNegated ? [] : termFor(test.item, 'in', test.list, pattern);
    }
    case 'not':
      if (predicate.operand.kind !== 'isNull') return [];
      return termFor(predicate.operand.operand, 'exists', { kind: 'literal', value: null }, pattern);
    case 'or':
      if (!pattern.context.isEnabled('seekThroughOr')) return [];
      return [...termsThroughOr(predicate.operands, pattern), ...boundsThroughOr(predicate.operands, pattern)];
    default:
      return [];
  }
}
