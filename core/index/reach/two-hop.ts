/**
 * Pruned two-hop labels with masks of types, after Peng, Zhang, Lin, Qin and Zhang's P2H+. Each vertex lists the hubs
 * that it reaches and those that reach it, as (rank, mask) in rank order. One vertex reaches another over some types
 * exactly if they share a hub whose two masks lie within those types.
 */
import { indexArena } from '../../store/index.js';
import type { EdgeList } from './edge-list.js';

const memory = indexArena.words;
const SLICE_WORK = 20_000;

/** Whether two stored lists, given as ranges of addresses, have a hub in common whose masks both lie within `mask`. */
export function shareHub(left: number, leftEnd: number, right: number, rightEnd: number, mask: number): boolean {
  while (left < leftEnd && right < rightEnd) {
    if ((memory[left + 1] & ~mask) !== 0 || memory[left] < memory[right]) left += 2;
    else if ((memory[right + 1] & ~mask) !== 0 || memory[right] < memory[left]) right += 2;
    else return true;
  }
  return false;
}

/**
 * A growing list of pairs for each vertex, all in one array. A full list moves to the array's end, with twice the room.
 */
class PairLists {
  pairs = new Int32Array(1024);
  readonly starts: Int32Array;
  readonly lengths: Int32Array;
  #used = 0;
  totalLength = 0;

  constructor(vertexCount: number) {
    this.starts = new Int32Array(vertexCount);
    this.lengths = new Int32Array(vertexCount);
  }

  push(vertex: number, rank: number, mask: number): void {
    const length = this.lengths[vertex];
    if ((length & (length - 1)) === 0) {
      const room = Math.max(2, length * 2);
      if (this.#used + room > this.pairs.length) {
        const larger = new Int32Array(this.pairs.length * 2 + room);
        larger.set(this.pairs);
        this.pairs = larger;
      }
      for (let at = 0; at < length; at++) this.pairs[this.#used + at] = this.pairs[this.starts[vertex] + at];
      this.starts[vertex] = this.#used;
      this.#used += room;
    }
    this.pairs[this.starts[vertex] + length] = rank;
    this.pairs[this.starts[vertex] + length + 1] = mask;
    this.lengths[vertex] += 2;
    this.totalLength += 2;
  }

  *pack(): Generator<void, EdgeList> {
    const starts = new Int32Array(this.starts.length + 1);
    const targets = new Int32Array(this.totalLength);
    for (let vertex = 0, to = 0; vertex < this.starts.length; starts[++vertex] = to) {
      for (let at = 0; at < this.lengths[vertex]; at++) targets[to++] = this.pairs[this.starts[vertex] + at];
      if ((vertex & 4095) === 4095) yield;
    }
    return { starts, targets, types: new Int32Array(0) };
  }
}

/** The edges' `types` must be bits. `checkBytes` throws when the labels have grown too large. */
export function* buildTwoHop(
  forward: EdgeList,
  backward: EdgeList,
  checkBytes: (bytes: number) => void,
): Generator<void, { reached: EdgeList; reaching: EdgeList }> {
  const order = yield* byDescendingDegree(forward, backward);
  const search = new HubSearch(forward.starts.length - 1, order);
  const [reached, reaching] = [new PairLists(search.rankOf.length), new PairLists(search.rankOf.length)];
  const check = (): void => checkBytes((reached.totalLength + reaching.totalLength) * 4);
  for (const hub of order) {
    yield* search.label(hub, forward, reached, reaching, check);
    yield* search.label(hub, backward, reaching, reached, check);
  }
  return { reached: yield* reached.pack(), reaching: yield* reaching.pack() };
}

function* byDescendingDegree(forward: EdgeList, backward: EdgeList): Generator<void, Int32Array> {
  const degreeOf = ({ starts }: EdgeList, vertex: number): number => starts[vertex + 1] - starts[vertex];
  const classes: number[][] = Array.from({ length: 256 }, () => []);
  for (let vertex = 0; vertex < forward.starts.length - 1; vertex++) {
    if ((vertex & 8191) === 8191) yield;
    const score = (degreeOf(forward, vertex) + 1) * (degreeOf(backward, vertex) + 1);
    if (score === 1) continue;
    // Vertices of similar degree are shuffled, since taking a chain in order would give labels of quadratic size.
    const equals = classes[255 - Math.floor(4 * Math.log2(score))];
    const place = (Math.imul(vertex ^ (vertex >>> 7), 0x9e3779b1) >>> 1) % equals.push(vertex);
    equals[equals.length - 1] = equals[place];
    equals[place] = vertex;
  }
  return Int32Array.from(classes.flat());
}

class HubSearch {
  readonly rankOf: Int32Array;
  /** By rank: one more than where that hub first occurs in the current hub's own list, or 0. */
  readonly #firstOwn: Int32Array;
  #work = 0;

  constructor(vertexCount: number, order: Int32Array) {
    this.rankOf = new Int32Array(vertexCount);
    order.forEach((vertex, rank) => (this.rankOf[vertex] = rank));
    this.#firstOwn = new Int32Array(order.length);
  }

  /** Adds the hub to the `far` lists of what it reaches along `edges`, smallest masks first. */
  *label(hub: number, edges: EdgeList, own: PairLists, far: PairLists, check: () => void): Generator<void, void> {
    const rank = this.rankOf[hub];
    const [ownStart, ownEnd] = [own.starts[hub], own.starts[hub] + own.lengths[hub]];
    for (let at = ownEnd - 2; at >= ownStart; at -= 2) this.#firstOwn[own.pairs[at]] = at + 1;
    far.push(hub, rank, 0);
    for (let states = [hub, 0]; states.length > 0;) {
      const wider: number[] = [];
      for (const into of [states, wider]) {
        for (let state = 0; state < states.length; state += 2) {
          for (let at = edges.starts[states[state]]; at < edges.starts[states[state] + 1]; at++) {
            const mask = states[state + 1] | edges.types[at];
            const vertex = edges.targets[at];
            this.#work++;
            if ((mask === states[state + 1]) !== (into === states) || this.rankOf[vertex] <= rank) continue;
            if (this.#isCovered(rank, own.pairs, ownEnd, far, vertex, mask)) continue;
            far.push(vertex, rank, mask);
            into.push(vertex, mask);
          }
          if (++this.#work < SLICE_WORK) continue;
          this.#work = 0;
          check();
          yield;
        }
      }
      states = wider;
    }
    for (let at = ownStart; at < ownEnd; at += 2) this.#firstOwn[own.pairs[at]] = 0;
  }

  #isCovered(rank: number, own: Int32Array, ownEnd: number, far: PairLists, vertex: number, mask: number): boolean {
    const pairs = far.pairs;
    this.#work += far.lengths[vertex] >> 2;
    for (let at = far.starts[vertex], end = at + far.lengths[vertex]; at < end; at += 2) {
      if ((pairs[at + 1] & ~mask) !== 0) continue;
      if (pairs[at] === rank) return true;
      for (
        let other = this.#firstOwn[pairs[at]] - 1;
        other >= 0 && other < ownEnd && own[other] === pairs[at];
        other += 2
      ) {
        if ((own[other + 1] & ~mask) === 0) return true;
      }
    }
    return false;
  }
}
