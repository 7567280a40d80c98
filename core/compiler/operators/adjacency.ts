import type { PatternDirection } from '../../binder/index.js';
import { INCOMING, OUTGOING } from '../../store/index.js';
import { type Code, conjunction, js } from '../codegen/code.js';
import type { Stage } from '../codegen/stage.js';

export interface StepFrom {
  readonly node: Code;
  readonly types: readonly string[];
  readonly direction: PatternDirection;
}

/**
 * A node's sorted adjacency list for one type and direction. A self-loop is in both the outgoing and the incoming list,
 * so an undirected step skips it in the incoming one.
 */
export interface Group {
  readonly group: Code;
  readonly skippedNeighbour: Code | null;
}

export const sidesOf = (direction: PatternDirection): number[] =>
  direction === 'both' ? [OUTGOING, INCOMING] : [direction === 'out' ? OUTGOING : INCOMING];

/** Emits `body` once, in a loop if the step has more than one list. */
export function emitGroups({ node, types, direction }: StepFrom, stage: Stage, body: (group: Group) => void): void {
  const sides = sidesOf(direction);
  const visit = (adjacency: Code, isIncoming: Code): void =>
    body({
      group: stage.int(js`findGroup(${adjacency}, ${node})`),
      skippedNeighbour: direction === 'both' ? stage.int(js`${isIncoming} ? ${node} : -1`) : null,
    });

  if (types.length === 0) {
    const side = stage.int(js`${sides[0]}`);
    return stage.loop({ condition: js`${side} <= ${sides[sides.length - 1]}`, step: js`${side}++`, fuel: null }, () => {
      const typeFrom = (from: Code): Code => js`nextType(${stage.table('node')}, ${node}, ${side}, ${from})`;
      const type = stage.int(typeFrom(js`0`));
      stage.loop({ condition: js`${type} >= 0`, step: js`${type} = ${typeFrom(js`${type} + 1`)}`, fuel: null }, () => {
        visit(js`graph.adjacency(${type}, ${side})`, js`${side} === ${INCOMING}`);
      });
    });
  }
  const roots = sides.flatMap((side) => types.map((type) => stage.adjacency(type, side)));
  if (roots.length === 1) return visit(roots[0], js`false`);
  const index = stage.int(js`0`);
  stage.loop({ condition: js`${index} < ${roots.length}`, step: js`${index}++`, fuel: null }, () => {
    const root = roots.reduceRight(
      (later, candidate, position) => js`${index} === ${position} ? ${candidate} : ${later}`,
    );
    visit(root, js`${index} >= ${types.length}`);
  });
}

/** In a loop over a whole list, `place` has the variable for the pair's address, and the end of its segment. */
export type PairBody = (
  neighbour: Code,
  relationship: Code,
  place?: { readonly pair: Code; readonly end: Code },
) => void;

/**
 * Loops over a list's (neighbour, relationship) pairs. A segment's size is bounded and its fuel is burnt up front, so
 * the inner loop needs no pause. `skip` advances to the next pair that is worth visiting.
 */
export function emitPairs(
  { group, skippedNeighbour }: Group,
  stage: Stage,
  body: PairBody,
  skip?: (pair: Code, end: Code) => Code,
): void {
  const [segment, limit] = [stage.int(js`firstSegment(${group})`), stage.int(js`segmentLimit(${group})`)];
  stage.loop({ condition: js`${segment} < ${limit}`, step: js`${segment} += 2`, fuel: null }, () => {
    const [pair, end] = [stage.int(js`pairsStart(${segment})`), stage.int(js`pairsEnd(${segment})`)];
    stage.burn(js`1 + ((${end} - ${pair}) >> 1)`);
    const visited = skip === undefined ? pair : js`(${pair} = ${skip(pair, end)})`;
    stage.loop({ condition: js`${visited} < ${end}`, step: js`${pair} += 2`, fuel: null }, () => {
      const neighbour = stage.int(js`words[${pair}]`);
      const isWanted = conjunction(skippedNeighbour === null ? [] : [js`${neighbour} !== ${skippedNeighbour}`]);
      stage.if(isWanted, () => body(neighbour, stage.int(js`words[${pair} + 1]`), { pair, end }));
    });
  });
}

/** Only the pairs with a given neighbour, found by binary search. */
export function emitPairsWith({ group, skippedNeighbour }: Group, neighbour: Code, stage: Stage, body: PairBody): void {
  stage.if(skippedNeighbour === null ? js`true` : js`${neighbour} !== ${skippedNeighbour}`, () => {
    const [segment, limit] = [
      stage.int(js`seekSegment(${group}, ${neighbour})`),
      stage.int(js`segmentLimit(${group})`),
    ];
    stage.loop({ condition: js`${segment} < ${limit}`, step: js`${segment} += 2`, fuel: null }, (segments) => {
      const end = stage.int(js`pairsEnd(${segment})`);
      const pair = stage.int(js`seekPair(pairsStart(${segment}), ${end}, ${neighbour})`);
      stage.loop({ condition: js`${pair} < ${end}`, step: js`${pair} += 2`, fuel: null }, () => {
        stage.line(js`if (words[${pair}] !== ${neighbour}) break ${segments};`);
        stage.burn(js`1`);
        body(neighbour, stage.int(js`words[${pair} + 1]`));
      });
    });
  });
}
