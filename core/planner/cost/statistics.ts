import type { PatternDirection } from '../../binder/index.js';
import { type EntityKind, type IndexStatistics, indexStatistics } from '../../index/index.js';
import {
  BOTH,
  type Direction,
  findGroup,
  firstSegment,
  type Graph,
  groupDegree,
  INCOMING,
  isMember,
  nextMember,
  NODE,
  OUTGOING,
  pairsEnd,
  pairsStart,
  RELATIONSHIP,
  words,
} from '../../store/index.js';
import { compareForOrder, hashValue, type Value } from '../../values/index.js';
import type { CountDependency } from '../plan.js';

/** Relationships as seen from one of their ends. No types means any. */
export interface StepShape {
  readonly types: readonly string[];
  readonly direction: PatternDirection;
}

export function reverseOf(direction: PatternDirection): PatternDirection {
  return direction === 'both' ? 'both' : direction === 'out' ? 'in' : 'out';
}

export function currentCount(graph: Graph, entity: EntityKind, name: string | null): number {
  if (entity === 'node') return name === null ? graph.nodeCount : graph.labelCount(graph.tokens.labels.idOf(name));
  return name === null ? graph.relationshipCount : graph.typeCount(graph.tokens.types.idOf(name));
}

export const sidesOf = (direction: PatternDirection): Direction[] =>
  direction === 'both' ? [OUTGOING, INCOMING] : [direction === 'out' ? OUTGOING : INCOMING];

const sampleSize = 48;
const priorWeight = 8;
const neighboursSampled = 4;
/** A set that fills at least this share of its ids is sampled by probing, and a sparser one by walking it. */
const probedDensityMin = 1 / 64;

/** Spread evenly over the members of an id set. The same set gives the same sample, and so the same plan. */
function sampleMembers(set: number, count: number, idLimit: number): number[] {
  const sample: number[] = [];
  if (count > sampleSize && count >= idLimit * probedDensityMin) {
    for (let probe = 1; sample.length < sampleSize && probe < (4 * sampleSize) / probedDensityMin; probe++) {
      const id = Math.floor(((probe * 0.6180339887498949) % 1) * idLimit);
      if (isMember(set, id)) sample.push(id);
    }
    return sample;
  }
  const stride = Math.ceil(count / sampleSize);
  for (let id = nextMember(set, 0), seen = 0; id >= 0; id = nextMember(set, id + 1)) {
    if (seen++ % stride === 0) sample.push(id);
  }
  return sample;
}

/**
 * The store's exact counts, and small samples for what counts cannot tell. It records the counts read, as the plan's
 * dependencies.
 */
export class Statistics {
  readonly #dependencies = new Map<string, CountDependency>();
  readonly #answers = new Map<string, unknown>();

  constructor(readonly graph: Graph) {}

