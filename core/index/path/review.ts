import type { Graph } from '../../store/index.js';
import type { PathIndex } from './layout.js';

/**
 * A review reads each step's relationships a few times. So one is due only after translation has done this much work
 * per relationship.
 */
const workPerRelationship = 32;
const workMin = 100_000;
const relationshipsMin = 1000;

/**
 * Says when an `auto` index is due a review, in which it chooses its sub-indexes again: when its relationships have
 * doubled or halved, or when translation has done so much work that a review is cheap in comparison. Each review for
 * work alone doubles the work that the next one waits for.
 */
export class ReviewSchedule {
  readonly #records = new Map<number, { relationships: number; work: number; backoff: number }>();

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
      record !== undefined && record.work > record.backoff * (workMin + workPerRelationship * relationships);
    if (record === undefined || hasResized || hasWorked) {
      this.#records.set(id, { relationships, work: 0, backoff: hasWorked && !hasResized ? 2 * record.backoff : 1 });
    }
    return hasResized || hasWorked;
  }

  keepOnly(indexes: readonly PathIndex[]): void {
    for (const id of this.#records.keys()) if (!indexes.some((index) => index.id === id)) this.#records.delete(id);
  }
}
