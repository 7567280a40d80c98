import type { PortableContext, ProcedureStream } from '../../../callables/index.js';
import { OUTGOING } from '../../../store/index.js';
import { mapOf, type MapValue, NodeRef, PathRef, RelationshipRef, type Value } from '../../../values/index.js';
import { ProcedureGroup, reading } from '../../procedure-group.js';
import { Config } from './config.js';
import { type Branch, Expansion } from './expansion.js';

export const apocPaths = new ProcedureGroup();

function pathOf(end: Branch): PathRef {
  const ids = [end.node];
  for (let branch = end; branch.parent !== null; branch = branch.parent)
    ids.push(branch.relationship, branch.parent.node);
  return new PathRef(ids.reverse());
}

const nodeOf = ({ node }: Branch): NodeRef => new NodeRef(node);

function* expand(
  { environment }: PortableContext,
  start: Value,
  settings: MapValue | null,
  describe: (end: Branch) => Value,
  uniqueness?: string,
): ProcedureStream {
  const config = new Config(settings);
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

const inputs = 'startNode :: ANY, config :: MAP';

apocPaths.addPortable(
  'apoc.path.expand(startNode :: ANY, relFilter :: STRING, labelFilter :: STRING, minDepth :: INTEGER, maxDepth :: INTEGER) :: (path :: PATH)',
  reading('The paths from some nodes that pass a relationship filter and a label filter.'),
  (context, start: Value, relationshipFilter: Value, labelFilter: Value, minLevel: Value, maxLevel: Value) =>
    expand(context, start, mapOf({ relationshipFilter, labelFilter, minLevel, maxLevel }), pathOf),
);
apocPaths.addPortable(
  `apoc.path.expandConfig(${inputs}) :: (path :: PATH)`,
  reading('The paths from some nodes, as the settings say.'),
  (context, start: Value, config: MapValue | null) => expand(context, start, config, pathOf),
);
apocPaths.addPortable(
  `apoc.path.spanningTree(${inputs}) :: (path :: PATH)`,
  reading('One path to each node that can be reached.'),
  (context, start: Value, config: MapValue | null) => expand(context, start, config, pathOf, 'NODE_GLOBAL'),
);
apocPaths.addPortable(
  `apoc.path.subgraphNodes(${inputs}) :: (node :: NODE)`,
  reading('The nodes that can be reached.'),
  (context, start: Value, config: MapValue | null) => expand(context, start, config, nodeOf, 'NODE_GLOBAL'),
);
apocPaths.addPortable(
  `apoc.path.subgraphAll(${inputs}) :: (nodes :: LIST<NODE>, relationships :: LIST<RELATIONSHIP>)`,
  reading('The nodes that can be reached, and all relationships between them.'),
  function* ({ environment }, start: Value, config: MapValue | null) {
    const { graph, memory } = environment;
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
