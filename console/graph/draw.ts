// Draws on a plain canvas, which needs no WebGL. Detail that would be too small to read is left out.
import { shorten } from '../ui/format.js';
import type { Palette } from './colours.js';
import { type Camera, type Curve, curveOf, isPlaced, type Point, pointOn } from './geometry.js';
import { type GraphElement, type GraphModel, type GraphNode, type GraphRelationship, nodeRadius } from './model.js';

export interface Scene {
  readonly model: GraphModel;
  readonly camera: Camera;
  readonly palette: Palette;
  readonly selected: GraphElement | null;
  /** In CSS pixels. */
  readonly width: number;
  readonly height: number;
}

type Context = CanvasRenderingContext2D;

const [arrowLength, captionSize, typeSize] = [9, 10.5, 9];
/** The scales from which captions fit inside their nodes, types can be read, and arrows can be seen. */
const [insideScaleMin, typeScaleMin, arrowScaleMin] = [0.85, 0.7, 0.25];
const [typesMax, outsideCaptionsMax] = [300, 250];
/** So many captions may cover other nodes. */
const prominentMax = 10;

function drawCurve(context: Context, [a, b, c, d]: Curve, isStraight: boolean, hasArrow: boolean): void {
  context.beginPath();
  context.moveTo(a.x, a.y);
  if (isStraight) context.lineTo(d.x, d.y);
  else context.bezierCurveTo(b.x, b.y, c.x, c.y, d.x, d.y);
  context.stroke();
  if (!hasArrow) return;
  const from = c.x === d.x && c.y === d.y ? a : c;
  const angle = Math.atan2(from.y - d.y, from.x - d.x);
  context.beginPath();
  context.moveTo(d.x, d.y);
  for (const side of [angle - 0.4, angle + 0.4])
    context.lineTo(d.x + arrowLength * Math.cos(side), d.y + arrowLength * Math.sin(side));
  context.fill();
}

function drawType(context: Context, palette: Palette, type: string, curve: Curve): void {
  const [before, middle, after] = [0.45, 0.5, 0.55].map((t) => pointOn(curve, t));
  const text = shorten(type, 24);
  const { width } = context.measureText(text);
  context.save();
  context.translate(middle.x, middle.y);
  // The arc tangent keeps it the right way up.
  context.rotate(Math.atan((after.y - before.y) / (after.x - before.x)));
  context.fillStyle = palette.background;
  context.fillRect(-width / 2 - 2, -typeSize / 2, width + 4, typeSize);
  context.fillStyle = palette.muted;
  context.fillText(text, 0, 0.5);
  context.restore();
}

function drawRelationships(
  context: Context,
  { palette, camera: { scale }, selected }: Scene,
  relationships: GraphRelationship[],
): void {
  const curves = relationships.map(curveOf);
  for (const [at, relationship] of relationships.entries()) {
    const { start, end, bundle } = relationship;
    const isMarked = selected === relationship || selected === start || selected === end;
    context.strokeStyle = context.fillStyle = isMarked ? palette.accent : palette.line;
    // A line of at most one pixel is drawn many times faster.
    context.lineWidth = (isMarked ? 2 : relationships.length > 1000 ? 0.5 : 1) / scale;
    drawCurve(context, curves[at], bundle.length === 1 && start !== end, scale >= arrowScaleMin);
  }
  if (scale < typeScaleMin || relationships.length > typesMax) return;
  context.font = `${typeSize}px ${palette.font}`;
  for (const [at, { value }] of relationships.entries()) drawType(context, palette, value._type, curves[at]);
}

/** Up to three lines, broken between words where that can be done. */
function wrap(context: Context, caption: string): string[] {
  const fits = (text: string): boolean => context.measureText(text).width <= 2 * nodeRadius - 4;
  const lines: string[] = [];
  for (const word of caption.split(/ |(?<=\p{Ll})(?=\p{Lu}\p{Ll}{2})/u)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && fits(longer) && caption.includes(longer)) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  if (lines.length > 3) lines.splice(2, Infinity, lines.slice(2).join(' '));
  return lines.map((line) => {
    let text = line;
    // A word that is a little too wide is narrowed when it is drawn.
    while (text.length > 2 && context.measureText(text).width > 2.3 * nodeRadius) text = shorten(text, text.length - 1);
    return text;
  });
}

const wrapped = new WeakMap<GraphNode, { caption: string; lines: string[] }>();

