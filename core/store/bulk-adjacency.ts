/** Derives all adjacency from the relationship table by counting sort, one type at a time, in linear time. */
import { words } from './arena.js';
import { addLeaf } from './columns.js';
import { fillGroup } from './groups.js';
import { cellAt, leafAt, memberBits, nextMember, recordAt } from './kernels.js';
import { type Direction, INCOMING, LEAF_IDS, LEAF_SHIFT, OUTGOING, Root } from './layout.js';
import { withType } from './type-sets.js';
import type { WritableGraph } from './writable-graph.js';

const memory = words;

/** One direction of one type's relationships, sorted by node. The arrays are scratch space, used for each type. */
class Side {
  /** By node: first its degree, then where its next pair goes. All zeros between types. */
  readonly cursors: Int32Array;
  readonly nodes: Int32Array;
  readonly pairs: Int32Array;
  nodeCount = 0;

  constructor(nodeIdLimit: number, relationshipsMax: number) {
    this.cursors = new Int32Array(nodeIdLimit);
    this.nodes = new Int32Array(Math.min(nodeIdLimit, relationshipsMax));
    this.pairs = new Int32Array(relationshipsMax * 2);
  }

  count(node: number): void {
    if (this.cursors[node]++ === 0) this.nodes[this.nodeCount++] = node;
  }

  /** Orders the counted nodes, and gives each its place among the pairs. */
  layOut(): void {
    const { cursors, nodes, nodeCount } = this;
    if (nodeCount * 16 < cursors.length) nodes.subarray(0, nodeCount).sort();
    else for (let node = 0, at = 0; at < nodeCount; node++) if (cursors[node] !== 0) nodes[at++] = node;
    for (let at = 0, place = 0; at < nodeCount; at++) {
      const degree = cursors[nodes[at]];
      cursors[nodes[at]] = place;
      place += degree * 2;
    }
  }

  put(node: number, neighbour: number, relationship: number): void {
    const place = this.cursors[node];
    this.cursors[node] = place + 2;
    this.pairs[place] = neighbour;
    this.pairs[place + 1] = relationship;
  }

  /** Copies each pair to its neighbour's group in `other`. Visiting the nodes in order leaves those groups sorted. */
  transposeInto(other: Side): void {
    const { cursors, nodes, pairs } = this;
    for (let at = 0, place = 0; at < this.nodeCount; at++) {
      const node = nodes[at];
      const start = place;
      for (const end = cursors[node]; place < end; place += 2) other.put(pairs[place], node, pairs[place + 1]);
      cursors[node] = start;
    }
  }
}

/** The graph must be a database's first version, with its tables and id sets filled and no adjacency yet. */
export function buildAdjacency(graph: WritableGraph): void {
  const types = graph.tokens.types.names.map((_name, type) => type).filter((type) => graph.typeCount(type) > 0);
  const relationshipsMax = types.reduce((most, type) => Math.max(most, graph.typeCount(type)), 0);
  const outgoing = new Side(graph.nodeIdLimit, relationshipsMax);
  const incoming = new Side(graph.nodeIdLimit, relationshipsMax);
  for (const type of types) {
    countEnds(graph.typeMembers(type), graph.relationshipTable, outgoing, incoming);
    outgoing.layOut();
    incoming.layOut();
    scatter(graph.typeMembers(type), graph.relationshipTable, outgoing);
    outgoing.transposeInto(incoming);
    store(graph, type, INCOMING, incoming);
    incoming.transposeInto(outgoing);
    store(graph, type, OUTGOING, outgoing);
    for (const side of [outgoing, incoming]) while (side.nodeCount > 0) side.cursors[side.nodes[--side.nodeCount]] = 0;
  }
}

// `countEnds` and `scatter` take one bitmap word at a time: 32 ids, whose records are contiguous.

function countEnds(members: number, table: number, outgoing: Side, incoming: Side): void {
  for (let first = nextMember(members, 0) & ~31; first >= 0; first = nextMember(members, first + 32) & ~31) {
    for (let bits = memberBits(members, first), record = recordAt(table, first); bits !== 0; bits >>>= 1, record += 3) {
      if ((bits & 1) === 0) continue;
      outgoing.count(memory[record + 1]);
      incoming.count(memory[record + 2]);
    }
  }
}

function scatter(members: number, table: number, outgoing: Side): void {
  for (let first = nextMember(members, 0) & ~31; first >= 0; first = nextMember(members, first + 32) & ~31) {
    let record = recordAt(table, first);
    for (let bits = memberBits(members, first), id = first; bits !== 0; bits >>>= 1, record += 3, id++) {
      if ((bits & 1) !== 0) outgoing.put(memory[record + 1], memory[record + 2], id);
    }
  }
}

function store(graph: WritableGraph, type: number, direction: Direction, side: Side): void {
  const { cursors, nodes, nodeCount, pairs } = side;
  const { pages, nodeTable } = graph;
  const stepsBySet = new Int32Array(graph.tokens.labelSets.size);
  let column = 0;
  for (let at = 0, place = 0; at < nodeCount;) {
    column = addLeaf(pages, column, nodes, at, nodeCount);
    const first = nodes[at] & -LEAF_IDS;
    const leaf = leafAt(column, first >> LEAF_SHIFT);
    const records = recordAt(nodeTable, first);
    for (const limit = first + LEAF_IDS; at < nodeCount && nodes[at] < limit; at++) {
      const node = nodes[at];
      const degree = (cursors[node] - place) >> 1;
      fillGroup(pages, leaf > 0 ? leaf + (node - first) * 2 : cellAt(column, node), pairs, place, degree);
      place = cursors[node];
      const record = records + (node - first) * 3;
      memory[record + 1 + direction] = withType(pages, memory[record + 1 + direction], type);
      stepsBySet[memory[record]] += degree;
    }
  }
  graph.setIn(Root.adjacency, type * 2 + direction, column);
  stepsBySet.forEach((steps, set) => {
    if (steps > 0)
      for (const label of graph.tokens.labelSets.labelsOf(set)) graph.addSteps(label, type, direction, steps);
  });
}
