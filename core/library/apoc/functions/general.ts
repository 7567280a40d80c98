import { createHash, randomUUID } from 'node:crypto';
import { labelsOfNode, propertiesOf, Refusal, typeOfRelationship } from '../../../callables/index.js';
import { BOTH, type Direction, type Graph, INCOMING, OUTGOING } from '../../../store/index.js';
import * as values from '../../../values/index.js';
import type { ListValue, MapValue, MemoryAccount, NodeRef, Value } from '../../../values/index.js';
import { javaFormat, javaText } from './java-format.js';
import { describeElement } from './json.js';
import { Library } from './library.js';

export const apocGeneral = new Library();

/** APOC's names for types, such as LOCAL_DATE_TIME and, if asked, LIST OF STRING. */
export function apocTypeName(value: Value, namesItems: boolean = false): string {
  const name = values.kindOf(value).replace(/[A-Z]/g, '_$&').toUpperCase();
  if (name !== 'LIST' || !namesItems) return name;
  const [only, ...others] = new Set(values.asList(value)!.map((item) => apocTypeName(item)));
  return `LIST OF ${only === undefined || others.length > 0 ? 'ANY' : only}`;
}

/** Tools look for the class of the cause, followed by their own message. */
export function validate(
  memory: MemoryAccount,
  fails: boolean | null,
  message: string | null,
  args: ListValue | null,
): void {
  if (fails !== true) return;
  const text = args === null || args.length === 0 ? String(message) : javaFormat(memory, String(message), args);
  throw new Refusal(text, 'java.lang.RuntimeException');
}

export interface RelationshipChoice {
  /** Undefined for any. */
  readonly type: number | undefined;
  readonly direction: Direction | typeof BOTH;
}

