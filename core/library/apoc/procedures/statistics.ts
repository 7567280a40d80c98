import { type PortableContext, type ProcedureStream, propertyOf, Refusal, required } from '../../../callables/index.js';
import { greatCircleMetres } from '../../../paths/index.js';
import { BOTH, nextMember, OUTGOING } from '../../../store/index.js';
import { float, isNumber, NodeRef, pathElements, type PathRef, toDouble } from '../../../values/index.js';
import { typesInUse } from '../../db/survey.js';
import { Histogram } from '../histogram.js';
import { parseRelationshipFilter } from '../relationship-filter.js';
import { ApocProcedures } from './group.js';

const procedures = new ApocProcedures('apoc');
export const apocStatistics = procedures.definitions;

function* degrees({ environment: { graph } }: PortableContext, filter: string): ProcedureStream {
  const choices = parseRelationshipFilter(graph, filter).flatMap((choice) =>
    choice.name === '*' ? typesInUse(graph).map(({ name, token }) => ({ ...choice, name, type: token })) : choice,
  );
  for (const { name, type, direction } of choices) {
    const histogram = new Histogram(false);
    for (let node = graph.nextNode(0); node >= 0; node = graph.nextNode(node + 1)) {
      histogram.add(graph.degree(node, direction, type));
      if (histogram.total % 1024 === 0) yield;
    }
    const total = type === undefined ? graph.relationshipCount : graph.typeCount(type);
    const way = direction === BOTH ? 'BOTH' : direction === OUTGOING ? 'OUTGOING' : 'INCOMING';
    yield [
      name,
      way,
      total,
      ...histogram.percentiles([0.5, 0.75, 0.9, 0.95, 0.99, 0.999, 1, 0]),
      float(histogram.moments().mean),
    ];
  }
}
procedures.addPortable(
  'stats.degrees(relTypes = "" :: STRING) :: (type :: STRING, direction :: STRING, total :: INTEGER, p50 :: INTEGER, p75 :: INTEGER, ' +
    'p90 :: INTEGER, p95 :: INTEGER, p99 :: INTEGER, p999 :: INTEGER, max :: INTEGER, min :: INTEGER, mean :: FLOAT)',
  'The distribution of degrees, for each part of a filter; `*` stands for each type.',
  degrees,
);

/** As in APOC, the line goes through the origin. */
function* regression(
  { environment: { graph } }: PortableContext,
  label: string,
  yKey: string,
  xKey: string,
): ProcedureStream {
  const members = graph.labelMembers(graph.tokens.labels.idOf(label));
  const keys = [xKey, yKey].map((key) => graph.tokens.keys.idOf(key));
  const sums = { count: 0, x: 0, y: 0, xx: 0, xy: 0, yy: 0 };
  for (let id = nextMember(members, 0), seen = 1; id >= 0; id = nextMember(members, id + 1), seen++) {
    const pair = keys.map((key) => graph.nodeProperty(id, key));
    if (seen % 1024 === 0) yield;
    if (pair.includes(null)) continue;
    if (!pair.every(isNumber))
      throw new Refusal(`The node with id ${id} has something other than numbers for '${xKey}' and '${yKey}'`);
    const [x, y] = pair.map(toDouble);
    Object.assign(sums, {
      count: sums.count + 1,
      x: sums.x + x,
      y: sums.y + y,
      xx: sums.xx + x * x,
      xy: sums.xy + x * y,
      yy: sums.yy + y * y,
    });
  }
  const { count, x, y, xx, xy, yy } = sums;
  const unexplained = Math.max(0, yy - (xy * xy) / xx);
  yield [count < 2 ? NaN : (yy - unexplained) / yy, x / count, y / count, count < 2 ? NaN : xy / xx].map(float);
}
procedures.addPortable(
  'math.regr(label :: STRING, propertyY :: STRING, propertyX :: STRING) :: (r2 :: FLOAT, avgX :: FLOAT, avgY :: FLOAT, slope :: FLOAT)',
  'The line through the origin that best fits two properties of the nodes with a label.',
  regression,
);

procedures.add(
  'spatial.sortByDistance(paths :: LIST<PATH>) :: (path :: PATH, distance :: FLOAT)',
  'Sorts paths by their length in kilometres, from `latitude` and `longitude` of their nodes.',
  ({ environment }, paths: readonly (PathRef | null)[]) => {
    const lengthOf = (path: PathRef): number => {
      const places = pathElements(path)
        .filter((element) => element instanceof NodeRef)
        .map((node) => ['latitude', 'longitude'].map((key) => propertyOf(environment, node, key)));
      const known = places.filter((place) => place.every(isNumber)).map((place) => place.map(toDouble));
      if (known.length < 2) throw new Refusal('A path needs two nodes that have a latitude and a longitude');
      return known
        .slice(1)
        .reduce((sum, place, at) => sum + greatCircleMetres(known[at][0], known[at][1], place[0], place[1]) / 1000, 0);
    };
    const measured = paths.map((path) => ({ path, length: lengthOf(required(path, 'path')) }));
    return measured.sort((a, b) => a.length - b.length).map(({ path, length }) => [path, float(length)]);
  },
);