  dependencies(): CountDependency[] {
    return [...this.#dependencies.values()];
  }

  count(entity: EntityKind, name: string | null): number {
    const count = currentCount(this.graph, entity, name);
    this.#dependencies.set(`${entity}${name === null ? '' : `:${name}`}`, { entity, name, count });
    return count;
  }

  /** The label with the fewest nodes, which stands for all of them in estimates. */
  rarest(labels: readonly string[]): string | null {
    return labels.toSorted((a, b) => this.count('node', a) - this.count('node', b))[0] ?? null;
  }

  /** The step's total degree over all nodes with the label. */
  steps(label: string | null, { types, direction }: StepShape): number {
    const { graph } = this;
    const total = (types.length === 0 ? [null] : types).reduce(
      (sum, type) => sum + this.count('relationship', type),
      0,
    );
    if (label === null) return total * sidesOf(direction).length;
    const labelId = graph.tokens.labels.idOf(label);
    let steps = 0;
    for (const type of this.#typeIds(types)) {
      for (const side of sidesOf(direction)) steps += graph.stepCount(labelId, type, side);
    }
    return steps;
  }

  /** The rarest label that nearly every node with such a step has. */
  impliedLabel(step: StepShape): string | null {
    if (step.types.length === 0) return null;
    return this.#once(['implied', step.types, step.direction], () => {
      const { labels } = this.graph.tokens;
      const needed = Math.max(1, 0.9 * this.steps(null, step));
      const names = Array.from({ length: labels.size }, (_, id) => labels.nameOf(id));
      return this.rarest(names.filter((label) => this.steps(label, step) >= needed));
    });
  }

  /**
   * The mean `next` degree of a node, weighted by its `arrival` degree. This is the degree that a traversal sees, and
   * with hubs it is far above the plain `mean`. A small sample is smoothed towards `mean`.
   */
  degreeAfter(label: string | null, arrival: StepShape, next: StepShape, mean: number): number {
    if (arrival.types.length > 1) return mean;
    return this.#once(['after', label, arrival.types, arrival.direction, next.types, next.direction], () => {
      const { graph } = this;
      const labelId = label === null ? -1 : graph.tokens.labels.idOf(label);
      const nodes = this.#sample('relationship', arrival.types[0] ?? null)
        .flatMap((id) =>
          sidesOf(arrival.direction).map((side) => (side === OUTGOING ? graph.startOf(id) : graph.endOf(id))),
        )
        .filter((node) => label === null || graph.hasLabel(node, labelId));
      const direction = next.direction === 'both' ? BOTH : sidesOf(next.direction)[0];
      let sum = 0;
      for (const type of next.types.length === 0 ? [undefined] : this.#typeIds(next.types)) {
        for (const node of nodes) sum += graph.degree(node, direction, type);
      }
      return (sum + mean * priorWeight) / (nodes.length + priorWeight);
    });
  }

  /** The mean number of `next` steps where a `previous` one ends. In a tree, most end at a leaf. */
  degreeOnward(previous: StepShape, next: StepShape): number {
    const label = this.impliedLabel(next);
    const mean = this.steps(label, next) / Math.max(1, this.count('node', label));
    const arrivals = previous.types.map((type) => ({ types: [type], direction: reverseOf(previous.direction) }));
    const total = this.steps(null, previous);
    if (arrivals.length === 0 || total === 0) return mean;
    const shares = arrivals.map(
      (arrival) => (this.steps(null, arrival) / total) * this.degreeAfter(null, arrival, next, 1),
    );
    return Math.min(
      mean,
      shares.reduce((sum, share) => sum + share),
    );
  }

  /** The share of the steps from nodes with one label that end at another. Null if the sample is too small to say. */
  shareBetween(from: string, step: StepShape, to: string): number | null {
    return this.#once(['between', from, step.types, step.direction, to], () => {
      const { graph } = this;
      const label = graph.tokens.labels.idOf(to);
      const roots = this.#typeIds(step.types).flatMap((type) =>
        sidesOf(step.direction).map((side) => graph.adjacency(type, side)),
      );
      let [seen, steps, reaching] = [0, 0, 0];
      for (const group of this.#sample('node', from).flatMap((node) => roots.map((root) => findGroup(root, node)))) {
        const [start, end] = [pairsStart(firstSegment(group)), pairsEnd(firstSegment(group))];
        const probes = Math.min((end - start) / 2, neighboursSampled);
        for (let probe = 0; probe < probes; probe++, seen++) {
          const neighbour = words[start + 2 * Math.floor((((end - start) / 2) * (probe + 0.5)) / probes)];
          steps += groupDegree(group) / probes;
          if (graph.hasLabel(neighbour, label)) reaching += groupDegree(group) / probes;
        }
      }
      return seen < sampleSize / 6 ? null : Math.max(reaching / steps, 0.5 / seen);
    });
  }

  ofIndex(indexId: number): IndexStatistics {
    return this.#once(['index', indexId], () => indexStatistics(this.graph, indexId));
  }

  /** The share of a label's or type's entities whose property equals a given value. */
  equalitySelectivity(entity: EntityKind, name: string | null, key: string): number {
    return this.#once(['equality', entity, name, key], () => {
      const sample = this.#sample(entity, name);
      const values = this.#sampledValues(entity, name, key);
      if (values.length < 4) return 0.02;
      const distinct = new Set(values.map(hashValue)).size;
      // If no value repeats, assume that the property is unique. Otherwise estimate the distinct values from the
      // repeats.
      const repeats = values.length - distinct;
      const estimate = repeats === 0 ? this.count(entity, name) : distinct + (distinct * distinct) / (2 * repeats);
      return values.length / sample.length / Math.max(1, Math.min(estimate, this.count(entity, name)));
    });
  }

  /** The least and the greatest sampled value of a property, if there are enough and all are numbers or all strings. */
  sampledExtremes(entity: EntityKind, name: string | null, key: string): readonly (number | string)[] | null {
    return this.#once(['extremes', entity, name, key], () => {
      const values = this.#sampledValues(entity, name, key).sort(compareForOrder);
      const isOrdered = ['number', 'string'].some((type) => values.every((value) => typeof value === type));
      return isOrdered && values.length >= sampleSize / 2 ? ([values[0], values.at(-1)] as (number | string)[]) : null;
    });
  }

  #sampledValues(entity: EntityKind, name: string | null, key: string): Value[] {
    const keyId = this.graph.tokens.keys.idOf(key);
    return this.#sample(entity, name)
      .map((id) => this.graph.property(entity === 'node' ? NODE : RELATIONSHIP, id, keyId))
      .filter((value) => value !== null);
  }

  #typeIds(types: readonly string[]): number[] {
    const table = this.graph.tokens.types;
    if (types.length === 0) return Array.from({ length: table.size }, (_, id) => id);
    return types.map((type) => table.idOf(type)).filter((id) => id >= 0);
  }

  #sample(entity: EntityKind, name: string | null): number[] {
    return this.#once(['sample', entity, name], () => {
      const { graph } = this;
      const count = this.count(entity, name);
      if (entity === 'node') {
        const set = name === null ? graph.nodeSet : graph.labelMembers(graph.tokens.labels.idOf(name));
        return sampleMembers(set, count, graph.nodeIdLimit);
      }
      const set = name === null ? graph.relationshipSet : graph.typeMembers(graph.tokens.types.idOf(name));
      return sampleMembers(set, count, graph.relationshipIdLimit);
    });
  }

  #once<T>(question: readonly unknown[], answer: () => T): T {
    const key = JSON.stringify(question);
    if (!this.#answers.has(key)) this.#answers.set(key, answer());
    return this.#answers.get(key) as T;
  }
}
