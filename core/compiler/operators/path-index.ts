import { PathCursor } from '../../index/index.js';
import type { PathIndexRead } from '../../planner/index.js';
import { type Code, conjunction, js } from '../codegen/code.js';
import { entityOf, type Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import type { Next } from '../pipeline.js';

const descentFuel = 20;

/** The positions to compare with an id that is already known. If only one end is bound, the seek covers that end. */
function comparedPositions({ elements, given }: PathIndexRead): number[] {
  const last = elements.length - 1;
  const sought = given[0] === given[last] ? -1 : given[0] ? 0 : last;
  return [...elements.keys()].filter((at) => at !== sought && (given[at] || elements.indexOf(elements[at]) < at));
}

/** Positions a cursor on the paths, and returns it with their count. The caller may still add to `positions`. */
function emitSelection(read: PathIndexRead, positions: readonly number[], scope: Scope, stage: Stage): [Code, Code] {
  const make = js`new ${stage.constant(PathCursor)}(graph, ${read.indexId}, ${stage.constant(positions)})`;
  const cursor = stage.declare(stage.kept(make));
  const [start, end] = [0, read.elements.length - 1].map((at) =>
    read.given[at] ? scope.id(read.elements[at]) : js`-1`,
  );
  stage.line(js`fuel -= ${descentFuel};`);
  return [cursor, stage.int(js`${cursor}.select(${start}, ${end})`)];
}

/** Whether the tree's subtree counts give the number of its rows. */
export function isCountable(read: PathIndexRead): boolean {
  return comparedPositions(read).length === 0;
}

export function emitPathIndexCount(read: PathIndexRead, scope: Scope, stage: Stage): Code {
  return emitSelection(read, [], scope, stage)[1];
}

/** Unpacks paths in batches, and only at the positions that later code reads. */
export function emitPathIndexRead(read: PathIndexRead, scope: Scope, stage: Stage, next: Next): void {
  const { elements, given } = read;
  const positions: number[] = [];
  const [cursor] = emitSelection(read, positions, scope, stage);
  const count = stage.int(js`${cursor}.fill()`);
  stage.loop({ condition: js`${count} > 0`, step: js`${count} = ${cursor}.fill()`, fuel: count }, () => {
    const [ids, row] = [stage.declare(js`${cursor}.ids`), stage.int(js`0`)];
    stage.loop({ condition: js`${row} < ${count}`, step: js`${row}++`, fuel: null }, () => {
      const declarations = stage.reserve();
      const idAt = (position: number): Code => {
        const offset = (positions.push(position) - 1) * PathCursor.batchPaths;
        return stage.within(declarations, () => stage.int(js`${ids}[${offset} + ${row}]`));
      };
      const found = scope.fork();
      for (const [at, variable] of elements.entries()) {
        if (given[at] || elements.indexOf(variable) < at) continue;
        found.setOnDemand(variable, () => entityOf(at % 2 === 0 ? 'node' : 'relationship', idAt(at)));
      }
      const agrees = comparedPositions(read).map((at) => js`${idAt(at)} === ${found.id(elements[at])}`);
      stage.if(conjunction(agrees), () => next(found));
    });
  });
}
