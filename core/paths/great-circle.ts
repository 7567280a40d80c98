/** The Earth's mean radius. It is less than that of `point.distance`, so A* never overestimates weights made with that. */
const earthRadiusMetres = 6_371_000;
const radiansPerDegree = Math.PI / 180;

const haversine = (degrees: number): number => Math.sin((degrees * radiansPerDegree) / 2) ** 2;

export function greatCircleMetres(
  latitude: number,
  longitude: number,
  otherLatitude: number,
  otherLongitude: number,
): number {
  const across =
    Math.cos(latitude * radiansPerDegree) *
    Math.cos(otherLatitude * radiansPerDegree) *
    haversine(longitude - otherLongitude);
  return 2 * earthRadiusMetres * Math.asin(Math.min(1, Math.sqrt(haversine(latitude - otherLatitude) + across)));
}
