import { argumentError } from '../errors/index.js';
import { isNumber, type MapValue, toDouble, type Value } from './value.js';

export interface CoordinateSystem {
  readonly srid: number;
  readonly name: string;
  readonly dimensions: 2 | 3;
  readonly geographic: boolean;
}

export const coordinateSystems: readonly CoordinateSystem[] = [
  { srid: 4326, name: 'wgs-84', dimensions: 2, geographic: true },
  { srid: 4979, name: 'wgs-84-3d', dimensions: 3, geographic: true },
  { srid: 7203, name: 'cartesian', dimensions: 2, geographic: false },
  { srid: 9157, name: 'cartesian-3d', dimensions: 3, geographic: false },
];

/** The radius that Neo4j's distances assume. */
export const earthRadiusMetres = 6_378_140;

/** Coordinates are x, y and perhaps z; on the globe, longitude, latitude and perhaps height. Make one with `point`. */
export class PointValue {
  constructor(
    readonly srid: number,
    readonly coordinates: readonly number[],
  ) {}

  get kind(): 'point' {
    return 'point';
  }

  get system(): CoordinateSystem {
    return coordinateSystemOf(this.srid);
  }
}

export function coordinateSystemOf(srid: number): CoordinateSystem {
  const system = coordinateSystems.find((candidate) => candidate.srid === srid);
  if (system === undefined) throw argumentError(`Unknown coordinate reference system code: ${srid}`);
  return system;
}

/** Checks the coordinates, and wraps a longitude into [-180, 180]. */
export function point(srid: number, coordinates: readonly number[]): PointValue {
  const system = coordinateSystemOf(srid);
  if (coordinates.length !== system.dimensions) {
    throw argumentError(
      `Cannot create a point: '${system.name}' takes ${system.dimensions} coordinates, but got ${coordinates.length}`,
    );
  }
  if (!coordinates.every(Number.isFinite)) {
    throw argumentError(`Cannot create a point with non-finite coordinate values: [${coordinates.join(', ')}]`);
  }
  if (!system.geographic) return new PointValue(srid, coordinates);
  const [longitude, latitude] = coordinates;
  if (Math.abs(latitude) > 90) {
    throw argumentError(`Cannot create a WGS-84 point with the latitude ${latitude}: the valid range is [-90, 90]`);
  }
  if (Math.abs(longitude) <= 180) return new PointValue(srid, coordinates);
  const turned = longitude % 360;
  const wrapped = turned > 180 ? turned - 360 : turned < -180 ? turned + 360 : turned;
  return new PointValue(srid, [wrapped, ...coordinates.slice(1)]);
}

/** Straight, or in metres along the globe. Null for points of different systems. */
export function pointDistance(from: PointValue, to: PointValue): number | null {
  if (from.srid !== to.srid) return null;
  const [a, b] = [from.coordinates, to.coordinates];
  if (!from.system.geographic) return Math.sqrt(a.reduce((sum, value, axis) => sum + (value - b[axis]) ** 2, 0));
  const radians = (degrees: number): number => degrees * (Math.PI / 180);
  const [latitudeA, latitudeB] = [radians(a[1]), radians(b[1])];
  const haversine =
    Math.sin((latitudeB - latitudeA) / 2) ** 2 +
    Math.cos(latitudeA) * Math.cos(latitudeB) * Math.sin((radians(b[0]) - radians(a[0])) / 2) ** 2;
  const angle = 2 * Math.atan2(Math.sqrt(haversine), Math.sqrt(Math.max(0, 1 - haversine)));
  if (a.length === 2) return earthRadiusMetres * angle;
  const alongGlobe = (earthRadiusMetres + (a[2] + b[2]) / 2) * angle;
  return Math.sqrt(alongGlobe ** 2 + (a[2] - b[2]) ** 2);
}

/** A box on the globe whose lower left lies east of its upper right crosses the date line. */
export function pointWithinBox(value: PointValue, lowerLeft: PointValue, upperRight: PointValue): boolean | null {
  if (value.srid !== lowerLeft.srid || value.srid !== upperRight.srid) return null;
  return value.coordinates.every((coordinate, axis) => {
    const [low, high] = [lowerLeft.coordinates[axis], upperRight.coordinates[axis]];
    if (axis === 0 && low > high && value.system.geographic) return coordinate >= low || coordinate <= high;
    return coordinate >= low && coordinate <= high;
  });
}

/** `point({...})`. Null if any entry is. */
export function pointOfMap(map: MapValue): PointValue | null {
  const [longitude, latitude] = [map.get('longitude'), map.get('latitude')];
  if (map.size === 2 && isNumber(longitude) && isNumber(latitude))
    return point(coordinateSystems[0].srid, [toDouble(longitude), toDouble(latitude)]);
  const entries = new Map<string, Value>();
  for (const [key, value] of map) {
    if (value === null) return null;
    entries.set(key.toLowerCase(), value);
  }
  const cartesian = entries.has('x') && entries.has('y');
  if (!cartesian && !(entries.has('longitude') && entries.has('latitude'))) {
    throw argumentError("A point must contain either 'x' and 'y' or 'latitude' and 'longitude'");
  }
  const axes = cartesian ? ['x', 'y', 'z'] : ['longitude', 'latitude', entries.has('z') ? 'z' : 'height'];
  const coordinates = axes.filter((axis) => entries.has(axis)).map((axis) => numberIn(entries, axis));
  const system =
    namedSystem(entries) ??
    coordinateSystems.find(
      ({ dimensions, geographic }) => dimensions === coordinates.length && geographic !== cartesian,
    )!;
  if (!cartesian && !system.geographic) {
    throw argumentError(`A point with a latitude and a longitude cannot be in the system '${system.name}'`);
  }
  return point(system.srid, coordinates);
}

function numberIn(entries: MapValue, key: string): number {
  const value = entries.get(key);
  if (!isNumber(value)) throw argumentError(`A point's ${key} must be a number`);
  return toDouble(value);
}

function namedSystem(entries: MapValue): CoordinateSystem | undefined {
  const name = entries.get('crs');
  if (name === undefined) return entries.has('srid') ? coordinateSystemOf(numberIn(entries, 'srid')) : undefined;
  if (entries.has('srid')) throw argumentError('Cannot specify both CRS and SRID');
  if (typeof name !== 'string') throw argumentError("A point's crs must be a string");
  const system = coordinateSystems.find((candidate) => candidate.name === name.toLowerCase());
  if (system === undefined) throw argumentError(`Unknown coordinate reference system: ${name}`);
  return system;
}
