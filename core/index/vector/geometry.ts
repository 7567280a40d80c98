import { indexArena } from '../../store/index.js';
import { toFloat32s, type Value } from '../../values/index.js';
import type { SearchIndexDefinition } from '../definitions.js';

/** The index arena as 32-bit floats, at the same addresses as its words. */
export const singles = new Float32Array(indexArena.buffer);

export function isCosine({ config }: SearchIndexDefinition): boolean {
  return String(config['vector.similarity_function']).toUpperCase() !== 'EUCLIDEAN';
}

/**
 * A value as the index holds it, or null if it is no vector that the index can compare. For the cosine that is scaled
 * to length 1, so that one distance, the squared Euclidean, serves both similarities.
 */
export function indexedVector(value: Value, cosine: boolean): Float32Array | null {
  const vector = toFloat32s(value);
  if (vector === null || !cosine) return vector;
  let squares = 0;
  for (let axis = 0; axis < vector.length; axis++) squares += vector[axis] * vector[axis];
  if (squares === 0) return null;
  const scale = 1 / Math.sqrt(squares);
  for (let axis = 0; axis < vector.length; axis++) vector[axis] *= scale;
  return vector;
}

/** Neo4j's score, from 0 to 1, for a squared distance. */
export function scoreOf(distance: number, cosine: boolean): number {
  return Math.fround(cosine ? Math.max(0, 1 - distance / 4) : 1 / (1 + distance));
}

const memory = singles;

/**
 * The squared distance from a vector to the one at an address. Four separate sums let the processor overlap additions.
 */
export function squaredDistance(vector: Float32Array, address: number): number {
  const length = vector.length;
  let axis = 0;
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  for (; axis + 4 <= length; axis += 4) {
    const at = (address + axis) | 0;
    const a = vector[axis] - memory[at];
    const b = vector[axis + 1] - memory[(at + 1) | 0];
    const c = vector[axis + 2] - memory[(at + 2) | 0];
    const d = vector[axis + 3] - memory[(at + 3) | 0];
    first += a * a;
    second += b * b;
    third += c * c;
    fourth += d * d;
  }
  for (; axis < length; axis++) first += (vector[axis] - memory[address + axis]) ** 2;
  return first + second + third + fourth;
}

/** Copies the vector at an address. */
export function load(target: Float32Array, address: number): Float32Array {
  for (let axis = 0; axis < target.length; axis++) target[axis] = memory[address + axis];
  return target;
}

export function store(address: number, vector: ArrayLike<number>): void {
  for (let axis = 0; axis < vector.length; axis++) memory[address + axis] = vector[axis];
}
