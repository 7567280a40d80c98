import { type MemoryAccount, NodeRef, RelationshipRef, type Value } from '../values/index.js';
import { Holder } from './holder.js';

/** A longer trail keeps a set of its relationships instead of being searched for a repeat. */
const searchedLengthMax = 24;

/** A repeated link's relationships, while they are still inside the search that found them. */
export interface Trail {
  readonly length: number;
  /** From the pattern's left. */
  relationshipAt(index: number): number;
  contains(relationship: number): boolean;
  overlaps(other: Trail): boolean;
  relationships(): Value[];
}

/**
 * A depth-first listing of the trails that repeat a pattern of `steps` relationships. Generated code finds the
 * repetitions that go on from `node` and offers them, step by step; `advance` pops the latest offer that reuses no
 * relationship.
 */
export class TrailSearch implements Trail {
  readonly #holder: Holder;
  /** Where the present trail ends, and its number of repetitions. */
  node = 0;
  depth = 0;
  readonly #steps: number;
  readonly #reversed: boolean;
  readonly #repeatable: boolean;
  /** Node, relationship, node and so on, in the order of the walk. Entries past the trail's end are stale. */
  readonly #ids: number[] = [];
  /** Offered steps as [depth before][relationship][node]. */
  #stack = new Int32Array(12);
  #stackSize = 0;
  /**
   * The relationships past `searchedLengthMax`, with their places in the trail. An entry is stale if `#ids` disagrees.
   */
  #places: Map<number, number> | null = null;
  /** Lists made of the present trail, by element. */
  #lists: (Value[] | undefined)[] | null = null;

  constructor(steps: number, reversed: boolean, repeatable: boolean, memory: MemoryAccount) {
    this.#holder = new Holder(memory);
    this.#steps = steps;
    this.#reversed = reversed;
    this.#repeatable = repeatable;
  }

  /** The number of relationships. */
  get length(): number {
    return this.depth * this.#steps;
  }

  start(node: number): void {
    this.#ids[0] = this.node = node;
    this.depth = this.#stackSize = 0;
    this.#places = this.#lists = null;
  }

  offer(relationship: number, node: number): void {
    const at = this.#stackSize;
    const stack = at === this.#stack.length ? this.#growStack() : this.#stack;
    stack[at] = this.depth;
    stack[at + 1] = relationship;
    stack[at + 2] = node;
    this.#stackSize = at + 3;
  }

  advance(): boolean {
    const stack = this.#stack;
    const steps = this.#steps;
    this.#lists = null;
    while (this.#stackSize > 0) {
      const first = (this.#stackSize -= 3 * steps);
      const depth = stack[first];
      let step = 0;
      while (
        step < steps &&
        this.#extend(depth * steps + step, stack[first + 3 * step + 1], stack[first + 3 * step + 2])
      )
        step++;
      if (step < steps) continue;
      this.depth = depth + 1;
      this.node = stack[first + 3 * steps - 1];
      return true;
    }
    return false;
  }

  contains(relationship: number): boolean {
    return this.#isAmongFirst(this.length, relationship);
  }

  overlaps(other: Trail): boolean {
    for (let index = 0; index < other.length; index++) if (this.contains(other.relationshipAt(index))) return true;
    return false;
  }

  /** From the pattern's left. */
  relationshipAt(index: number): number {
    return this.#ids[2 * (this.#reversed ? this.length - 1 - index : index) + 1];
  }

  relationships(): Value[] {
    return this.#list(2 * this.#steps + 1, 1, 2, this.length);
  }

  /** The values of one element of the repetition, from the pattern's left. Even elements are nodes. */
  group(element: number): Value[] {
    return this.#list(element, element, 2 * this.#steps, this.depth);
  }

  release(): void {
    this.#holder.release();
  }

  #list(name: number, first: number, stride: number, length: number): Value[] {
    const known = (this.#lists ??= [])[name];
    if (known !== undefined) return known;
    const list: Value[] = [];
    for (let at = first; list.length < length; at += stride) {
      list.push(at % 2 === 0 ? new NodeRef(this.#ids[at]) : new RelationshipRef(this.#ids[at]));
    }
    return (this.#lists[name] = this.#reversed ? list.reverse() : list);
  }

  #extend(length: number, relationship: number, node: number): boolean {
    if (!this.#repeatable && this.#isAmongFirst(length, relationship)) return false;
    this.#ids[2 * length + 1] = relationship;
    this.#ids[2 * length + 2] = node;
    if (length >= searchedLengthMax) (this.#places ??= new Map()).set(relationship, length);
    return true;
  }

  #isAmongFirst(length: number, relationship: number): boolean {
    const ids = this.#ids;
    for (let index = Math.min(length, searchedLengthMax) - 1; index >= 0; index--) {
      if (ids[2 * index + 1] === relationship) return true;
    }
    if (length <= searchedLengthMax) return false;
    const place = this.#places!.get(relationship) ?? length;
    return place < length && ids[2 * place + 1] === relationship;
  }

  #growStack(): Int32Array {
    this.#holder.hold(3 * this.#stack.byteLength);
    const grown = new Int32Array(4 * this.#stack.length);
    grown.set(this.#stack);
    return (this.#stack = grown);
  }
}
