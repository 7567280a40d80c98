import type { ReachState } from '../index/index.js';
import { indexArena } from '../store/index.js';
import type { SearchContext } from './search-context.js';
import { Visits } from './visits.js';

const memory = indexArena.words;

/** Lists nodes by the components that they are in, so it reads no relationship, and no edge within a component. */
export class ReachScan {
  /** The components and the edges between them that the present scan has looked at. */
  work = 0;
  readonly #context: SearchContext;
  readonly #built: ReachState['built'];
  readonly #backward: boolean;
  readonly #queued: Visits;
  #queue = new Int32Array(16);
  #head = 0;
  #tail = 0;
  #member = 0;
  #memberEnd = 0;

  constructor(context: SearchContext, built: ReachState['built'], backward: boolean) {
    this.#context = context;
    this.#built = built;
    this.#backward = backward;
    this.#queued = Visits.take(built.componentCount + 1);
  }

  /** The component's own nodes are listed whether or not they lie on a cycle. */
  start(component: number): void {
    this.#queued.clear(1);
    this.#head = this.#tail = this.#member = this.#memberEnd = this.work = 0;
    if (component !== 0) this.#enqueue(component);
  }

  /** The next node, or -1. */
  next(): number {
    const stepCount = this.#built.steps.length;
    do {
      while (this.#member < this.#memberEnd) {
        const vertex = memory[this.#member++];
        if (stepCount === 1) return vertex;
        if (vertex % stepCount === 0) return vertex / stepCount;
      }
    } while (this.#openComponent());
    return -1;
  }

  close(): void {
    this.#queued.clear(1);
    this.#queued.giveBack();
  }

  #openComponent(): boolean {
    if (this.#head === this.#tail) return false;
    const component = this.#queue[this.#head++];
    const { members, children, parents } = this.#built;
    const { starts, items } = this.#backward ? parents : children;
    const { values, base } = this.#queued;
    const first = items + memory[starts + component];
    const end = items + memory[starts + component + 1];
    for (let at = first; at < end; at++) if (values[memory[at]] !== base) this.#enqueue(memory[at]);
    this.work += 1 + end - first;
    this.#context.work += end - first;
    this.#member = members.items + memory[members.starts + component];
    this.#memberEnd = members.items + memory[members.starts + component + 1];
    return true;
  }

  #enqueue(component: number): void {
    if (this.#tail === this.#queue.length) this.#queue = this.#context.grown(this.#queue);
    this.#queued.values[component] = this.#queued.base;
    this.#queue[this.#tail++] = component;
  }
}
