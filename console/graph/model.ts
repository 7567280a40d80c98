import type { NodeValue, RelationshipValue, Value } from '../api/values.js';
import { Observable } from '../ui/cell.js';
import { captionOf } from './captions.js';
import { colourOf } from './colours.js';
import type { LayoutProgress, LayoutRequest } from './layout-worker.js';

export const [nodesMax, relationshipsMax] = [2000, 10_000];
export const nodeRadius = 26;

export interface GraphNode {
  readonly kind: 'node';
  readonly value: NodeValue;
  /** The one of its labels that gives it its colour and caption. */
  readonly label: string | null;
  readonly colour: number | null;
  caption: string;
  /** NaN until it has a place. */
  x: number;
  y: number;
  /** Once it has settled or the user has moved it, no layout moves it again. */
  isFixed: boolean;
}

export interface GraphRelationship {
  readonly kind: 'relationship';
  readonly value: RelationshipValue;
  readonly start: GraphNode;
  readonly end: GraphNode;
  /** All relationships between its two nodes, in either direction, and its own place among them. */
  readonly bundle: readonly GraphRelationship[];
  readonly lane: number;
}

export type GraphElement = GraphNode | GraphRelationship;
export type Entity = Extract<Value, { $type: 'Node' | 'Relationship' }>;

export function* entitiesIn(value: Value): Generator<Entity> {
  if (value.$type === 'Node' || value.$type === 'Relationship') yield value;
  else if (value.$type === 'List' || value.$type === 'Path') for (const item of value._value) yield* entitiesIn(item);
  else if (value.$type === 'Map') for (const item of Object.values(value._value)) yield* entitiesIn(item);
}

/** The nodes and relationships that are drawn, with their places. It outlives its canvas, and so does the user's layout. */
export class GraphModel extends Observable {
  readonly nodes = new Map<string, GraphNode>();
  readonly relationships = new Map<string, GraphRelationship>();
  readonly captionKeys = new Map<string, string>();
  readonly #bundles = new Map<string, GraphRelationship[]>();
  readonly #distance: number;
  #worker: Worker | null = null;
  /** Null while the picture is fitted to its window. */
  camera: { x: number; y: number; scale: number } | null = null;

  /** `distance` is the length that a relationship should have. */
  constructor(distance: number = 135) {
    super();
    this.#distance = distance;
  }

  /** Says whether the node is now drawn. A new one starts out beside `near`. */
  addNode(value: NodeValue, near?: GraphNode): boolean {
    if (this.nodes.has(value._element_id)) return true;
    if (this.nodes.size >= nodesMax) return false;
    const label = value._labels.at(-1) ?? null;
    // The golden angle spreads any number of nodes evenly.
    const angle = 2.39996 * this.nodes.size;
    this.nodes.set(value._element_id, {
      kind: 'node',
      value,
      label,
      colour: label === null ? null : colourOf(label),
      caption: captionOf(value, label === null ? undefined : this.captionKeys.get(label)),
      x: (near?.x ?? NaN) + this.#distance * Math.cos(angle),
      y: (near?.y ?? NaN) + this.#distance * Math.sin(angle),
      isFixed: false,
    });
    return true;
  }

  /** Says whether the relationship is now drawn, for which both its nodes must be. */
  addRelationship(value: RelationshipValue): boolean {
    if (this.relationships.has(value._element_id)) return true;
    const ids = [value._start_node_element_id, value._end_node_element_id];
    const [start, end] = ids.map((id) => this.nodes.get(id));
    if (start === undefined || end === undefined || this.relationships.size >= relationshipsMax) return false;
    const pair = ids.sort().join(' ');
    const bundle = this.#bundles.get(pair) ?? [];
    const relationship = { kind: 'relationship', value, start, end, bundle, lane: bundle.length } as const;
    bundle.push(relationship);
    this.#bundles.set(pair, bundle);
    this.relationships.set(value._element_id, relationship);
    return true;
  }

  move(node: GraphNode, x: number, y: number): void {
    Object.assign(node, { x, y, isFixed: true });
  }

  /** Without a key, the caption is chosen for each node. */
  setCaptionKey(label: string, key: string | undefined): void {
    if (key === undefined) this.captionKeys.delete(label);
    else this.captionKeys.set(label, key);
    for (const node of this.nodes.values()) if (node.label === label) node.caption = captionOf(node.value, key);
    this.changed();
  }

  /** Finds places for the nodes that are not fixed. */
  layOut(): void {
    this.stopLayout();
    const nodes = [...this.nodes.values()];
    if (nodes.some(({ isFixed }) => !isFixed)) {
      const worker = (this.#worker = new Worker('console/layout.js'));
      worker.onmessage = ({ data }: MessageEvent<LayoutProgress>) => this.#place(nodes, data);
      // The worker's script cannot be fetched while the server is away. A spiral is still a picture.
      worker.onerror = () => this.#place(nodes, { positions: spiral(nodes), isSettled: true });
      worker.postMessage(this.#request(nodes));
    }
    this.changed();
  }

  stopLayout(): void {
    this.#worker?.terminate();
    this.#worker = null;
  }

  #request(nodes: readonly GraphNode[]): LayoutRequest {
    const places = new Map(nodes.map((node, at) => [node, at]));
    return {
      nodes: nodes.map(({ x, y, isFixed }) => (isFixed ? { fx: x, fy: y } : { x, y })),
      links: [...this.#bundles.values()].flatMap(([{ start, end }]) =>
        start === end ? [] : [{ source: places.get(start)!, target: places.get(end)! }],
      ),
      radius: nodeRadius,
      distance: this.#distance,
    };
  }

  #place(nodes: readonly GraphNode[], { positions, isSettled }: LayoutProgress): void {
    for (const [at, node] of nodes.entries()) {
      if (!node.isFixed) Object.assign(node, { x: positions[2 * at], y: positions[2 * at + 1], isFixed: isSettled });
    }
    if (isSettled) this.stopLayout();
    this.changed();
  }
}

function spiral(nodes: readonly GraphNode[]): Float32Array {
  return Float32Array.from(
    nodes.flatMap((_, at) => [Math.cos, Math.sin].map((part) => 3 * nodeRadius * Math.sqrt(at) * part(2.39996 * at))),
  );
}
