import { backtickName } from '../../../../grammar/index.js';
import type { FunctionEnvironment, PortableContext, ProcedureStream } from '../../../callables/index.js';
import { OUTGOING } from '../../../store/index.js';
import type { Task } from '../../../tasks/index.js';
import {
  ensureRoomForList,
  type IntegerValue,
  type ListValue,
  mapOf,
  type MapValue,
  type MemoryAccount,
  NodeRef,
  PathRef,
  type Value,
} from '../../../values/index.js';
import { Config } from '../config.js';
import { idsOf } from '../entities.js';
import { parseRelationshipFilter } from '../relationship-filter.js';
import { Expansion } from './expansion.js';
import { ApocProcedures } from './group.js';
import { pathOf } from './paths.js';

const procedures = new ApocProcedures('apoc');
export const apocNeighbours = procedures.definitions;

/**
 * The nodes at each distance from 1 to `distance`. It stops at the first distance that has none. As in APOC, a start
 * with a relationship to itself is at distance 1, but only for the procedures that tell distances apart.
 */
function* levelsAround(
  { graph, memory }: FunctionEnvironment,
  start: NodeRef,
  filter: string,
  distance: IntegerValue,
): Task<number[][]> {
  const choices = parseRelationshipFilter(graph, filter);
  const seen = new Set<number>();
  const levels: number[][] = [];
  for (
    let last = start.nodeId < 0 ? [] : [start.nodeId];
    levels.length < distance && last.length > 0;
    last = levels.at(-1)!
  ) {
    const level: number[] = [];
    const visit = (_: number, node: number): unknown => seen.size < seen.add(node).size && level.push(node);
    for (const [index, node] of last.entries()) {
      const before = level.length;
      for (const { type, direction } of choices) graph.forEachRelationship(node, direction, type, visit);
      memory.charge(32 * (level.length - before));
      if (index % 64 === 0) yield;
    }
    levels.push(level);
    seen.add(start.nodeId);
  }
  return levels;
}

function addHops(
  name: string,
  output: string,
  description: string,
  rows: (levels: number[][], distance: number, memory: MemoryAccount) => Iterable<Value[]>,
): void {
  procedures.addPortable(
    `neighbors.${name}(node? :: NODE, relTypes? = "" :: STRING, distance = 1 :: INTEGER) :: (${output})`,
    description,
    function* ({ environment }, node: NodeRef | null, filter: string | null, distance: IntegerValue) {
      // As in APOC, an empty filter takes nothing here.
      if (node === null || distance < 1 || filter === null || filter === '') return;
      const levels = yield* levelsAround(environment, node, filter, distance);
      if (name.startsWith('tohop') && levels.length > 0) levels[0] = levels[0].filter((id) => id !== node.nodeId);
      yield* rows(levels, Number(distance), environment.memory);
    },
  );
}

const asNodes = (ids: readonly number[]): NodeRef[] => ids.map((id) => new NodeRef(id));

function* rowsOfNodes(ids: readonly number[]): Generator<Value[]> {
  for (const id of ids) yield [new NodeRef(id)];
}

addHops('tohop', 'node :: NODE', 'The nodes within a distance.', (levels) => rowsOfNodes(levels.flat()));
addHops('tohop.count', 'value :: INTEGER', 'The number of nodes within a distance.', (levels) => [
  [levels.reduce((sum, level) => sum + level.length, 0)],
]);
addHops('athop', 'node :: NODE', 'The nodes at a distance.', (levels, distance) =>
  rowsOfNodes(levels[distance - 1] ?? []),
);
addHops('athop.count', 'value :: INTEGER', 'The number of nodes at a distance.', (levels, distance) => [
  [levels[distance - 1]?.length ?? 0],
]);
addHops('byhop', 'nodes :: LIST<NODE>', 'A row for each distance, with its nodes.', function* (levels, distance) {
  for (let at = 0; at < distance; at++) yield [asNodes(levels[at] ?? [])];
});
addHops('byhop.count', 'value :: LIST<ANY>', 'The number of nodes at each distance.', (levels, distance, memory) => {
  ensureRoomForList(memory, distance);
  return [[Array.from({ length: distance }, (_, at) => levels[at]?.length ?? 0)]];
});

/** For each neighbour of each node, the shortest way back. A cycle may therefore be found from several of its nodes. */
function* cycles({ environment }: PortableContext, nodes: ListValue, settings: MapValue): ProcedureStream {
  const { graph } = environment;
  const config = new Config(settings);
  const relationshipFilter =
    config
      .list('relTypes')
      .map((type) => `${backtickName(String(type))}>`)
      .join('|') || '>';
  const maxLevel = config.integer('maxDepth', Infinity);
  const choices = parseRelationshipFilter(graph, relationshipFilter);
  for (const node of maxLevel < 0 ? [] : idsOf(environment, 'node', nodes)) {
    const steps = new Map(
      choices.flatMap(({ type }) => graph.relationshipsOf(node, OUTGOING, type)).map((id) => [graph.endOf(id), id]),
    );
    for (const [neighbour, relationship] of steps) {
      const back = new Config(
        mapOf({ relationshipFilter, maxLevel, terminatorNodes: node, filterStartNode: true, limit: 1 }),
      );
      for (const end of new Expansion(environment, back, 'NODE_GLOBAL').from(neighbour)) {
        yield end && [new PathRef([node, relationship, ...pathOf(end).ids])];
      }
    }
  }
}
procedures.addPortable(
  'nodes.cycles(nodes :: LIST<NODE>, config = {} :: MAP) :: (path :: PATH)',
  'Directed cycles through some nodes, by `relTypes` and `maxDepth`.',
  cycles,
);
