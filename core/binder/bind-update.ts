import type {
  DeleteClause,
  LabelsItem,
  PropertyAccess,
  RemoveClause,
  SetClause,
  SetItem as SetSyntax,
  Span,
  Subscript,
} from '../../grammar/index.js';
import { bindAs, bindValue } from './bind-expression.js';
import { bindDynamicName, bindName } from './bind-labels.js';
import type { Expression } from './bound-expression.js';
import type { Clause, SetItem } from './bound-query.js';
import { nullLiteral } from './context.js';
import type { Scope } from './scope.js';
import { describeType, either, isOnly, type StaticType, T } from './static-type.js';
import { failType } from './type-checks.js';

const deletable = either(T.entity, T.path);

export function bindSet(scope: Scope, syntax: SetClause): Clause {
  scope.context.writes++;
  return { kind: 'set', items: bindSetItems(scope, syntax.items, syntax) };
}

export function bindSetItems(scope: Scope, items: readonly SetSyntax[], clause: Span): SetItem[] {
  checkLabelItems(scope, items, clause);
  return items.map((item): SetItem => {
    if (item.kind === 'labels') return bindLabels(scope, item, 'addLabels');
    if (item.kind === 'setProperty') return bindProperty(scope, item.target, T.entity, bindValue(scope, item.value));
    const subject = bindAs(scope, item.variable, T.entity, 'operand').expression;
    const value = bindAs(scope, item.value, T.mapLike);
    if (isOnly(value.type, T.entity)) {
      const advice = 'Use properties() to copy from a node or relationship.';
      if (scope.context.version === 25) {
        failType(scope, item.value, 'operand', `expected MAP but was ${describeType(value.type)}. ${advice}`);
      }
      scope.context.notify('replaced', item.value, `This form of SET is deprecated. ${advice}`);
    }
    return { kind: item.kind === 'replaceProperties' ? 'replace' : 'merge', subject, value: value.expression };
  });
}

export function bindRemove(scope: Scope, syntax: RemoveClause): Clause {
  scope.context.writes++;
  checkLabelItems(scope, syntax.items, syntax);
  const items = syntax.items.map((item) =>
    item.kind === 'labels'
      ? bindLabels(scope, item, 'removeLabels')
      : { ...bindProperty(scope, item.target, T.mapLike, nullLiteral), isRemoval: true },
  );
  return { kind: 'set', items };
}

export function bindDelete(scope: Scope, syntax: DeleteClause): Clause {
  scope.context.writes++;
  const targets = syntax.targets.map((target) => {
    if (target.kind === 'hasLabels')
      scope.context.fail(target.operand.end, '42I26', 'DELETE cannot remove a label. Use REMOVE.');
    return bindAs(scope, target, deletable).expression;
  });
  return { kind: 'delete', detach: syntax.detach, targets };
}

function checkLabelItems(scope: Scope, items: readonly { readonly kind: string }[], clause: Span): void {
  const labelItems = items.filter((item): item is LabelsItem => item.kind === 'labels');
  if (labelItems.some((item) => item.is) && labelItems.some((item) => item.labels.length > 1)) {
    scope.context.fail(clause, '42I29', 'One clause cannot mix `n:A:B` with IS. Write `n IS A, n IS B`.');
  }
}

function bindLabels(scope: Scope, item: LabelsItem, kind: 'addLabels' | 'removeLabels'): SetItem {
  const subject = bindAs(scope, item.variable, T.node, 'operand').expression;
  return { kind, subject, labels: item.labels.map((label) => bindName(scope, label)) };
}

function bindProperty(scope: Scope, target: PropertyAccess | Subscript, owner: StaticType, value: Expression): SetItem {
  const subject = bindAs(scope, target.subject, owner, 'operand').expression;
  const key = target.kind === 'property' ? target.key.name : bindDynamicName(scope, target.index, T.string);
  return { kind: 'property', subject, key, value };
}