/** Reads APOC's `KNOWS>|<LIKES|FOLLOWS`. An empty filter takes every relationship. */
export function parseRelationshipFilter(graph: Graph, filter: string): RelationshipChoice[] {
  return filter.split('|').map((choice) => {
    const name = choice.replace(/[<>:`]/g, '').trim();
    const direction = choice.includes('<') ? INCOMING : choice.includes('>') ? OUTGOING : BOTH;
    return { type: name === '' ? undefined : graph.tokens.types.idOf(name), direction };
  });
}

const seesNulls = { seesNulls: true };

apocGeneral.add(
  'apoc.version() :: STRING',
  'The version of APOC whose documentation these functions follow.',
  () => '5.26.0',
);
apocGeneral.add(
  'apoc.util.validatePredicate(predicate :: BOOLEAN, message :: STRING, params :: LIST<ANY>) :: BOOLEAN',
  'Fails with the message if the predicate is true, and is true otherwise.',
  ({ memory }, fails: boolean | null, message: string | null, args: ListValue | null) => {
    validate(memory, fails, message, args);
    return true;
  },
  // Marked random so that the planner does not move it: it may throw, so it must run exactly where it is written.
  { seesNulls: true, random: true },
);
for (const algorithm of ['md5', 'sha1', 'sha256', 'sha384', 'sha512']) {
  apocGeneral.add(
    `apoc.util.${algorithm}(values :: LIST<ANY>) :: STRING`,
    `The ${algorithm} of some values' joined text.`,
    (_, items: ListValue) =>
      items
        .reduce(
          (hash: ReturnType<typeof createHash>, item) => hash.update(item === null ? '' : javaText(item)),
          createHash(algorithm),
        )
        .digest('hex'),
  );
}
apocGeneral.add(
  'apoc.any.property(object :: ANY, key :: STRING) :: ANY',
  'A property of a map, node or relationship, virtual ones too.',
  (environment, object: Value, key: string) => propertiesOf(environment, object)?.get(key) ?? null,
);
apocGeneral.add(
  'apoc.any.properties(object :: ANY, keys = null :: LIST<STRING>) :: MAP',
  'All or some properties of a map, node or relationship, virtual ones too.',
  (environment, object: Value, keys: ListValue | null) => {
    const properties = propertiesOf(environment, object);
    return properties && new Map([...properties].filter(([key]) => keys?.includes(key) ?? true));
  },
);
apocGeneral.add(
  'apoc.meta.cypher.type(value :: ANY) :: STRING',
  'The name of the type of a value.',
  (_, value: Value) => apocTypeName(value, true),
  seesNulls,
);
apocGeneral.add(
  'apoc.meta.cypher.isType(value :: ANY, type :: STRING) :: BOOLEAN',
  'Whether a value has the named type.',
  (_, value: Value, type: string | null) => apocTypeName(value, true) === type?.toUpperCase(),
  seesNulls,
);
apocGeneral.add(
  'apoc.meta.cypher.types(props :: ANY) :: MAP',
  'The name of the type of each property.',
  (environment, object: Value) =>
    new Map(Array.from(propertiesOf(environment, object) ?? [], ([key, value]) => [key, apocTypeName(value, true)])),
  seesNulls,
);
apocGeneral.add(
  'apoc.label.exists(node :: ANY, label :: STRING) :: BOOLEAN',
  'Whether a node has a label, or a relationship a type.',
  (environment, entity: Value, name: string) =>
    entity instanceof values.NodeRef
      ? labelsOfNode(environment, entity).includes(name)
      : entity instanceof values.RelationshipRef && typeOfRelationship(environment, entity) === name,
);
apocGeneral.add(
  'apoc.node.labels(node :: NODE) :: LIST<STRING>',
  'The labels of a node, virtual ones too.',
  labelsOfNode,
);
apocGeneral.add(
  'apoc.rel.type(rel :: RELATIONSHIP) :: STRING',
  'The type of a relationship, virtual ones too.',
  typeOfRelationship,
);
apocGeneral.add(
  'apoc.node.degree(node :: NODE, relTypes = "" :: STRING) :: INTEGER',
  'The number of relationships, or of those that a filter such as `KNOWS>|<LIKES` takes.',
  ({ graph }, node: NodeRef, filter: string) =>
    node.nodeId < 0
      ? 0
      : parseRelationshipFilter(graph, filter).reduce(
          (sum, { type, direction }) => sum + graph.degree(node.nodeId, direction, type),
          0,
        ),
);
apocGeneral.add('apoc.create.uuid() :: STRING', 'A random UUID, as a string.', () => randomUUID(), { random: true });
apocGeneral.add(
  'apoc.create.vNode(labels :: LIST<STRING>, props = {} :: MAP) :: ANY',
  'A virtual node, which is stored nowhere.',
  (_, labels: ListValue, properties: MapValue) => values.virtualNode(labels.map(String), properties),
  { random: true },
);
apocGeneral.add(
  'apoc.create.vRelationship(from :: NODE, relType :: STRING, props :: MAP, to :: NODE) :: ANY',
  'A virtual relationship, which is stored nowhere.',
  (_, start: NodeRef, type: string, properties: MapValue, end: NodeRef) =>
    values.virtualRelationship(type, start, end, properties),
  { random: true },
);
apocGeneral.add(
  'apoc.path.elements(path :: PATH) :: LIST<ANY>',
  'The nodes and relationships of a path, in turn.',
  (environment, path: Value) => describeElement(environment, path),
);
apocGeneral.add(
  'apoc.path.slice(path :: PATH, offset = 0 :: INTEGER, length = -1 :: INTEGER) :: PATH',
  'Part of a path, from an offset and of a length in relationships.',
  (_, { ids }: values.PathRef, offset: values.IntegerValue, length: values.IntegerValue) => {
    const start = Math.min(ids.length - 1, 2 * Math.max(0, Number(offset)));
    return new values.PathRef(ids.slice(start, length < 0 ? undefined : start + 2 * Number(length) + 1));
  },
);
apocGeneral.add(
  'apoc.path.combine(path1 :: PATH, path2 :: PATH) :: PATH',
  'One path, and then another that starts where it ends.',
  (_, first: values.PathRef | null, second: values.PathRef | null) => {
    if (first === null || second === null) return first ?? second;
    if (first.ids.at(-1) !== second.ids[0]) throw new Refusal("Paths don't connect on their end and start-nodes");
    return new values.PathRef(first.ids.concat(second.ids.slice(1)));
  },
  seesNulls,
);
