import type { ProcedureContext } from '../../../callables/index.js';
import type { Task } from '../../../tasks/index.js';
import { type ListValue, mapOf, type MapValue, NodeRef, RelationshipRef, type Value } from '../../../values/index.js';
import { Config } from '../config.js';
import { idsOf } from '../entities.js';
import { Subgraph } from '../subgraph.js';
import { ApocProcedures } from './group.js';
import { withVariables } from './nested.js';
import { relationshipsBetween } from './writes.js';

// A part of the graph as one map, which `apoc.export.*.graph` and `apoc.meta.*.of` take.
const procedures = new ApocProcedures('apoc');
export const apocGraphs = procedures.definitions;

export function graphAsMap(name: Value, properties: Value, nodes: ListValue, relationships: ListValue): MapValue {
  return mapOf({ name, properties, nodes, relationships });
}

function addGraph<Arguments extends Value[]>(
  name: string,
  inputs: string,
  description: string,
  gather: (context: ProcedureContext, subgraph: Subgraph, ...args: Arguments) => Task<void> | boolean,
): void {
  procedures.add<[...Arguments, Value, Value]>(
    `graph.${name}(${inputs}name? :: STRING, props? :: MAP) :: (graph :: MAP)`,
    `A named graph of ${description}.`,
    function* (context, ...args) {
      const subgraph = new Subgraph(context.environment, false);
      const gathering = gather(context, subgraph, ...(args.slice(0, -2) as Arguments));
      if (typeof gathering !== 'boolean') yield* gathering;
      yield [graphAsMap(args.at(-2)!, args.at(-1)!, subgraph.nodes, subgraph.relationships)];
    },
  );
}

addGraph('from', 'data? :: ANY, ', 'the nodes and relationships anywhere within a value', (_, subgraph, value: Value) =>
  subgraph.add(value),
);
addGraph(
  'fromData',
  'nodes :: LIST<NODE>, rels :: LIST<RELATIONSHIP>, ',
  'some nodes and relationships',
  (_, subgraph, ...lists: Value[]) => subgraph.add(lists),
);
addGraph('fromPath', 'path :: PATH, ', 'a path', (_, subgraph, path: Value) => subgraph.add(path));
addGraph('fromPaths', 'paths :: LIST<PATH>, ', 'some paths', (_, subgraph, paths: Value) => subgraph.add(paths));
addGraph('fromDB', '', 'the whole database', function* (context, subgraph) {
  for (const query of ['MATCH (n) RETURN n', 'MATCH ()-[r]->() RETURN r'])
    yield* subgraph.addRows(yield* context.run(query));
});
procedures.add(
  'graph.fromCypher(statement :: STRING, params? :: MAP, name? :: STRING, props? :: MAP) :: (graph :: MAP)',
  'A named graph of what a statement returns. A column without nodes or relationships becomes a property.',
  function* (context, statement: string, parameters: MapValue | null, name: Value, given: MapValue | null) {
    const [subgraph, properties] = [new Subgraph(context.environment, false), new Map(given)];
    const cursor = yield* context.run(withVariables(statement, parameters), parameters ?? new Map());
    for (let row = yield* cursor.next(); row !== null; row = yield* cursor.next()) {
      for (const [at, value] of row.entries()) if (!subgraph.add(value)) properties.set(cursor.columns[at], value);
    }
    yield [graphAsMap(name, properties, subgraph.nodes, subgraph.relationships)];
  },
);

procedures.addPortable(
  'nodes.get(nodes? :: ANY) :: (node :: NODE)',
  'The nodes with some ids.',
  ({ environment }, given: Value) => idsOf(environment, 'node', given).map((id) => [new NodeRef(id)]),
);
procedures.addPortable(
  'nodes.rels(rels? :: ANY) :: (rel :: RELATIONSHIP)',
  'The relationships with some ids.',
  ({ environment }, given: Value) => idsOf(environment, 'relationship', given).map((id) => [new RelationshipRef(id)]),
);
procedures.addWriting(
  'nodes.link(nodes :: LIST<NODE>, type :: STRING, config = {} :: MAP)',
  'Joins each node to the next; with `avoidDuplicates`, only where that type does not join them either way.',
  function* ({ writer, environment }, nodes: ListValue, type: string, settings: MapValue) {
    const [ids, avoidsTwins] = [idsOf(environment, 'node', nodes), new Config(settings).flag('avoidDuplicates', false)];
    for (let at = 1; at < ids.length; at++) {
      const [start, token, end] = [ids[at - 1], writer.typeToken(type), ids[at]];
      const joins = (from: number, to: number): boolean =>
        relationshipsBetween(writer.graph, from, token, to).length > 0;
      if (avoidsTwins && (start === end || joins(start, end) || joins(end, start))) continue;
      if (avoidsTwins) writer.lockRelationshipMerge(token, start, end);
      writer.createRelationship(token, start, end, [], []);
      yield;
    }
  },
);