function drawCaptionsInside(context: Context, { palette }: Scene, nodes: GraphNode[]): void {
  context.font = `500 ${captionSize}px ${palette.font}`;
  context.fillStyle = palette.caption;
  for (const node of nodes) {
    const { caption, x, y } = node;
    if (wrapped.get(node)?.caption !== caption) wrapped.set(node, { caption, lines: wrap(context, caption) });
    const { lines } = wrapped.get(node)!;
    for (const [at, line] of lines.entries())
      context.fillText(line, x, y + 0.5 + (at - (lines.length - 1) / 2) * (captionSize + 1), 2 * nodeRadius - 5);
  }
}

/** Under small nodes, at a size that can be read, wherever there is room. The best connected come first. */
function drawCaptionsOutside(
  context: Context,
  { palette, camera: { scale }, model, selected }: Scene,
  nodes: GraphNode[],
): void {
  const degrees = new Map<GraphElement | null, number>([[selected, Infinity]]);
  for (const { start, end } of model.relationships.values())
    for (const node of [start, end]) degrees.set(node, (degrees.get(node) ?? 0) + 1);
  const size = 11 / scale;
  context.font = `${size}px ${palette.font}`;
  [context.fillStyle, context.strokeStyle, context.lineWidth, context.lineJoin] = [
    palette.text,
    palette.background,
    3 / scale,
    'round',
  ];
  const taken: (Point & { width: number })[] = [];
  const ranked = nodes.toSorted((a, b) => (degrees.get(b) ?? 0) - (degrees.get(a) ?? 0));
  for (const { caption, x, y: centre } of ranked.slice(0, scale < 0.15 ? 30 : outsideCaptionsMax)) {
    const text = shorten(caption, 22);
    const [y, width] = [centre + nodeRadius + 0.75 * size, context.measureText(text).width + size / 2];
    if (taken.some((other) => Math.abs(other.y - y) < 1.2 * size && Math.abs(other.x - x) < (other.width + width) / 2))
      continue;
    const coversNode = nodes.some((node) => Math.abs(node.y - y) < nodeRadius && Math.abs(node.x - x) < width / 2);
    if (coversNode && taken.length >= prominentMax) continue;
    taken.push({ x, y, width });
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }
}

function drawNodes(context: Context, scene: Scene, nodes: GraphNode[]): void {
  const { palette, camera, selected } = scene;
  const circle = ({ x, y }: Point, radius: number): void => {
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
  };
  const radius = Math.max(nodeRadius, 2 / camera.scale);
  for (const node of nodes) {
    context.fillStyle = node.colour === null ? palette.unlabelled : palette.labels[node.colour];
    circle(node, radius);
    context.fill();
  }
  if (selected?.kind === 'node') {
    [context.strokeStyle, context.lineWidth] = [palette.accent, 2.5 / camera.scale];
    circle(selected, radius + 3.5 / camera.scale);
    context.stroke();
  }
  (camera.scale >= insideScaleMin ? drawCaptionsInside : drawCaptionsOutside)(context, scene, nodes);
}

export function draw(canvas: HTMLCanvasElement, scene: Scene, pixelRatio: number): void {
  const { model, camera, palette, width, height } = scene;
  const size = { width: Math.round(width * pixelRatio), height: Math.round(height * pixelRatio) };
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
  const context = canvas.getContext('2d', { alpha: false })!;
  context.setTransform(pixelRatio, 0, 0, pixelRatio, 0, 0);
  context.fillStyle = palette.background;
  context.fillRect(0, 0, width + 1, height + 1);
  context.translate(width / 2, height / 2);
  context.scale(camera.scale, camera.scale);
  context.translate(-camera.x, -camera.y);
  [context.textAlign, context.textBaseline] = ['center', 'middle'];

  const [reachX, reachY] = [width, height].map((length) => length / 2 / camera.scale + 4 * nodeRadius);
  const mayBeSeen = (a: GraphNode, b: GraphNode): boolean =>
    isPlaced(a) &&
    isPlaced(b) &&
    Math.abs((a.x + b.x) / 2 - camera.x) <= reachX + Math.abs(a.x - b.x) / 2 &&
    Math.abs((a.y + b.y) / 2 - camera.y) <= reachY + Math.abs(a.y - b.y) / 2;
  drawRelationships(
    context,
    scene,
    [...model.relationships.values()].filter(({ start, end }) => mayBeSeen(start, end)),
  );
  drawNodes(
    context,
    scene,
    [...model.nodes.values()].filter((node) => mayBeSeen(node, node)),
  );
}
