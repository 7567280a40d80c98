import type { Morsel, NodeScan } from '../../planner/index.js';
import { conjunction, js } from '../codegen/code.js';
import { entityOf, integerOf, type Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { hasLabel } from '../expressions/label-test.js';
import type { Next, Pipeline } from '../pipeline.js';

const claim = js`context.claimMorsel()`;

/**
 * Every thread produces all input rows, and keeps only those in the morsels that it claims from a shared counter. It
 * claims again when it has passed its last morsel. The counter only rises, and every morsel that the thread has passed
 * is already claimed, so a new claim never lies behind it.
 */
export function emitMorsel(morsel: Morsel, scope: Scope, pipeline: Pipeline, next: Next): void {
  const { stage } = pipeline;
  if (morsel.scan !== null) return emitRangedScan(morsel, morsel.scan, scope, stage, next);
  const [rows, claimed] = pipeline.before(() => [stage.declare(js`0`, 'number'), stage.int(js`-1`)]);
  const current = stage.int(js`(${rows}++ / ${morsel.size}) | 0`);
  stage.line(js`if (${current} > ${claimed}) ${claimed} = ${claim};`);
  stage.if(js`${current} === ${claimed}`, () => next(scope.set(morsel.variable, integerOf(current))));
}

function emitRangedScan(morsel: Morsel, { variable, labels }: NodeScan, scope: Scope, stage: Stage, next: Next): void {
  const members = labels.length === 0 ? stage.members('node') : stage.labelMembers(labels[0]);
  const first = stage.int(js`nextMember(${members}, 0)`);
  const node = stage.int(first);
  stage.loop({ condition: js`${node} >= 0` }, () => {
    const claimed = stage.int(claim);
    const end = stage.int(js`${first} + (${claimed} + 1) * ${morsel.size}`);
    // Seek only if `node` is before the claimed range. It may already be past it, so a gap in the ids is scanned once.
    stage.line(js`if (${node} < ${end} - ${morsel.size}) ${node} = nextMember(${members}, ${end} - ${morsel.size});`);
    const step = js`${node} = nextMember(${members}, ${node} + 1)`;
    stage.loop({ condition: js`${node} >= 0 && ${node} < ${end}`, step }, () => {
      stage.if(conjunction(labels.slice(1).map((label) => hasLabel(node, label, stage))), () =>
        next(scope.set(variable, entityOf('node', node)).set(morsel.variable, integerOf(claimed))),
      );
    });
  });
}
