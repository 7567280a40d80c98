/** Strongly connected components by Tarjan's algorithm, without recursion, and the acyclic graph between them. */
import { type EdgeList, SLICE } from './edge-list.js';

/** Components count from 1 in the order in which they were finished, so each reaches only lower ones. */
export interface Components {
  readonly count: number;
  /** By vertex; 0 for one without edges. */
  readonly componentOf: Int32Array;
  /** By component `c`: the components from `treeLow[c]` to `c` are its subtree of the search, so `c` reaches them. */
  readonly treeLow: Int32Array;
  /** The vertices of each component, as its "edges". */
  readonly members: EdgeList;
}

const noTypes = new Int32Array(0);

export function* findComponents({ starts, targets }: EdgeList): Generator<void, Components> {
  const vertexCount = starts.length - 1;
  const sized = (): Int32Array => new Int32Array(Math.min(vertexCount, 2 * targets.length) + 2);
  const componentOf = new Int32Array(vertexCount);
  // `open` is Tarjan's stack. While a vertex is on it, its position there, from 1, serves as its preorder number.
  const placeOf = new Int32Array(vertexCount);
  const [open, members, memberStarts, treeLow] = [sized(), sized(), sized(), sized()];
  const [path, nextEdge, lowPlace, countOnEntry] = [sized(), sized(), sized(), sized()];
  let [count, openCount, depth, turns] = [0, 0, -1, 0];
  const enter = (vertex: number): void => {
    open[openCount++] = path[++depth] = vertex;
    lowPlace[depth] = placeOf[vertex] = openCount;
    nextEdge[depth] = starts[vertex];
    countOnEntry[depth] = count;
  };
  const leave = (vertex: number): void => {
    if (lowPlace[depth] < placeOf[vertex]) {
      lowPlace[depth - 1] = Math.min(lowPlace[depth - 1], lowPlace[depth]);
    } else {
      treeLow[++count] = countOnEntry[depth] + 1;
      let at = memberStarts[count];
      while (openCount >= placeOf[vertex]) componentOf[(members[at++] = open[--openCount])] = count;
      memberStarts[count + 1] = at;
    }
    depth--;
  };
  // Start at vertices without incoming edges. That makes the subtrees, and so the exact intervals, as large as
  // possible.
  const isEntered = new Uint8Array(vertexCount);
  for (let at = 0; at < targets.length; at++) isEntered[targets[at]] = 1;
  for (let entered = 0; entered <= 1; entered++) {
    for (let root = 0; root < vertexCount; root++) {
      if (isEntered[root] === entered && placeOf[root] === 0 && starts[root] < starts[root + 1]) enter(root);
      while (depth >= 0) {
        const vertex = path[depth];
        const target = nextEdge[depth] < starts[vertex + 1] ? targets[nextEdge[depth]++] : -1;
        if (target < 0) leave(vertex);
        else if (placeOf[target] === 0) enter(target);
        else if (componentOf[target] === 0) lowPlace[depth] = Math.min(lowPlace[depth], placeOf[target]);
        if ((++turns & SLICE) === 0) yield;
      }
    }
  }
  const byComponent = {
    starts: memberStarts.subarray(0, count + 2),
    targets: members.subarray(0, memberStarts[count + 1]),
  };
  return { count, componentOf, treeLow, members: { ...byComponent, types: noTypes } };
}

export interface Condensation {
  /** Without duplicates or loops. */
  readonly children: EdgeList;
  /** By component, 1 if it has a cycle: several members, or a self-loop. */
  readonly cyclic: Uint8Array;
}

export function* condense(edges: EdgeList, { count, componentOf, members }: Components): Generator<void, Condensation> {
  const starts = new Int32Array(count + 2);
  const targets = new Int32Array(edges.targets.length);
  const cyclic = new Uint8Array(count + 1);
  const lastParent = new Int32Array(count + 1);
  let [size, turns] = [0, 0];
  for (let component = 1; component <= count; component++) {
    for (let member = members.starts[component]; member < members.starts[component + 1]; member++) {
      const vertex = members.targets[member];
      for (let at = edges.starts[vertex]; at < edges.starts[vertex + 1]; at++) {
        const child = componentOf[edges.targets[at]];
        if (child === component) cyclic[component] = 1;
        else if (lastParent[child] !== component) lastParent[(targets[size++] = child)] = component;
        if ((++turns & SLICE) === 0) yield;
      }
    }
    starts[component + 1] = size;
  }
  return { children: { starts, targets: targets.subarray(0, size), types: noTypes }, cyclic };
}
