/** `gds.util.*`, `gds.similarity.*` and the functions of the catalog. */

import { columnValue, countShared, hasBit, isMissingAt, nodeOfId } from '../../algorithms/index.js';
import { coerceArguments, type FunctionEnvironment, Refusal, reportRefusal, required } from '../../callables/index.js';
import {
  asList,
  ensureRoomForList,
  float,
  isNumber,
  type ListValue,
  NodeRef,
  toDouble,
  type Value,
} from '../../values/index.js';
import { FunctionGroup } from '../function-group.js';
import { chooseNames, findGraph } from './jobs.js';
import { gdsVersion, graphExists } from './listing.js';
import { ProjectingAggregator } from './projecting.js';
import { nodeSetting } from './settings.js';
import { storedId } from './storing.js';

export const gdsFunctions = new FunctionGroup('', 'library');

/** Its arguments come with defaults filled in, each null or of its type. One that uses the catalog stays on the main thread. */
function add<Arguments extends Value[]>(
  signature: string,
  description: string,
  compute: (environment: FunctionEnvironment, ...args: Arguments) => Value,
  usesCatalog: boolean = false,
): void {
  const { definitions } = gdsFunctions;
  const index = definitions.length;
  const call = (environment: FunctionEnvironment, ...given: Value[]): Value => {
    const { name, signatures } = definitions[index];
    try {
      return compute(
        environment,
        ...(coerceArguments(environment, name, signatures[0].parameters, given) as Arguments),
      );
    } catch (error) {
      throw reportRefusal('function', name, error);
    }
  };
  gdsFunctions.add(signature, description, call, !usesCatalog);
  Object.assign(definitions[index], { mainThreadOnly: usesCatalog });
}

gdsFunctions.aggregate(
  'gds.graph.project(graphName :: STRING, sourceNode :: ANY, targetNode = null :: ANY, dataConfig = null :: ANY, configuration = null :: ANY) :: MAP',
  'Makes a named graph from rows, each with a relationship or a lone node.',
  (environment) => new ProjectingAggregator(environment),
);
Object.assign(gdsFunctions.definitions[0], { mainThreadOnly: true });

add(
  'gds.graph.exists(graphName :: STRING) :: BOOLEAN',
  'Whether the caller has a graph of this name.',
  graphExists,
  true,
);
add('gds.version() :: STRING', 'The release of GDS that the graph algorithms follow.', () => gdsVersion);
add('gds.isLicensed() :: BOOLEAN', 'False, since no GDS licence is in use.', () => false);
add('gds.util.NaN() :: FLOAT', 'The float that is not a number.', () => NaN);
add('gds.util.infinity() :: FLOAT', 'The positive infinite float.', () => Infinity);

const isFiniteNumber = (value: Value): boolean => isNumber(value) && Number.isFinite(toDouble(value));
add(
  'gds.util.isFinite(value :: INTEGER | FLOAT) :: BOOLEAN',
  'False for null, NaN and the infinities.',
  (_, value: Value) => isFiniteNumber(value),
);
add(
  'gds.util.isInfinite(value :: INTEGER | FLOAT) :: BOOLEAN',
  'True for null, NaN and the infinities.',
  (_, value: Value) => !isFiniteNumber(value),
);

function nodeWithId({ graph }: FunctionEnvironment, id: Value): NodeRef | null {
  const whole = isNumber(id) ? Math.trunc(toDouble(id)) + 0 : -1;
  return whole >= 0 && storedId(graph, whole) >= 0 ? new NodeRef(whole) : null;
}

add('gds.util.asNode(nodeId :: INTEGER | FLOAT) :: NODE', 'The node with this id, or null.', nodeWithId);
add(
  'gds.util.asNodes(nodeIds :: LIST<INTEGER | FLOAT>) :: LIST<ANY>',
  'The nodes with these ids, without those that do not exist.',
  (environment, ids: ListValue | null) => {
    ensureRoomForList(environment.memory, ids?.length ?? 0, 32);
    return ids?.flatMap((id) => nodeWithId(environment, id) ?? []) ?? null;
  },
);

