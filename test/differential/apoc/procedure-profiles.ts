import { json, jsonPath, nodes, relationshipFilter, templateAndArguments, xml, xpath } from './function-profiles.js';
import type { Profile } from './profile.js';
import * as v from './values.js';
import { listOf, type Maker, oneOf, quoted, someOf, texts, words } from './values.js';

const labels = listOf(v.label, 0, 2);
const keys = listOf(v.propertyKey, 0, 3);
const relationships = oneOf(v.relationship, listOf(v.relationship, 0, 2), 'id(r1)', '[elementId(r2)]');
const distinct =
  (all: string[]): Maker =>
  (random) =>
    `[${all
      .filter(() => random.chance(0.5))
      .sort(() => random.fraction() - 0.5)
      .join(', ')}]`;
const someNodes = distinct(['n0', 'n1', 'n2', 'n3', 'n4']);
const someRelationships = distinct(['r0', 'r1', 'r2', 'r3', 'r4']);
const bytes =
  (text: Maker): Maker =>
  (random) =>
    `apoc.util.compress(${text(random)}, {compression: 'NONE'})`;
const uncompressed = { 'compression!': words('NONE') };

const reads = texts(
  'RETURN $x AS a',
  'RETURN x, 1 + 1',
  'MATCH (n:A) RETURN n.id AS id',
  'UNWIND [1, 2] AS i RETURN i',
  'MATCH (n:None) RETURN n',
  'RETURN 1 / 0',
  'RETRN',
  'CREATE (n) RETURN n',
);
const writes = oneOf(
  reads,
  texts(
    'CREATE (:New {x: x})',
    'MATCH (n:B) SET n.i = $x RETURN n',
    'MATCH (n:C) DETACH DELETE n',
    'CREATE (:C {key: 1}), (:C {key: 1})',
  ),
);
const parameters = someOf({ 'x!': v.smallInteger, y: v.any });
const branches =
  (statement: Maker): Maker =>
  (random) =>
    `[${random.times(0, 2, () => `${v.boolean(random)}, ${statement(random)}`).join(', ')}]`;

const propertyRule = oneOf(
  words('overwrite discard combine'),
  someOf({ name: words('discard combine'), 'i|f': words('combine'), '.*': words('discard overwrite') }, 0.6),
);
const merging = { properties: propertyRule, singleElementAsArray: v.boolean };
const labelFilter = texts(
  '',
  '',
  '+A',
  'A|B',
  '-B',
  '-C|A',
  '/C',
  '>B',
  '>A|/C',
  '/C|B',
  'A:B',
  '*',
  '-*',
  'A,B',
  '>A,-B',
  '+A|-B|>C',
);
const level = oneOf('0', '1', '1', '2', '3', '-1');
const expansion = {
  'maxLevel!': oneOf('1', '2', '3', '3', "'2'"),
  minLevel: level,
  relationshipFilter: oneOf(relationshipFilter, texts('R>,S', '<R,R>,T')),
  labelFilter,
  sequence: texts('A,R,B', '*,R>,A,S', 'R,A,S,>B'),
  beginSequenceAtStart: v.boolean,
  filterStartNode: v.boolean,
  optional: v.boolean,
  ...Object.fromEntries(
    ['endNodes', 'terminatorNodes', 'allowlistNodes', 'denylistNodes', 'blacklistNodes'].map((key) => [key, someNodes]),
  ),
};
const surveying = someOf(
  {
    includeLabels: labels,
    excludeLabels: labels,
    includeRels: listOf(v.type, 0, 2),
    excludeRels: listOf(v.type, 0, 2),
    sample: oneOf('-1', '1000'),
  },
  0.2,
);
const part = texts(
  'MATCH (n:A) RETURN n',
  'MATCH (a)-[r:R]->(b) RETURN a, r, b',
  'MATCH p = (:A)-->() RETURN p',
  'MATCH (n:None) RETURN n',
);
const graphMap: Maker = (random) => `{nodes: ${someNodes(random)}, relationships: ${someRelationships(random)}}`;
const schemaMap = someOf(
  { A: listOf(words('i key'), 0, 1), B: oneOf("[['name', 'i']]", "['name']"), C: oneOf("['key']", "['name']") },
  0.5,
);
const document = oneOf(
  "{id: 1, type: 'artist', albums: [{id: 1, type: 'long play', tags: ['a']}, {id: 2, type: 'single'}]}",
  "[{id: 1, type: 'a', x: 1, `best friend`: {id: 2, type: 'a'}}, {id: 2, type: 'a', y: 2}]",
  `'{"id": 1, "type": "a", "k": {"id": 5, "type": "b", "n": 1}}'`,
  '{id: 1, k: {id: 2, x: 1}}',
);
const exporting = (own: Record<string, Maker>) => someOf({ 'stream!': oneOf('true'), ...own });
const graphml = texts(
  '<graphml><key id="d0" for="node" attr.name="n" attr.type="int"><default>7</default></key><key id="w" for="edge" attr.name="w" attr.type="double"/><graph><node id="a" labels=":X:Y"><data key="d0">1</data></node><node id="b"/><edge source="a" target="b" label="K"><data key="w">2</data></edge><edge source="b" target="b"/></graph></graphml>',
  '<graphml><key id="labels" for="node" attr.name="labels"/><key id="l" for="node" attr.name="l" attr.type="string" attr.list="long"/><graph><node id="a"><data key="labels">:X</data><data key="l">[1,2]</data><data key="s">a &amp; b</data></node></graph></graphml>',
  '<graphml><graph><node id="a"></graph></graphml>',
);
const csvFile =
  (own: string, ...all: string[]): Maker =>
  (random) =>
    `[{data: ${bytes(texts(...all))(random)}, ${own}}]`;
