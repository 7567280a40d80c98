import { Step } from '../../runtime/index.js';
import { type Code, js } from './code.js';
import type { Stage } from './stage.js';

const itemFuel = 50;

/** Loops over a stream of the host's, and pauses where that does. */
export function emitStream(source: Code, stage: Stage, body: (item: Code) => void): void {
  const stream = stage.renewed(js`new HostStream(${source}, frame)`);
  stage.loop({ fuel: js`${itemFuel}` }, (loop) => {
    const step = stage.int(js`${stream}.advance()`);
    for (const reason of [Step.Tick, Step.Waiting]) stage.pauseIf(js`${step} === ${reason}`, reason);
    stage.line(js`if (${step} !== ${Step.Done}) continue ${loop};`);
    stage.line(js`if (${stream}.item === null) break ${loop};`);
    body(stage.declare(js`${stream}.item`));
  });
}
