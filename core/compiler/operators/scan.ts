import type { EntityKind } from '../../index/index.js';
import type { IdSeek, NodeScan, OperatorOf, TableSeek } from '../../planner/index.js';
import { type Code, conjunction, js } from '../codegen/code.js';
import { box, entityOf, type EntityTyped, type Scope, type Typed } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitValue } from '../expressions/expression.js';
import { hasLabel } from '../expressions/label-test.js';
import type { Next } from '../pipeline.js';

function emitMembers(members: Code, stage: Stage, body: (id: Code) => void): void {
  const id = stage.int(js`nextMember(${members}, 0)`);
  if (stage.writes) {
    return stage.loop({ condition: js`${id} >= 0`, step: js`${id} = nextMember(${members}, ${id} + 1)` }, () =>
      body(id),
    );
  }
  // The members from `id` to the end of its word, so that most rounds read no memory.
  const bits = stage.int(js`memberBits(${members}, ${id})`);
  const step = js`(${bits} &= (${bits} - 1) | 0) !== 0
    ? ${id} = (${id} | 31) - Math.clz32(${bits} & (-${bits} | 0))
    : ${bits} = memberBits(${members}, ${id} = nextMember(${members}, (${id} | 31) + 1))`;
  stage.loop({ condition: js`${id} >= 0`, step }, () => body(id));
}

export function emitRelationshipScan(
  { variable, type }: OperatorOf<'relationshipScan'>,
  scope: Scope,
  stage: Stage,
  next: Next,
): void {
  const members = stage.fact(js`graph.typeMembers(${stage.token('types', type)}) | 0`);
  emitMembers(members, stage, (id) => next(scope.set(variable, entityOf('relationship', id))));
}

export function emitNodeScan({ variable, labels }: NodeScan, scope: Scope, stage: Stage, next: Next): void {
  const members = labels.length === 0 ? stage.members('node') : stage.labelMembers(labels[0]);
  emitMembers(members, stage, (node) => {
    const hasOthers = conjunction(labels.slice(1).map((label) => hasLabel(node, label, stage)));
    stage.if(hasOthers, () => next(scope.set(variable, entityOf('node', node))));
  });
}

const tableSliceFuel = 5000;

export function emitTableSeek({ variable, label, equal }: TableSeek, scope: Scope, stage: Stage, next: Next): void {
  const { unit } = stage;
  const tokens = [unit.token('labels', label), equal.map(({ key }) => unit.token('keys', key))].map((part) =>
    stage.constant(part),
  );
  const table = stage.declare(stage.kept(js`new ScanTable(${tokens}, ${stage.memory})`));
  stage.loop({ condition: js`!${table}.prepareSome(writer)`, fuel: js`${tableSliceFuel}` }, () => {});
  const ids = stage.declare(js`${table}.candidates([${equal.map(({ value }) => emitValue(value, scope, stage))}])`);
  stage.count(js`${ids}.length`, (index) =>
    next(scope.set(variable, entityOf('node', stage.int(js`${ids}[${index}]`)))),
  );
}

export function emitIdSeek({ variable, entity, by, list }: IdSeek, scope: Scope, stage: Stage, next: Next): void {
  const values = emitValue(list, scope, stage);
  const ids = stage.declare(js`idsToSeek(environment, ${stage.constant(entity)}, ${stage.constant(by)}, ${values})`);
  stage.count(js`${ids}.length`, (index) =>
    next(scope.set(variable, entityOf(entity, stage.int(js`${ids}[${index}]`)))),
  );
}

/** The bare id of a value that must be an entity of this kind, or null. */
export function emitUnboxed(typed: Typed, entity: EntityKind, stage: Stage): EntityTyped {
  if (typed.type === entity) return typed;
  return entityOf(
    entity,
    stage.int(js`${entity === 'node' ? js`nodeIdOf` : js`relationshipIdOf`}(${box(typed)})`),
    true,
  );
}

export function emitRequireEntity(
  { variable, entity }: OperatorOf<'requireEntity'>,
  scope: Scope,
  stage: Stage,
  next: Next,
): void {
  const { code, nullable } = emitUnboxed(scope.get(variable), entity, stage);
  stage.if(nullable ? js`${code} >= 0` : js`true`, () => next(scope.set(variable, entityOf(entity, code))));
}
