import { type PortableContext, type ProcedureStream, Refusal } from '../../../callables/index.js';
import { OUTGOING } from '../../../store/index.js';
import {
  type IntegerValue,
  mapOf,
  type MapValue,
  NodeRef,
  PathRef,
  RelationshipRef,
  type Value,
} from '../../../values/index.js';
import { Config } from '../config.js';
import { withoutOverlaps } from '../relationship-filter.js';
import { type Branch, Expansion } from './expansion.js';
import { ApocProcedures } from './group.js';

const procedures = new ApocProcedures('apoc');
export const apocPaths = procedures.definitions;

export function pathOf(end: Branch): PathRef {
  const ids = [end.node];
  for (let branch = end; branch.parent !== null; branch = branch.parent)
    ids.push(branch.relationship, branch.parent.node);
  return new PathRef(ids.reverse());
}

const nodeOf = ({ node }: Branch): NodeRef => new NodeRef(node);

/** Where each node is met only once, a greater least depth would lose nodes by the luck of the order. */
function checkShallow(config: Config): void {
  if (![0, 1].includes(config.integer('minLevel', 0))) throw new Refusal('minLevel can only be 0 or 1 here');
}

function* expand(
  { environment }: PortableContext,
  start: Value,
  settings: MapValue | null,
  describe: (end: Branch) => Value,
  uniqueness?: string,
): ProcedureStream {
  const config = new Config(settings);
  if (uniqueness !== undefined) checkShallow(config);
  let found = false;
  for (const end of new Expansion(
    environment,
    config,
    uniqueness ?? config.text('uniqueness', 'RELATIONSHIP_PATH'),
  ).from(start)) {
    found ||= end !== undefined;
    yield end && [describe(end)];
  }
  if (!found && config.flag('optional', false)) yield [null];
}

const inputs = 'startNode? :: ANY, config? :: MAP';

procedures.addPortable(
  'path.expand(startNode? :: ANY, relFilter? :: STRING, labelFilter? :: STRING, minDepth? :: INTEGER, maxDepth? :: INTEGER) :: (path :: PATH)',
  'The paths from some nodes that pass a relationship filter and a label filter.',
  (context, start: Value, relationshipFilter: Value, labelFilter: Value, minLevel: Value, maxLevel: Value) =>
    expand(context, start, mapOf({ relationshipFilter, labelFilter, minLevel, maxLevel }), pathOf),
);
procedures.addPortable(
  `path.expandConfig(${inputs}) :: (path :: PATH)`,
  'The paths from some nodes, as the settings say.',
  (context, start: Value, config: MapValue | null) => expand(context, start, config, pathOf),
);
procedures.addPortable(
  `path.spanningTree(${inputs}) :: (path :: PATH)`,
  'One path to each node that can be reached.',
  (context, start: Value, config: MapValue | null) => expand(context, start, config, pathOf, 'NODE_GLOBAL'),
);
procedures.addPortable(
  `path.subgraphNodes(${inputs}) :: (node :: NODE)`,
  'The nodes that can be reached.',
  (context, start: Value, config: MapValue | null) => expand(context, start, config, nodeOf, 'NODE_GLOBAL'),
);
procedures.addPortable(
  `path.subgraphAll(${inputs}) :: (nodes :: LIST<NODE>, relationships :: LIST<RELATIONSHIP>)`,
  'The nodes that can be reached, and all relationships between them.',
  function* ({ environment }, start: Value, config: MapValue | null) {
    const { graph, memory } = environment;
    checkShallow(new Config(config));
    const nodes = new Set<number>();
    for (const end of new Expansion(environment, new Config(config), 'NODE_GLOBAL').from(start)) {
      if (end !== undefined && nodes.add(end.node)) memory.charge(64);
      yield;
    }
    const relationships: Value[] = [];
    for (const node of nodes) {
      yield graph.forEachRelationship(node, OUTGOING, undefined, (relationship, neighbour) => {
        if (nodes.has(neighbour) && relationships.push(new RelationshipRef(relationship))) memory.charge(32);
      });
    }
    yield [Array.from(nodes, (node) => new NodeRef(node)), relationships];
  },
);
procedures.addPortable(
  'algo.allSimplePaths(startNode :: NODE, endNode :: NODE, relTypesAndDirections? :: STRING, maxNodes :: INTEGER) :: (path :: PATH)',
  'The paths between two nodes in which no node repeats, of at most `maxNodes` relationships.',
  (context, start: NodeRef, end: NodeRef, filter: string | null, most: IntegerValue) => {
    const config = mapOf({
      relationshipFilter: withoutOverlaps(context.environment.graph, filter),
      maxLevel: Math.max(0, Number(most)),
      terminatorNodes: end,
      filterStartNode: true,
      bfs: false,
    });
    return expand(context, start, config, pathOf, 'NODE_PATH');
  },
);
