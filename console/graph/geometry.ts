import { type GraphElement, type GraphModel, type GraphNode, type GraphRelationship, nodeRadius } from './model.js';

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** The point of the graph that is in the middle of the window, and the pixels for each of its units. */
export interface Camera extends Point {
  readonly scale: number;
}

/** A cubic Bézier curve, from the rim of one node to the rim of the other. */
export type Curve = readonly [Point, Point, Point, Point];

const laneWidth = 30;

function polar({ x, y }: Point, angle: number, length: number): Point {
  return { x: x + length * Math.cos(angle), y: y + length * Math.sin(angle) };
}

/** Parallel relationships bend away from each other, and loops go round their node. */
export function curveOf({ start, end, bundle, lane }: GraphRelationship): Curve {
  if (start === end) {
    const angle = -Math.PI / 2 + (2 * Math.PI * lane) / Math.max(4, bundle.length);
    const [from, to] = [angle - 0.45, angle + 0.45];
    return [
      polar(start, from, nodeRadius),
      polar(start, from, 3.4 * nodeRadius),
      polar(start, to, 3.4 * nodeRadius),
      polar(start, to, nodeRadius),
    ];
  }
  const [angle, length] = [Math.atan2(end.y - start.y, end.x - start.x), Math.hypot(end.x - start.x, end.y - start.y)];
  const side = start === bundle[0].start ? 1 : -1;
  const offset = side * (lane - (bundle.length - 1) / 2) * Math.min(laneWidth, (6 * laneWidth) / bundle.length);
  const turn = Math.atan2(offset, length / 3);
  const reach = Math.max(nodeRadius, Math.hypot(offset, length / 3));
  const [out, back] = [angle + turn, angle + Math.PI - turn];
  return [
    polar(start, out, nodeRadius),
    polar(start, out, reach),
    polar(end, back, reach),
    polar(end, back, nodeRadius),
  ];
}

export function pointOn([a, b, c, d]: Curve, t: number): Point {
  const s = 1 - t;
  const mix = (axis: 'x' | 'y'): number =>
    s ** 3 * a[axis] + 3 * s * t * (s * b[axis] + t * c[axis]) + t ** 3 * d[axis];
  return { x: mix('x'), y: mix('y') };
}

export const isPlaced = ({ x }: GraphNode): boolean => !Number.isNaN(x);

export function boundsOf(model: GraphModel): Point & { width: number; height: number } {
  const loops = [...model.relationships.values()].filter(({ start, end }) => start === end && isPlaced(start));
  const points = [...[...model.nodes.values()].filter(isPlaced), ...loops.map((loop) => pointOn(curveOf(loop), 0.5))];
  const [[x, width], [y, height]] = (['x', 'y'] as const).map((axis) => {
    const places = points.length === 0 ? [0] : points.map((point) => point[axis]);
    const [least, most] = [Math.min(...places), Math.max(...places)];
    return [(least + most) / 2, most - least + 4 * nodeRadius];
  });
  return { x, y, width, height };
}

export function fittedCamera(model: GraphModel, width: number, height: number): Camera {
  const bounds = boundsOf(model);
  return { x: bounds.x, y: bounds.y, scale: Math.min(1.3, width / bounds.width, height / bounds.height) };
}

function distanceToCurve(curve: Curve, { x, y }: Point): number {
  let least = Infinity;
  for (let step = 1, from = curve[0]; step <= 10; step++) {
    const to = pointOn(curve, step / 10);
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const along = Math.max(0, Math.min(1, ((x - from.x) * dx + (y - from.y) * dy) / (dx * dx + dy * dy || 1)));
    least = Math.min(least, Math.hypot(from.x + along * dx - x, from.y + along * dy - y));
    from = to;
  }
  return least;
}

export function nodeAt(model: GraphModel, { x, y }: Point, slack: number): GraphNode | null {
  return (
    [...model.nodes.values()].findLast((node) => Math.hypot(node.x - x, node.y - y) <= Math.max(nodeRadius, slack)) ??
    null
  );
}

export function elementAt(model: GraphModel, point: Point, slack: number): GraphElement | null {
  let nearest: GraphElement | null = nodeAt(model, point, slack);
  if (nearest !== null) return nearest;
  let least = slack;
  for (const relationship of model.relationships.values()) {
    const distance = distanceToCurve(curveOf(relationship), point);
    if (distance < least) [nearest, least] = [relationship, distance];
  }
  return nearest;
}
