import { type PortableContext, type ProcedureStream, Refusal } from '../../../callables/index.js';
import { greatCircleMetres } from '../../../paths/index.js';
import { type Graph, OUTGOING } from '../../../store/index.js';
import {
  float,
  type IntegerValue,
  isNumber,
  type MapValue,
  type NodeRef,
  PathRef,
  PointValue,
  RelationshipRef,
  toDouble,
  type Value,
} from '../../../values/index.js';
import { idsOf } from '../entities.js';
import { parseRelationshipFilter } from '../relationship-filter.js';
import { cheapestPaths } from './cheapest-paths.js';
import { ApocProcedures } from './group.js';

const procedures = new ApocProcedures('apoc.algo');
export const apocAlgo = procedures.definitions;

interface Request {
  readonly start: NodeRef;
  readonly end: NodeRef;
  /** Such as `ROAD>|<FERRY|PATH`. */
  readonly steps: string | null;
  readonly weightKey: string;
  readonly defaultWeight: number;
  readonly count: number;
  /** For A*: a node's latitude and longitude. */
  readonly placeOf: ((node: number) => readonly [number, number]) | null;
}

/** NaN for what is no number. */
function numberOf(value: Value): number {
  return isNumber(value) ? toDouble(value) : NaN;
}

function* findPaths({ environment: { graph, memory } }: PortableContext, request: Request): ProcedureStream {
  const { weightKey, defaultWeight, placeOf } = request;
  const [source, target] = [request.start.nodeId, request.end.nodeId];
  const key = graph.tokens.keys.idOf(weightKey);
  const weightOf = (relationship: number): number => {
    const weight = numberOf(graph.relationshipProperty(relationship, key) ?? defaultWeight);
    if (weight >= 0) return weight;
    const fault = weight < 0 ? 'a negative number' : 'no number';
    throw new Refusal(`The relationship with id ${relationship} has ${fault} for its weight, '${weightKey}'.`);
  };
  const goal = placeOf?.(target);
  const estimate = placeOf && ((node: number): number => greatCircleMetres(...placeOf(node), ...goal!));
  const network = { graph, memory, steps: parseRelationshipFilter(graph, request.steps), weightOf, estimate };
  for (const path of cheapestPaths(network, source, target, request.count)) {
    yield path ? [new PathRef(path.ids), float(path.weight)] : undefined;
  }
}

function placeByProperties(graph: Graph, keys: readonly [string, string]): Request['placeOf'] {
  return (node) => {
    const [latitude, longitude] = keys.map((key) => numberOf(graph.nodeProperty(node, graph.tokens.keys.idOf(key))));
    if (!Number.isFinite(latitude + longitude))
      throw new Refusal(`The node with id ${node} lacks a number for '${keys.join("' or '")}'.`);
    return [latitude, longitude];
  };
}

function placeByPoint(graph: Graph, key: string): Request['placeOf'] {
  return (node) => {
    const point = graph.nodeProperty(node, graph.tokens.keys.idOf(key));
    if (!(point instanceof PointValue)) throw new Refusal(`The node with id ${node} has no point for '${key}'.`);
    return [point.coordinates[1], point.coordinates[0]];
  };
}

const ends = 'startNode :: NODE, endNode :: NODE, relTypesAndDirections? :: STRING';
const outputs = '(path :: PATH, weight :: FLOAT)';
type Ends = [start: NodeRef, end: NodeRef, steps: string | null];

procedures.addPortable<[...Ends, string, Value, IntegerValue]>(
  `dijkstra(${ends}, weightPropertyName :: STRING, defaultWeight = NaN :: FLOAT, numberOfWantedPaths = 1 :: INTEGER) :: ${outputs}`,
  'Finds the cheapest paths between two nodes, by a relationship property.',
  (context, start, end, steps, weightKey, defaultWeight, count) =>
    findPaths(context, {
      ...{ start, end, steps, placeOf: null },
      weightKey: weightKey,
      defaultWeight: numberOf(defaultWeight),
      count: Number(count),
    }),
);

procedures.addPortable<[...Ends, string, string, string]>(
  `aStar(${ends}, weightPropertyName :: STRING, latPropertyName :: STRING, lonPropertyName :: STRING) :: ${outputs}`,
  'Finds the cheapest path between two places, guided by their distance in metres.',
  (context, start, end, steps, weightKey, latitudeKey, longitudeKey) =>
    findPaths(context, {
      ...{ start, end, steps, defaultWeight: NaN, count: 1 },
      weightKey: weightKey,
      placeOf: placeByProperties(context.environment.graph, [latitudeKey, longitudeKey]),
    }),
);

procedures.addPortable<[...Ends, MapValue | null]>(
  `aStarConfig(${ends}, config? :: MAP) :: ${outputs}`,
  'Like apoc.algo.aStar, with the settings weight, default, x, y and pointPropName.',
  (context, start, end, steps, config) => {
    const { graph } = context.environment;
    const name = (setting: string, otherwise: string): string => {
      const value = config?.get(setting) ?? otherwise;
      if (typeof value !== 'string') throw new Refusal(`The setting '${setting}' must be the name of a property.`);
      return value;
    };
    const pointKey = name('pointPropName', '');
    return findPaths(context, {
      ...{ start, end, steps, count: 1 },
      weightKey: name('weight', 'distance'),
      defaultWeight: numberOf(config?.get('default') ?? Number.MAX_VALUE),
      placeOf:
        pointKey === ''
          ? placeByProperties(graph, [name('y', 'latitude'), name('x', 'longitude')])
          : placeByPoint(graph, pointKey),
    });
  },
);
procedures.addPortable(
  'cover(nodes? :: ANY) :: (rel :: RELATIONSHIP)',
  'The relationships between some nodes.',
  function* ({ environment }, given: Value) {
    const nodes = new Set(idsOf(environment, 'node', given));
    for (const node of nodes) {
      const rows: Value[][] = [];
      environment.graph.forEachRelationship(
        node,
        OUTGOING,
        undefined,
        (id, end) => nodes.has(end) && rows.push([new RelationshipRef(id)]),
      );
      yield* rows;
      yield;
    }
  },
);
