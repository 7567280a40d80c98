import { readPalette } from './colours.js';
import { draw } from './draw.js';
import { type Camera, elementAt, fittedCamera, isPlaced, nodeAt, type Point } from './geometry.js';
import type { GraphElement, GraphModel, GraphNode } from './model.js';

export interface ViewportEvents {
  /** `byPointer` is false when the keyboard has moved the selection. */
  onSelect(element: GraphElement | null, byPointer: boolean): void;
  /** A double click, or Enter. */
  onActivate(element: GraphElement): void;
}

/** In pixels. */
const [clickSlack, panStep] = [6, 40];
const [scaleMin, scaleMax] = [0.02, 4];

/** Shows a model on a canvas, and follows the pointer and the keyboard. It draws only when something has changed. */
export class Viewport {
  readonly #canvas: HTMLCanvasElement;
  readonly #model: GraphModel;
  readonly #events: ViewportEvents;
  readonly #closing = new AbortController();
  #palette = readPalette();
  #selected: GraphElement | null = null;
  #drag: { node: GraphNode | null; from: Point; last: Point; hasMoved: boolean } | null = null;
  #frame = 0;

  constructor(canvas: HTMLCanvasElement, model: GraphModel, events: ViewportEvents) {
    [this.#canvas, this.#model, this.#events] = [canvas, model, events];
    const options = { signal: this.#closing.signal, passive: false };
    canvas.addEventListener('pointerdown', (event) => this.#press(event), options);
    canvas.addEventListener('pointermove', (event) => this.#move(event), options);
    canvas.addEventListener('pointerup', (event) => this.#release(event), options);
    canvas.addEventListener('pointercancel', () => (this.#drag = null), options);
    canvas.addEventListener('dblclick', () => this.#selected && events.onActivate(this.#selected), options);
    canvas.addEventListener('wheel', (event) => this.#wheel(event), options);
    canvas.addEventListener('keydown', (event) => this.#key(event), options);
    const resizes = new ResizeObserver(() => this.#redraw());
    resizes.observe(canvas);
    const stop = model.subscribe(() => this.#redraw());
    options.signal.addEventListener('abort', () => {
      resizes.disconnect();
      stop();
      cancelAnimationFrame(this.#frame);
    });
  }

  close(): void {
    this.#closing.abort();
  }

  followTheme(): void {
    this.#palette = readPalette();
    this.#redraw();
  }

  fit(): void {
    this.#model.camera = null;
    this.#redraw();
  }

  zoom(factor: number, around: Point = this.#camera): void {
    const { x, y, scale: before } = this.#camera;
    const scale = Math.max(Math.min(scaleMin, before), Math.min(scaleMax, before * factor));
    this.#look({
      x: around.x + ((x - around.x) * before) / scale,
      y: around.y + ((y - around.y) * before) / scale,
      scale,
    });
  }

  select(element: GraphElement | null, byPointer: boolean = false): void {
    this.#selected = element;
    this.#events.onSelect(element, byPointer);
    this.#redraw();
  }

  get #camera(): Camera {
    return this.#model.camera ?? fittedCamera(this.#model, this.#canvas.clientWidth, this.#canvas.clientHeight);
  }

  #look(camera: Camera): void {
    this.#model.camera = camera;
    this.#redraw();
  }

  #redraw(): void {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      const { clientWidth: width, clientHeight: height } = this.#canvas;
      if (width === 0) return;
      const scene = {
        model: this.#model,
        camera: this.#camera,
        palette: this.#palette,
        selected: this.#selected,
        width,
        height,
      };
      draw(this.#canvas, scene, devicePixelRatio);
    });
  }

  #pointOf({ offsetX, offsetY }: MouseEvent): Point {
    const [{ x, y, scale }, { clientWidth, clientHeight }] = [this.#camera, this.#canvas];
    return { x: x + (offsetX - clientWidth / 2) / scale, y: y + (offsetY - clientHeight / 2) / scale };
  }

  /** Moves a node by so many pixels, or else the whole picture. */
  #shift(node: GraphNode | null, dx: number, dy: number): void {
    const { x, y, scale } = this.#camera;
    if (node === null) return this.#look({ x: x - dx / scale, y: y - dy / scale, scale });
    // The picture is no longer fitted, or it would slide from under the pointer.
    this.#look({ x, y, scale });
    this.#model.move(node, node.x + dx / scale, node.y + dy / scale);
  }

  #press(event: PointerEvent): void {
    if (event.button !== 0) return;
    const from = { x: event.clientX, y: event.clientY };
    this.#drag = {
      node: nodeAt(this.#model, this.#pointOf(event), clickSlack / this.#camera.scale),
      from,
      last: from,
      hasMoved: false,
    };
    this.#canvas.setPointerCapture(event.pointerId);
  }

  #move(event: PointerEvent): void {
    const [drag, x, y] = [this.#drag, event.clientX, event.clientY];
    if (drag === null) {
      const node = nodeAt(this.#model, this.#pointOf(event), clickSlack / this.#camera.scale);
      this.#canvas.style.cursor = node === null ? '' : 'pointer';
      this.#canvas.title = node?.caption ?? '';
      return;
    }
    drag.hasMoved ||= Math.hypot(x - drag.from.x, y - drag.from.y) > clickSlack / 2;
    if (!drag.hasMoved) return;
    this.#shift(drag.node, x - drag.last.x, y - drag.last.y);
    drag.last = { x, y };
  }

  #release(event: PointerEvent): void {
    if (this.#drag?.hasMoved === false)
      this.select(elementAt(this.#model, this.#pointOf(event), clickSlack / this.#camera.scale), true);
    this.#drag = null;
  }

  /** The wheel scrolls the page until the picture has the focus. A pinch comes with the control key. */
  #wheel(event: WheelEvent): void {
    if (document.activeElement !== this.#canvas && !event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.zoom(Math.exp(-Math.max(-50, Math.min(50, event.deltaY)) / 200), this.#pointOf(event));
  }

  #step(elements: GraphElement[], step: number): void {
    const at = elements.indexOf(this.#selected!);
    const next = elements.at(at < 0 ? Math.min(step, 0) : (at + step) % elements.length);
    if (next === undefined) return;
    const { x, y } = next.kind === 'node' ? next : next.start;
    const camera = this.#camera;
    const isSeen =
      Math.abs(x - camera.x) * camera.scale < this.#canvas.clientWidth / 2 &&
      Math.abs(y - camera.y) * camera.scale < this.#canvas.clientHeight / 2;
    if (!isSeen) this.#look({ x, y, scale: camera.scale });
    this.select(next);
  }

  #key(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const selected = this.#selected;
    const arrow = (dx: number, dy: number): void =>
      event.shiftKey && selected?.kind === 'node' ? this.#shift(selected, dx, dy) : this.#shift(null, -dx, -dy);
    const direction = event.shiftKey ? -1 : 1;
    const actions: Record<string, (() => void) | undefined> = {
      arrowleft: () => arrow(-panStep, 0),
      arrowright: () => arrow(panStep, 0),
      arrowup: () => arrow(0, -panStep),
      arrowdown: () => arrow(0, panStep),
      '+': () => this.zoom(1.3),
      '=': () => this.zoom(1.3),
      '-': () => this.zoom(1 / 1.3),
      '0': () => this.fit(),
      n: () => this.#step([...this.#model.nodes.values()].filter(isPlaced), direction),
      r: () =>
        this.#step(
          [...this.#model.relationships.values()].filter(({ start }) => isPlaced(start)),
          direction,
        ),
      enter: () => selected && this.#events.onActivate(selected),
      escape: () => this.select(null),
    };
    const action = actions[event.key.toLowerCase()];
    if (action === undefined) return;
    event.preventDefault();
    action();
  }
}
