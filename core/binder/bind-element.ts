import type { NodePattern, RelationshipPattern, Variable } from '../../grammar/index.js';
import { bindPredicate, bindValue } from './bind-expression.js';
import {
  bindLabelTest,
  checkLabelStyle,
  findColon,
  findSymbol,
  isSatisfiableByOneType,
  leavesOf,
  operatorOffset,
} from './bind-labels.js';
import type { Expression, VariableId } from './bound-expression.js';
import type { RelationshipLink } from './bound-pattern.js';
import { type BindContext, type Declared, read } from './context.js';
import type { Scope } from './scope.js';
import { describeType, mayBe, type StaticType } from './static-type.js';
import { failType } from './type-checks.js';

export type Element = NodePattern | RelationshipPattern;

const directions = { outgoing: 'out', incoming: 'in', both: 'both' } as const;

/** The variable of a node or relationship pattern: the one in scope, if its type fits, or else a new one. */
export function elementVariable(scope: Scope, variable: Variable | undefined, type: StaticType): Declared {
  if (variable === undefined) return scope.context.newVariable(null, type);
  const known = scope.findInPattern(variable);
  if (known === undefined) return scope.declare(variable, type);
  if (!mayBe(known.type, type)) {
    const detail = `\`${variable.name}\` is ${describeType(known.type)}, but the pattern needs ${describeType(type)}`;
    failType(scope, variable, 'operand', detail);
  }
  return known;
}

/** `A|B`, with nothing dynamic. */
function plainTypes({ types }: RelationshipPattern): string[] | null {
  if (types === undefined) return [];
  if (findSymbol(types, 'relationship') !== undefined) return null;
  const names = leavesOf(types).map((leaf) => (leaf.kind === 'labelName' ? leaf.name : null));
  return names.includes(null) ? null : [...new Set(names as string[])];
}

export function relationshipLink(pattern: RelationshipPattern, variable: VariableId): RelationshipLink {
  return { kind: 'relationship', variable, direction: directions[pattern.direction], types: plainTypes(pattern) ?? [] };
}

export function checkTypeExpression(context: BindContext, pattern: RelationshipPattern): void {
  const { types } = pattern;
  if (types === undefined || types.kind === 'labelName') return;
  const conjunction = findColon(types, 'labelAnd');
  if (conjunction !== undefined) {
    context.fail(operatorOffset(conjunction), '42I20', 'A relationship has one type. Write `A|B` for alternatives.');
  }
  const symbol = findSymbol(types, 'relationship');
  const alternatives = findColon(types, 'labelOr');
  if (alternatives !== undefined) {
    const offset = operatorOffset(alternatives);
    if ((pattern.variable ?? pattern.properties ?? pattern.length ?? pattern.where ?? symbol) !== undefined) {
      context.fail(offset, '42I20', '`:A|:B` is no longer supported here. Write `:A|B`.');
    }
    context.notify('replaced', { start: offset, end: types.end }, '`:A|:B` is deprecated. Write `:A|B`.');
  }
  if (symbol !== undefined && pattern.length !== undefined) {
    context.fail(
      operatorOffset(symbol),
      '42I41',
      '`-[*]-` takes only alternatives, `A|B`. Use a quantifier: `-[:!A]-+`.',
    );
  }
}

/** The predicates that a pattern element puts on its variable, except the plain types, which its link holds. */
export function elementPredicates(scope: Scope, element: Element, variable: VariableId): Expression[] {
  const { context } = scope;
  const subject = read(variable);
  const predicates: Expression[] = [];
  if (element.kind === 'nodePattern' && element.labels !== undefined) {
    checkLabelStyle(context, element.labels, 'node');
    const all = bindLabelTest(scope, element.labels, 'node');
    for (const test of all.kind === 'and' ? all.operands : [all]) predicates.push({ kind: 'hasLabels', subject, test });
  } else if (element.kind === 'relationshipPattern' && element.types !== undefined) {
    checkTypeExpression(context, element);
    checkLabelStyle(context, element.types, 'relationship');
    const test = bindLabelTest(scope, element.types, 'relationship');
    if (plainTypes(element) === null) predicates.push({ kind: 'hasLabels', subject, test });
    if (!isSatisfiableByOneType(test)) {
      const at = { start: operatorOffset(element.types), end: element.types.end };
      context.notify('impossibleType', at, 'A relationship has exactly one type, so none can match this.');
    }
  }
  const { properties, where } = element;
  if (properties?.kind === 'parameter') {
    const example = `{id: $${properties.name}.id}`;
    return context.fail(
      properties,
      '42N32',
      `A parameter cannot be matched as a whole. Name the keys: \`${example}\`.`,
    );
  }
  for (const { key, value } of properties?.entries ?? []) {
    context.useToken('key', key);
    const left: Expression = { kind: 'property', subject, key: key.name };
    predicates.push({ kind: 'compare', operator: '=', left, right: bindValue(scope, value) });
  }
  if (where !== undefined) predicates.push(bindPredicate(scope, where));
  return predicates;
}
