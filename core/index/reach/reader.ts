import { indexArena, isMember } from '../../store/index.js';
import { type Answer, compareLabels, CYCLIC, NO, RECORD_SHIFT, UNKNOWN, YES } from './labels.js';
import { ALL_TYPES, type BuiltIndex, OTHER_TYPES, type ReachState } from './state.js';
import { shareHub } from './two-hop.js';

const memory = indexArena.words;

/** A search of the condensation gives up after this many edges: a bidirectional search of the graph is then quicker. */
const SEARCH_EDGES_MAX = 400;
const stack = new Int32Array(SEARCH_EDGES_MAX + 1);
/** A lossy set of [component][search]: forgetting one only costs a second visit. */
const visited = new Int32Array(2048);
let searchNumber = 0;
/**
 * Probes in a row that share an end may search this many edges in all. Past that, one search of the graph from the shared
 * end is quicker, since it answers for all of them.
 */
const SHARED_EDGES_MAX = 4 * SEARCH_EDGES_MAX;

/** The edges that searches of the condensation may still look at. */
interface Allowance {
  edges: number;
}

export function componentOf(built: BuiltIndex, vertex: number): number {
  return vertex < built.vertexLimit ? memory[built.componentOf + vertex] : 0;
}

/** Whether the graph that was built from has a walk of one edge or more between two vertices' components. */
export function reachedWhenBuilt(built: BuiltIndex, from: number, to: number, allowance?: Allowance): Answer {
  if (from === 0 || to === 0) return NO;
  if (from === to) return memory[built.records + (from << RECORD_SHIFT) + CYCLIC] as Answer;
  const answer = compareLabels(built.records, from, to);
  return answer === UNKNOWN ? searchComponents(built, from, to, allowance ?? { edges: SEARCH_EDGES_MAX }) : answer;
}

function searchComponents({ records, children }: BuiltIndex, from: number, to: number, allowance: Allowance): Answer {
  searchNumber = (searchNumber + 1) | 0;
  if (searchNumber === 0) visited.fill(0);
  stack[0] = from;
  for (let size = 1, edges = 0; size > 0;) {
    const starts = children.starts + stack[--size];
    const degree = memory[starts + 1] - memory[starts];
    if ((edges += degree) > SEARCH_EDGES_MAX || degree > allowance.edges) return UNKNOWN;
    allowance.edges -= degree;
    for (let at = memory[starts]; at < memory[starts + 1]; at++) {
      const child = memory[children.items + at];
      const slot = (child << 1) & (visited.length - 1);
      if (visited[slot] === child && visited[slot + 1] === searchNumber) continue;
      visited[slot] = child;
      visited[slot + 1] = searchNumber;
      const answer = compareLabels(records, child, to);
      if (answer === YES) return YES;
      if (answer === UNKNOWN) stack[size++] = child;
    }
  }
  return NO;
}

/** Whether the two-hop labels connect two different vertices over the types of a mask. */
export function connectedWhenBuilt({ twoHop }: BuiltIndex, from: number, to: number, mask: number): boolean {
  const { reached, reaching } = twoHop!;
  const [left, right] = [reached.starts + from, reaching.starts + to];
  return shareHub(
    reached.items + memory[left],
    reached.items + memory[left + 1],
    reaching.items + memory[right],
    reaching.items + memory[right + 1],
    mask,
  );
}

/** Reads one version of a reachability index. Its YES and NO are exact, and about walks of one repetition or more. */
export class ReachReader {
  readonly #state: ReachState;
  readonly #stepCount: number;
  /** The bits that surely are among the wanted types, and those that may be. */
  readonly #surely: number = ALL_TYPES;
  readonly #possibly: number = ALL_TYPES;
  readonly #allowance: Allowance = { edges: 0 };
  #lastSource = -1;
  #lastTarget = -1;

  /** `types` narrows an `anySubset` index. */
  constructor(state: ReachState, types: readonly number[] | null) {
    this.#state = state;
    const { steps, twoHop } = state.built;
    this.#stepCount = steps.length;
    if (twoHop === null || types === null || steps[0].types?.every((type) => types.includes(type))) return;
    this.#surely = twoHop.types.reduce((mask, type, place) => mask | (types.includes(type) ? 1 << place : 0), 0);
    this.#possibly = this.#surely | (types.every((type) => twoHop.types.includes(type)) ? 0 : OTHER_TYPES);
  }

  probe(source: number, target: number): Answer {
    const { built, mayGrow, mayShrink, staleness } = this.#state;
    if (source !== this.#lastSource && target !== this.#lastTarget) this.#allowance.edges = SHARED_EDGES_MAX;
    this.#lastSource = source;
    this.#lastTarget = target;
    const from = source * this.#stepCount;
    const to = target * this.#stepCount;
    const component = componentOf(built, from);
    if (component === 0) return staleness === 0 ? NO : UNKNOWN;
    const answer = this.#answerWhenBuilt(from, to, component, componentOf(built, to));
    return staleness > 0 && isMember(answer === YES ? mayShrink : mayGrow, component) ? UNKNOWN : answer;
  }

  #answerWhenBuilt(from: number, to: number, fromComponent: number, toComponent: number): Answer {
    const built = this.#state.built;
    if (built.twoHop === null || toComponent === 0)
      return reachedWhenBuilt(built, fromComponent, toComponent, this.#allowance);
    if (from === to) {
      const answer = reachedWhenBuilt(built, fromComponent, toComponent, this.#allowance);
      return answer === NO || this.#surely === ALL_TYPES ? answer : UNKNOWN;
    }
    if (connectedWhenBuilt(built, from, to, this.#surely)) return YES;
    return this.#possibly !== this.#surely && connectedWhenBuilt(built, from, to, this.#possibly) ? UNKNOWN : NO;
  }

  /**
   * The node's component, or 0 if it has none. It is -1 unless the components below that one hold exactly what the node
   * reaches, or with `backward` those above it exactly what reaches the node.
   */
  componentToScan(node: number, backward: boolean): number {
    const { built, mayGrow, mayShrink, staleness } = this.#state;
    const component = componentOf(built, node * this.#stepCount);
    if (this.#surely !== ALL_TYPES) return -1;
    if (staleness === 0) return component;
    const isStale = backward || component === 0 || isMember(mayGrow, component) || isMember(mayShrink, component);
    return isStale ? -1 : component;
  }

  get built(): BuiltIndex {
    return this.#state.built;
  }
}
