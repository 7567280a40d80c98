import type { Endpoints, Expand } from '../../planner/index.js';
import { type Code, conjunction, disjunction, js } from '../codegen/code.js';
import { entityOf, type Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { hasLabel, hasType } from '../expressions/label-test.js';
import type { Next } from '../pipeline.js';
import { emitGroups, emitPairs, emitPairsWith, type Group, type PairBody } from './adjacency.js';
import { edgeProbeOf, fromOuterEnd } from './edge-test.js';

export function hasLabels({ labels }: Expand, node: Code, stage: Stage): Code {
  return conjunction(labels.map((label) => hasLabel(node, label, stage)));
}

/**
 * Intersects two adjacency lists: where it pays, skips neighbours that are not also neighbours of the closing node.
 * Skipping is only an optimization; the next operator does the exact test.
 */
function emitLeapingPairs(
  closing: NonNullable<Expand['closing']>,
  group: Group,
  scope: Scope,
  stage: Stage,
  body: PairBody,
): void {
  const probe = edgeProbeOf(closing, stage);
  if (probe === null) return emitPairs(group, stage, body);
  stage.line(js`${probe}.beginIntersection(${scope.id(closing.node)}, ${group.group});`);
  emitPairs(group, stage, body, (pair, end) => js`${probe}.nextCandidate(${pair}, ${end})`);
}

function emitEdgeTest(expand: Expand, scope: Scope, stage: Stage, next: Next): void {
  const [from, to, probe] = [scope.id(expand.from), scope.id(expand.to), edgeProbeOf(expand, stage)];
  if (probe !== null && !expand.isRelationshipRead) {
    const left = stage.int(js`${probe}.count(${from}, ${to})`);
    return stage.loop({ condition: js`${left} > 0`, step: js`${left}--`, fuel: null }, () => next(scope));
  }
  stage.if(probe === null ? js`true` : js`${probe}.count(${from}, ${to}) > 0`, () => {
    emitGroups({ ...expand, node: from }, stage, (group) => {
      emitPairsWith(group, to, stage, (_, id) => next(scope.set(expand.relationship, entityOf('relationship', id))));
    });
  });
}

export function emitExpand(expand: Expand, scope: Scope, stage: Stage, next: Next): void {
  if (expand.into) return emitEdgeTest(fromOuterEnd(expand, scope), scope, stage, next);
  const ifLabelled: PairBody = (neighbour, relationship, place) => {
    const found = (): void =>
      next(
        scope
          .set(expand.relationship, entityOf('relationship', relationship))
          .set(expand.to, entityOf('node', neighbour)),
      );
    if (place === undefined || expand.labels.length === 0) return stage.if(hasLabels(expand, neighbour, stage), found);
    const [{ pair, end }, members] = [place, stage.labelMembers(expand.labels[0])];
    stage.if(hasLabels(expand, neighbour, stage), found, () =>
      stage.line(
        js`if (${end} - ${pair} > 32 && leafAt(${members}, ${neighbour} >> 13) === 0) ${pair} = lastPairOutside(${members}, ${pair}, ${end});`,
      ),
    );
  };
  emitGroups({ ...expand, node: scope.id(expand.from) }, stage, (group) => {
    if (expand.closing === null) emitPairs(group, stage, ifLabelled);
    else emitLeapingPairs(expand.closing, group, scope, stage, ifLabelled);
  });
}

export function emitEndpoints(operator: Endpoints, scope: Scope, stage: Stage, next: Next): void {
  const { direction, types, left, right } = operator;
  const [relationship, table] = [scope.id(operator.relationship), stage.table('relationship')];
  const fits = types.length === 0 ? js`true` : disjunction(types.map((type) => hasType(relationship, type, stage)));
  stage.if(js`isMember(${stage.members('relationship')}, ${relationship}) && ${fits}`, () => {
    const start = stage.int(js`relationshipStart(${table}, ${relationship})`);
    const end = stage.int(js`relationshipEnd(${table}, ${relationship})`);
    const bind = (leftNode: Code, rightNode: Code): void => {
      const checks = [[left, leftNode] as const, [right, rightNode] as const].flatMap(([side, node]) => {
        if (side.isBound) return [js`${scope.id(side.variable)} === ${node}`];
        scope.set(side.variable, entityOf('node', node));
        return [];
      });
      stage.if(conjunction(checks), () => next(scope));
    };
    if (direction !== 'both') return direction === 'out' ? bind(start, end) : bind(end, start);
    const turn = stage.int(js`0`);
    stage.loop({ condition: js`${turn} < (${start} === ${end} ? 1 : 2)`, step: js`${turn}++`, fuel: null }, () => {
      bind(stage.int(js`${turn} === 0 ? ${start} : ${end}`), stage.int(js`${turn} === 0 ? ${end} : ${start}`));
    });
  });
}
