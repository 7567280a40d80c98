import { quoteName } from '../../../../grammar/index.js';
import { Refusal, required } from '../../../callables/index.js';
import { type IntegerValue, type ListValue, mapOf, type MapValue, NodeRef, type Value } from '../../../values/index.js';
import { idsOf } from '../entities.js';
import { type SchemaItem, schemaItemsOf } from '../schema-items.js';
import { ApocProcedures } from './group.js';
import { iterate, iterateOrFail, iterationOutputs } from './periodic.js';
import type { Names } from './writes.js';

// Changes to the whole graph, made in batches that each commit.
const procedures = new ApocProcedures('apoc');
export const apocRenaming = procedures.definitions;

interface Renaming {
  readonly entity: 'node' | 'relationship';
  /** A condition and a change of `e`. */
  readonly condition: string;
  readonly change: string;
  /** Whether an index or constraint speaks of the old name. */
  mentions(labelsOrTypes: readonly string[], keys: readonly string[]): boolean;
}

function addRenaming(
  head: string,
  description: string,
  describe: (oldName: string, newName: string, plain: string) => Renaming,
): void {
  procedures.addWriting<[string, string, ListValue, ...MapValue[]]>(
    `refactor.rename.${head} :: (${iterationOutputs}, constraints :: LIST<STRING>, indexes :: LIST<STRING>)`,
    `${description} It lists the constraints and indexes that still have the old name.`,
    function* (context, oldName: string, newName: string, chosen: ListValue, settings: MapValue = new Map()) {
      const { entity, condition, change, mentions } = describe(quoteName(oldName), quoteName(newName), oldName);
      const all = entity === 'node' ? 'MATCH (e)' : 'MATCH ()-[e]->()';
      const source = `${chosen.length === 0 ? all : 'UNWIND $chosen AS e WITH DISTINCT e'} WHERE ${condition} RETURN e`;
      const config = new Map([
        ['batchSize', 100_000],
        ...settings,
        ['batchMode', 'BATCH'],
        ['params', mapOf({ chosen })],
      ]);
      const iteration = yield* iterate(context, source, oldName === newName ? 'RETURN 1' : change, config);
      const items = (['node', 'relationship'] as const).map((kind) => schemaItemsOf(context.environment.graph, kind));
      const [constraints, indexes] = [items.flatMap((own) => own.constraints), items.flatMap((own) => own.indexes)];
      const isStale = ({ names, keys }: SchemaItem): boolean => mentions(names, keys);
      yield [
        ...iteration.summary(),
        constraints.filter(isStale).map(({ rule }) => rule),
        indexes.filter(isStale).map(({ description }) => description),
      ];
    },
  );
}

const [nodes, rels] = ['nodes = [] :: LIST<NODE>', 'rels = [] :: LIST<RELATIONSHIP>'];
addRenaming(
  `label(oldLabel :: STRING, newLabel :: STRING, ${nodes})`,
  'Renames a label, on all nodes or on some.',
  (old, name, plain) => ({
    entity: 'node',
    condition: `e:${old}`,
    change: `REMOVE e:${old} SET e:${name}`,
    mentions: (names) => names.includes(plain),
  }),
);
addRenaming(
  `type(oldType :: STRING, newType :: STRING, ${rels}, config = {} :: MAP)`,
  'Renames a type, on all relationships or on some.',
  (old, name, plain) => ({
    entity: 'relationship',
    condition: `e:${old}`,
    change: `WITH e, startNode(e) AS a, endNode(e) AS b CREATE (a)-[r:${name}]->(b) SET r = properties(e) DELETE e`,
    mentions: (names) => names.includes(plain),
  }),
);
for (const [prefix, entity, chosen] of [
  ['node', 'node', nodes],
  ['type', 'relationship', rels],
] as const) {
  addRenaming(
    `${prefix}Property(oldName :: STRING, newName :: STRING, ${chosen}, config = {} :: MAP)`,
    `Renames a property, on all ${entity}s or on some.`,
    (old, name, plain) => ({
      entity,
      condition: `e.${old} IS NOT NULL`,
      change: `SET e.${name} = e.${old} REMOVE e.${old}`,
      mentions: (_, keys) => keys.includes(plain),
    }),
  );
}

procedures.addWriting(
  'refactor.categorize(sourceKey :: STRING, type :: STRING, outgoing :: BOOLEAN, label :: STRING, targetKey :: STRING, copiedKeys :: LIST<STRING>, batchSize :: INTEGER)',
  'Replaces a property by a relationship to a node that stands for its value.',
  function* (
    context,
    sourceKey: string,
    type: string,
    isOutgoing: boolean,
    label: string,
    targetKey: string,
    copied: Names,
    batchSize: IntegerValue,
  ) {
    const { constraints } = schemaItemsOf(context.environment.graph, 'node');
    if (!constraints.some(({ names, keys }) => names[0] === label && keys.includes(targetKey))) {
      throw new Refusal(`First create a uniqueness constraint on :${quoteName(label)}(${quoteName(targetKey)})`);
    }
    const [source, link] = [`e.${quoteName(sourceKey)}`, `-[:${quoteName(type)}]-`];
    // A key is moved to the category unless that has another value for it.
    const moves = copied!
      .map((key) => quoteName(required(key, 'key')))
      .map(
        (key) =>
          `CALL (e, c) { WITH e, c WHERE e.${key} IS NOT NULL AND (c.${key} IS NULL OR c.${key} = e.${key}) SET c.${key} = e.${key} REMOVE e.${key} }`,
      );
    const action = `MERGE (c:${quoteName(label)} {${quoteName(targetKey)}: ${source}}) CREATE (e)${isOutgoing ? `${link}>` : `<${link}`}(c) WITH e, c ${moves.join(' ')} REMOVE ${source}`;
    yield* iterateOrFail(context, `MATCH (e) WHERE ${source} IS NOT NULL RETURN e`, action, mapOf({ batchSize }));
  },
);

procedures.addWriting(
  'nodes.delete(nodes? :: ANY, batchSize :: INTEGER) :: (value :: INTEGER)',
  'Deletes nodes and their relationships, in batches that each commit.',
  function* (context, given: Value, batchSize: IntegerValue) {
    const chosen = idsOf(context.environment, 'node', given).map((id) => new NodeRef(id));
    yield [
      yield* iterateOrFail(
        context,
        'UNWIND $chosen AS e RETURN e',
        'DETACH DELETE e',
        mapOf({ batchSize, params: mapOf({ chosen }) }),
      ),
    ];
  },
);
