import type { LabelTest } from '../../binder/index.js';
import { type Code, conjunction, disjunction, js } from '../codegen/code.js';
import { booleanOf, isEntity, isNull, type Scope, type Typed } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitHit } from '../profile.js';
import { emitValue, valueCode } from './expression.js';

export function hasLabel(node: Code, label: string, stage: Stage): Code {
  return js`isMember(${stage.labelMembers(label)}, ${node})`;
}

export function hasType(relationship: Code, type: string, stage: Stage): Code {
  return js`relationshipType(${stage.table('relationship')}, ${relationship}) === ${stage.token('types', type)}`;
}

function emitTest(subject: Typed, test: LabelTest, scope: Scope, stage: Stage): Code {
  const names = (): Code => js`namesOfEntity(environment, ${valueCode(subject, stage)})`;
  switch (test.kind) {
    case 'name':
      if (subject.type === 'node') return hasLabel(subject.code, test.name, stage);
      if (subject.type === 'relationship') return hasType(subject.code, test.name, stage);
      return js`${names()}.includes(${stage.constant(test.name)})`;
    case 'any':
      return js`${names()}.length > 0`;
    case 'not':
      return js`!(${emitTest(subject, test.operand, scope, stage)})`;
    case 'dynamic':
      return js`hasNames(${names()}, ${emitValue(test.names, scope, stage)}, ${test.match === 'all'})`;
    case 'and':
    case 'or': {
      const operands = test.operands.map((operand) => emitTest(subject, operand, scope, stage));
      return test.kind === 'and' ? conjunction(operands) : disjunction(operands);
    }
  }
}

export function emitLabelTest(subject: Typed, test: LabelTest, scope: Scope, stage: Stage): Typed {
  emitHit(stage);
  const holds = emitTest(subject, test, scope, stage);
  return booleanOf(
    stage.declare(isEntity(subject) && !subject.nullable ? holds : js`${isNull(subject)} ? null : ${holds}`),
  );
}