add<[string | null, Value, string | null, string | null]>(
  'gds.util.nodeProperty(graphName :: STRING, nodeId :: ANY, propertyKey :: STRING, nodeLabel = "*" :: STRING) :: ANY',
  "A node's property in a named graph.",
  (environment, graphName, given, key, label) => {
    const { nodes, labels, nodeProperties } = findGraph(environment, graphName).projection;
    const property = nodeProperties.get(required(key, 'propertyKey'));
    const chosen = chooseNames([label ?? '*'], labels, 'nodeLabel').filter((name) => property?.labels.includes(name));
    if (property === undefined || chosen.length === 0)
      throw new Refusal(`The node property \`${key}\` is not projected for \`${label ?? '*'}\`.`);
    const id = nodeSetting.read(given, 'nodeId');
    const node = nodeOfId(nodes, id);
    if (node < 0) throw new Refusal(`Node id ${id} does not exist.`);
    const hasLabel = chosen.some((name) => hasBit(labels.get(name)!, node));
    if (!hasLabel && (label ?? '*') !== '*') return null;
    const { column } = property;
    // As in GDS, an integer comes as a float, and is NaN if it is missing, although a missing float is null.
    if (!hasLabel || isMissingAt(column, node))
      return column.lists !== null ? [] : column.isInteger ? float(NaN) : null;
    const value = columnValue(column, node);
    return column.isInteger && typeof value === 'number' ? float(value) : value;
  },
  true,
);

const vectorInputs = '(vector1 :: LIST<INTEGER | FLOAT>, vector2 :: LIST<INTEGER | FLOAT>) :: FLOAT';

/** A null item counts as 0. */
function addVectorMeasure(
  name: string,
  description: string,
  measure: (one: number[], other: number[]) => number,
): void {
  add(`gds.similarity.${name}${vectorInputs}`, description, (_, first: Value, second: Value) => {
    const [one, other] = [required(first, 'vector1'), required(second, 'vector2')].map((list) =>
      asList(list)!.map((item) => (isNumber(item) ? toDouble(item) : 0)),
    );
    if (one.length === 0 || one.length !== other.length)
      throw new Refusal(`The vectors must have one length above 0, but have ${one.length} and ${other.length} items.`);
    return float(measure(one, other));
  });
}

const dot = (one: number[], other: number[]): number => one.reduce((sum, item, at) => sum + item * other[at], 0);
const cosine = (one: number[], other: number[]): number =>
  dot(one, other) / Math.sqrt(dot(one, one) * dot(other, other));
const distance = (one: number[], other: number[]): number =>
  Math.sqrt(one.reduce((sum, item, at) => sum + (item - other[at]) ** 2, 0));

function centred(vector: number[]): number[] {
  const mean = vector.reduce((sum, item) => sum + item, 0) / vector.length;
  return vector.map((item) => item - mean);
}

addVectorMeasure('cosine', 'The cosine of the angle between two vectors.', cosine);
addVectorMeasure('euclideanDistance', 'The straight distance between two vectors.', distance);
addVectorMeasure(
  'euclidean',
  '1 divided by 1 plus the distance between two vectors.',
  (one, other) => 1 / (1 + distance(one, other)),
);
addVectorMeasure(
  'pearson',
  'The correlation of two vectors, or 0 if one is constant.',
  (one, other) => cosine(centred(one), centred(other)) || 0,
);

/** Null items are left out, and a null list is an empty one. */
function addSetMeasure(name: string, description: string, measure: (one: number[], other: number[]) => number): void {
  add(`gds.similarity.${name}${vectorInputs}`, description, (_, first: Value, second: Value) => {
    const [one, other] = [first, second].map((list) => (asList(list) ?? []).filter(isNumber).map(toDouble));
    return float(measure(one, other));
  });
}

addSetMeasure('jaccard', 'The items that two lists share, as a share of the items of either.', (one, other) => {
  const shared = countShared(
    Float64Array.from([...one.sort((a, b) => a - b), ...other.sort((a, b) => a - b)]),
    0,
    one.length,
    one.length,
    one.length + other.length,
  );
  return one.length + other.length === 0 ? 1 : shared / (one.length + other.length - shared);
});

addSetMeasure(
  'overlap',
  "The distinct items that two lists share, as a share of the shorter list's length.",
  (one, other) => {
    const items = new Set(one);
    return other.filter((item) => items.delete(item)).length / Math.max(1, Math.min(one.length, other.length));
  },
);
