import type { Graph } from '../../store/index.js';
import type { PathIndex } from './layout.js';

/** A review reads each step's relationships a few times, so this many times that work must pass between two. */
const workPerRelationship = 32;
const workMin = 100_000;
const relationshipsMin = 1000;

/**
 * Says when an `auto` index should choose its sub-indexes again: when its relationships have doubled or halved, or when
 * translation has worked long enough that a review costs little beside it. Reviews for work alone grow ever rarer.
 */
export class ReviewSchedule {
  readonly #records = new Map<number, { relationships: number; work: number; patience: number }>();

  charge(indexIds: readonly number[], work: number): void {
    for (const id of indexIds) {
      const record = this.#records.get(id);
      if (record !== undefined) record.work += work;
    }
  }

  takeIfDue(graph: Graph, { id, maintenance, pattern }: PathIndex): boolean {
    if (maintenance !== 'auto' || pattern.steps.length === 1) return false;
    let relationships = relationshipsMin;
    for (const { types } of pattern.steps) {
      if (types.length === 0) relationships += graph.relationshipCount;
      for (const type of types) relationships += graph.typeCount(type);
    }
    const record = this.#records.get(id);
    const hasResized = record !== undefined && Math.abs(Math.log2(relationships / record.relationships)) >= 1;
    const hasWorked =
      record !== undefined && record.work > record.patience * (workMin + workPerRelationship * relationships);
    if (record === undefined || hasResized || hasWorked) {
      this.#records.set(id, { relationships, work: 0, patience: hasWorked && !hasResized ? 2 * record.patience : 1 });
    }
    return hasResized || hasWorked;
  }

  keepOnly(indexes: readonly PathIndex[]): void {
    for (const id of this.#records.keys()) if (!indexes.some((index) => index.id === id)) this.#records.delete(id);
  }
}
