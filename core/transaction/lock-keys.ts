/**
 * What is locked, as a positive safe integer whose low three bits tell the kind. The values of a unique key or a MERGE
 * are hashed to 50 bits; a collision only makes one writer wait for another.
 */
import { hashValue, isList, isNumber, mixHash, toDouble, type Value } from '../values/index.js';

export const schemaKey = 1;

/** For a node's labels and properties. */
export const nodeKey = (node: number): number => node * 8 + 2;
/** Shared by those who attach a relationship to a node, and exclusive for the one who deletes it. */
export const nodeExistenceKey = (node: number): number => node * 8 + 3;
export const relationshipKey = (relationship: number): number => relationship * 8 + 4;

const hashedKey = (low: number, high: number, kind: number): number =>
  ((high >>> 14) * 0x100000000 + (low >>> 0)) * 8 + kind;

/** Equal values hash alike, as with `hashValue`. For strings, numbers and lists of them, the two are independent. */
function secondHash(value: Value): number {
  let hash = 0;
  if (typeof value === 'string') {
    for (let i = 0; i < value.length; i++)
      hash = (Math.imul(hash, 0x2c1b3c6d) + value.charCodeAt(i) + (hash >>> 17)) | 0;
  } else if (isNumber(value)) {
    const number = toDouble(value);
    hash = (number | 0) ^ Math.imul((number / 0x100000000) | 0, 0x297a2d39);
  } else if (isList(value)) {
    for (const item of value) hash = mixHash(hash, secondHash(item));
  } else if (value instanceof Uint8Array) {
    for (const byte of value) hash = mixHash(hash, (byte << 24) >> 24);
  }
  return hash;
}

export function uniqueKey(indexId: number, values: readonly Value[]): number {
  return hashedKey(mixHash(indexId, hashValue(values)), mixHash(indexId, secondHash(values)), 5);
}

/** The order of labels and of properties does not count. */
export function nodeMergeKey(
  labels: readonly number[],
  keys: readonly number[],
  values: readonly Value[],
  anchor: number,
): number {
  let low = mixHash(1, anchor);
  let high = mixHash(2, ~anchor);
  for (let i = 0; i < labels.length; i++)
    if (labels.indexOf(labels[i]) === i) low = (low + mixHash(0x5bd1e995, labels[i])) | 0;
  for (let i = 0; i < keys.length; i++) {
    const key = mixHash(0x27d4eb2f, keys[i]);
    low = (low + mixHash(key, hashValue(values[i]))) | 0;
    high = (high + mixHash(key, secondHash(values[i]))) | 0;
  }
  return hashedKey(low, high, 6);
}

export function relationshipMergeKey(type: number, oneEnd: number, otherEnd: number): number {
  const first = Math.min(oneEnd, otherEnd);
  const second = Math.max(oneEnd, otherEnd);
  const seed = mixHash(0x165667b1, type);
  return hashedKey(mixHash(mixHash(seed, first), second), mixHash(mixHash(~seed, second), first), 7);
}