const counts =
  'RETURN batches, total, committedOperations, failedOperations, failedBatches, retries, size(keys(errorMessages)) AS errors';

export const procedureProfiles: Profile[] = [
  {
    names: /./,
    args: { labels, props: v.properties, relType: v.type, type: v.type, key: v.propertyKey, keys, label: v.label },
  },
  {
    names: /^algo\./,
    args: {
      relTypesAndDirections: relationshipFilter,
      weightPropertyName: words('w'),
      latPropertyName: words('lat'),
      lonPropertyName: words('lon'),
      defaultWeight: oneOf('1.0'),
      numberOfWantedPaths: oneOf('1', '2', '3'),
      maxNodes: level,
      nodes,
      config: someOf({ 'weight!': words('w'), 'x!': words('lon'), 'y!': words('lat') }),
    },
  },
  {
    names: /^atomic\./,
    args: {
      container: oneOf(v.node, v.node, v.relationship),
      propertyName: words('id id i f l tags name none'),
      position: v.smallInteger,
      value: oneOf(v.smallInteger, words('z')),
      operation: texts('n.id * 2', "'x'", '1 / 0'),
      retryAttempts: oneOf('0', '1'),
    },
  },
  {
    names: /^cypher\.|^when|^case|^graph\.fromCypher/,
    args: {
      statement: reads,
      ifQuery: reads,
      elseQuery: reads,
      conditionals: branches(reads),
      params: parameters,
      timeout: oneOf('60000'),
    },
  },
  {
    names: /^cypher\.(doIt|runWrite)|^do\./,
    args: { statement: writes, ifQuery: writes, elseQuery: writes, conditionals: branches(writes) },
  },
  {
    names: /^cypher\.runSchema/,
    args: { statement: texts('CREATE INDEX FOR (n:New) ON (n.x)', 'DROP INDEX a_i', 'RETRN'), params: oneOf('{}') },
    commits: true,
  },
  {
    names: /^cypher\.runMany/,
    args: {
      statement: texts(
        'RETURN $x AS a;\nUNWIND [1, 2] AS i RETURN i;\n',
        'CREATE (:New);\nMATCH (n:New) RETURN count(n) AS c',
        'RETURN 1;\nRETURN 1 / 0',
      ),
      config: someOf({ statistics: v.boolean }),
    },
    view: "RETURN row, apoc.map.removeKey(result, 'time') AS result",
    commits: true,
  },
  {
    names: /^coll\./,
    args: { value: v.smallInteger, offset: v.smallInteger, limit: v.smallInteger, batchSize: v.smallInteger },
  },
  {
    names: /^create\./,
    args: {
      nodes,
      rels: relationships,
      value: v.storable,
      values: listOf(v.storable, 0, 3),
      labelsN: labels,
      labelsM: labels,
      n: v.properties,
      m: v.properties,
      arelType: v.type,
    },
  },
  { names: /^create\.v?[nN]odes/, args: { props: listOf(v.properties, 0, 2) } },
  { names: /^create\.uuids/, args: { count: v.smallInteger } },
  {
    names: /^merge\./,
    args: {
      identProps: someOf({ id: v.smallInteger, i: oneOf(v.smallInteger, 'null') }, 0.6),
      onCreateProps: v.properties,
      onMatchProps: v.properties,
    },
  },
  {
    names: /^export\./,
    anyWordOrder: true,
    args: {
      file: oneOf('null'),
      nodes: someNodes,
      rels: someRelationships,
      graph: graphMap,
      statement: oneOf(part, texts('MATCH (n) RETURN n.id, n.m, n.l ORDER BY n.id')),
      query: oneOf(part, texts('MATCH (n) RETURN n.name, n.m, n.l ORDER BY n.id')),
    },
  },
  {
    names: /^export\.csv/,
    args: {
      config: exporting({ quotes: words('always none ifNeeded'), delim: words('; |'), differentiateNulls: v.boolean }),
    },
  },
  {
    names: /^export\.json/,
    args: { config: exporting({ jsonFormat: words('JSON_LINES ARRAY_JSON'), writeNodeProperties: v.boolean }) },
  },
  { names: /^export\.graphml/, args: { config: exporting({ useTypes: v.boolean, format: words('tinkerpop') }) } },
  {
    names: /^export\.cypher/,
    args: {
      config: exporting({
        format: words('plain cypher-shell neo4j-shell'),
        cypherFormat: words('create updateAll'),
        useOptimizations: someOf({ 'type!': words('NONE UNWIND_BATCH') }),
        ifNotExists: v.boolean,
        saveIndexNames: v.boolean,
      }),
    },
  },
  {
    names: /^graph\./,
    args: {
      data: v.any,
      json: document,
      config: someOf({
        write: v.boolean,
        skipValidation: v.boolean,
        generateId: v.boolean,
        defaultLabel: words('D'),
        relMapping: oneOf("{k: 'HAS'}"),
      }),
    },
    anyListOrder: true,
  },
  {
    names: /^help/,
    args: { proc: words('coll.sum apoc.atomic nothing') },
    view: 'RETURN type, name, core, isDeprecated',
  },
  {
    names: /^import\./,
    args: { urlOrBinary: bytes(xml), config: someOf({ ...uncompressed, connectCharacters: v.boolean }) },
    commits: true,
  },
  {
    names: /^import\.graphml/,
    args: {
      urlOrBinaryFile: bytes(graphml),
      config: someOf(
        { ...uncompressed, readLabels: v.boolean, storeNodeIds: v.boolean, defaultRelationshipType: words('D') },
        0.5,
      ),
    },
    view: 'RETURN file, source, format, nodes, relationships',
  },
  {
    names: /^import\.json/,
    args: {
      urlOrBinaryFile: bytes(
        texts(
          '{"type":"node","id":"1","properties":{"a":[1],"m":{"x":1}}}\n{"type":"node","id":"2"}\n{"type":"relationship","id":"1","label":"K","properties":{"w":1.5},"start":{"id":"1"},"end":{"id":"2"}}',
          '{"type":"node","id":"1","labels":["X"]}',
        ),
      ),
      config: someOf({ ...uncompressed, importIdName: words('own'), cleanup: v.boolean }),
    },
  },
  {
    names: /^import\.csv/,
    args: {
      nodes: csvFile(
        "labels: ['X']",
        'id:ID,name,n:int,t:string[],:LABEL,x:IGNORE\n1,Ann,3,a;b,L;M,z\n2,,,,L,z\n',
        ':ID,d:date,ok:boolean,f:float\n1,2020-01-02,true,1\n2,2021-01-02,false,2.5\n',
        ':ID\n1\n1\n2\n',
      ),
      rels: csvFile(
        "type: 'K'",
        ':START_ID,:END_ID,w:long\n1,2,5\n',
        ':START_ID,:END_ID,:TYPE\n2,1,Q\n',
        ':START_ID,:END_ID\n1,9\n',
      ),
      config: someOf({
        ...uncompressed,
        ignoreBlankString: v.boolean,
        ignoreDuplicateNodes: v.boolean,
        stringIds: v.boolean,
      }),
    },
    view: 'RETURN source, format, nodes, relationships',
  },
  {
    names: /^load\./,
    args: { urlOrKeyOrBinary: bytes(json), path: jsonPath, headers: oneOf('{}'), payload: oneOf('null') },
    together: (random) => ({ config: someOf({ ...uncompressed, failOnError: v.boolean })(random) }),
  },
  { names: /^load\.xml/, args: { urlOrBinary: bytes(xml), path: xpath } },
  { names: /^load\.jsonArray/, untested: 'It takes only an address.' },
  { names: /^math\.regr/, args: { propertyX: words('id lat i'), propertyY: words('id f i none') } },
  { names: /^meta\./, args: { config: surveying, graph: oneOf(part, graphMap) }, anyListOrder: true },
  {
    names: /^meta\.stats/,
    view: 'RETURN labelCount, relTypeCount, nodeCount, relCount, labels, relTypes, relTypesCount',
  },
  { names: /^neighbors\./, args: { relTypes: relationshipFilter, distance: level }, anyListOrder: true },
  { names: /^nodes\.(get|delete)/, args: { nodes, batchSize: oneOf('1', '10') } },
  { names: /^nodes\.delete/, commits: true },
  { names: /^nodes\.rels/, args: { rels: relationships } },
  { names: /^nodes\.link/, args: { config: someOf({ avoidDuplicates: v.boolean }, 0.7) } },
  {
    names: /^nodes\.cycles/,
    args: { config: someOf({ maxDepth: level, relTypes: listOf(v.type, 0, 2) }) },
    view: 'RETURN nodes(path)[..2] AS start, length(path) AS length',
  },
  {
    names: /^nodes\.collapse/,
    args: {
      nodes: someNodes,
      config: someOf({
        properties: words('combine'),
        mergeVirtualRels: oneOf('false'),
        selfRel: v.boolean,
        countMerge: v.boolean,
        collapsedLabel: v.boolean,
      }),
    },
    view: 'RETURN from, type(rel) AS type, to',
    anyListOrder: true,
  },
  {
    names: /^nodes\.group/,
    args: {
      labels: listOf(words('A B *'), 0, 1),
      groupByProperties: listOf(words('b i none'), 0, 2),
      aggregations: listOf(
        someOf({ '*': words('count'), id: listOf(words('sum min max avg collect'), 1, 2) }, 0.7),
        0,
        2,
      ),
      config: someOf(
        { selfRels: v.boolean, orphans: v.boolean, includeRels: v.type, filter: oneOf('{`count_*.min`: 2}') },
        0.2,
      ),
    },
    view: 'RETURN node, relationship',
    anyListOrder: true,
  },
  {
    names: /^path\./,
    args: {
      startNode: oneOf(v.node, v.node, nodes),
      relFilter: relationshipFilter,
      labelFilter,
      minDepth: level,
      maxDepth: oneOf('0', '1', '2', '3'),
      config: someOf(expansion, 0.2),
    },
    anyListOrder: true,
  },
  {
    names: /^path\.expandConfig/,
    args: {
      config: someOf({ ...expansion, bfs: v.boolean, uniqueness: words('NODE_PATH RELATIONSHIP_PATH NONE') }, 0.2),
    },
  },
  { names: /^path\.spanningTree/, view: 'RETURN last(nodes(path)) AS last, length(path) AS length' },
  {
    names: /^convert\.toTree|^paths\./,
    args: {
      config: someOf({
        nodes: someOf({ A: oneOf("['id']", "['-lat', '-lon']") }, 0.8),
        rels: someOf({ R: oneOf("['w']", "['-w']") }, 0.8),
        sortPaths: v.boolean,
      }),
    },
  },
  { names: /^periodic\.(submit|repeat|countdown|list|cancel)/, untested: 'Jobs run in the background.' },
  {
    names: /^periodic\.iterate/,
    args: {
      cypherIterate: texts(
        'UNWIND [1, 2, 0, 4, 5] AS k RETURN k',
        'MATCH (n:A) RETURN n, n.id AS k ORDER BY k',
        'MATCH (n:None) RETURN n.id AS k',
        'UNWIND $list AS k RETURN k',
        'RETRN',
      ),
      cypherAction: texts(
        'CREATE (:New {k: k})',
        'CREATE (:New {k: 20 / k})',
        'WITH $k AS k CREATE (:New {k: k})',
        '// rows\nUNWIND $_batch AS row CREATE (:New {k: row.k})',
        'CREATE (:New {n: size($_batch)})',
        'CRATE',
      ),
      config: someOf({
        batchSize: oneOf('1', '2', "'3'", '0'),
        batchMode: words('BATCH SINGLE BATCH_SINGLE'),
        iterateList: v.boolean,
        retries: oneOf('0', '1'),
        'params!': oneOf('{list: [3, 4]}'),
        failedParams: oneOf('0', '5'),
      }),
    },
    view: `${counts}, keys(failedParams) AS failed`,
    commits: true,
  },
  {
    names: /^periodic\.commit/,
    args: {
      statement: texts(
        'MATCH (n:A) WITH n LIMIT 2 REMOVE n:A RETURN count(*)',
        'MATCH (n) WITH n LIMIT 2 DETACH DELETE n RETURN 1',
        'MATCH (n) RETURN 0',
        'RETURN 1 / 0 LIMIT 1',
      ),
      params: parameters,
    },
    view: 'RETURN updates, executions, batches, failedBatches',
    commits: true,
  },
  { names: /^periodic\.truncate/, args: { config: someOf({ dropSchema: v.boolean }, 0.7) }, commits: true },
  {
    names: /^refactor\./,
    args: {
      nodes: someNodes,
      rels: someRelationships,
      newType: v.type,
      outType: v.type,
      inType: v.type,
      skipProperties: keys,
    },
  },
  {
    names: /^refactor\.(clone|collapse|extract|from|to|invert|setType)/,
    view: 'RETURN input, output, error IS NULL AS isGood',
  },
  { names: /^refactor\.extract/, commits: true },
  {
    names: /^refactor\.cloneSubgraph/,
    args: { config: someOf({ skipProperties: keys, standinNodes: oneOf('[[n0, n1]]', '[[n2, n4], [n3, n4]]') }) },
  },
  {
    names: /^refactor\.merge/,
    args: {
      config: someOf(
        { ...merging, mergeRels: v.boolean, produceSelfRel: v.boolean, preserveExistingSelfRels: v.boolean },
        0.4,
      ),
    },
    anyListOrder: true,
  },
  {
    names: /^refactor\.deleteAndReconnect/,
    args: {
      config: someOf(
        { relationshipSelectionStrategy: words('incoming outgoing merge'), properties: propertyRule },
        0.5,
      ),
    },
    anyListOrder: true,
  },
  {
    names: /^refactor\.normalize/,
    args: {
      entity: oneOf(v.node, v.relationship),
      propertyKey: words('m i name'),
      trueValues: oneOf("[1, 'yes']", "['Ann', 2]"),
      falseValues: oneOf("[0, '1', 'Bob']", '[2]'),
    },
  },
  {
    names: /^refactor\.rename/,
    args: {
      oldLabel: v.label,
      newLabel: words('New B'),
      oldType: v.type,
      newType: words('NEW T'),
      oldName: words('i name key'),
      newName: words('x f'),
      config: someOf({ batchSize: oneOf('2') }),
    },
    view: `${counts}, constraints, size(indexes) AS indexes`,
    commits: true,
  },
  {
    names: /^refactor\.categorize/,
    args: {
      sourceKey: words('i name'),
      label: words('C'),
      targetKey: words('key'),
      copiedKeys: oneOf('[]', "['none']"),
      batchSize: oneOf('100'),
    },
    commits: true,
  },
  {
    names: /^schema\.(nodes|relationships)/,
    args: {
      config: someOf(
        {
          labels,
          excludeLabels: labels,
          relationships: listOf(v.type, 0, 2),
          excludeRelationships: listOf(v.type, 0, 2),
        },
        0.2,
      ),
    },
  },
  {
    names: /^schema\.nodes/,
    view: "RETURN name, label, properties, status, type, failure, populationProgress, apoc.text.replace(userDescription, '=\\\\d+', '') AS description",
  },
  {
    names: /^schema\.assert/,
    args: { indexes: schemaMap, constraints: someOf({ C: oneOf("['key']"), New: oneOf("['x']") }, 0.5) },
    commits: true,
  },
  {
    names: /^schema\.properties/,
    args: { label: words('A B C'), key: words('i name') },
    hangsOnNull: true,
    anyListOrder: true,
  },
  {
    names: /^search\./,
    args: {
      labelPropertyMap: oneOf(
        someOf({ A: words('name'), B: listOf(words('name m'), 1, 2) }, 0.7),
        quoted('{"A": ["name"]}'),
      ),
      operator: texts('exact', 'contains', 'STARTS WITH', 'ends with', '<>', '>=', '=~', 'no'),
      value: texts('Ann', 'n', 'A.*', '1', ''),
    },
    anyListOrder: true,
  },
  { names: /^stats\./, args: { relTypes: texts('', 'R', 'R>', '<R', 'R>|<R') } },
  { names: /^spatial\./, args: { paths: listOf(v.path, 0, 2) }, untested: 'The small graphs have no latitudes.' },
  {
    names: /^trigger\./,
    untested: 'APOC installs a trigger some time after the call. `test/apoc` has their cases.',
  },
  { names: /^util\.sleep/, args: { duration: oneOf('0', '1') } },
  { names: /^util\.validate/, together: templateAndArguments('message') },
];
