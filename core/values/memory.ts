import { argumentError } from '../errors/index.js';
import { isList, isMap, NodeRef, PathRef, type Value, VirtualNode, VirtualRelationship } from './value.js';
import { VectorValue } from './vector.js';

/** A statement's share of the heap. `charge` and `ensureRoom` throw a DatabaseError past its limit. */
export interface MemoryAccount {
  /** For what is kept, until `release` or the statement's end. */
  charge(bytes: number): void;
  release(bytes: number): void;
  /** For a value that is about to be built: checks that it fits beside what is kept, and charges nothing. */
  ensureRoom(bytes: number): void;
  /** For the variables of generated code, which keep the values that it has built while others run. */
  holdAcrossPause?(variables: readonly unknown[]): void;
}

export const bytesPerListItem = 8;
export const bytesPerCharacter = 2;
const bytesPerObject = 48;

/** Lists longer than this are judged by a sample, so an estimate never costs as much as the list did. */
const sampledItemsMax = 32;
const sampledDepthMax = 6;

/** Smaller lists and maps are not worth remembering. */
const sharedItemsMin = 64;

/** The large lists and maps that are charged already, and are not charged again when another row holds them too. */
export interface SharedValues {
  /** Notes the value, and says whether it had been noted before. */
  isKnown(value: object): boolean;
}

/** Roughly the heap that a value holds on to, beyond the slot that refers to it. */
export function estimateBytes(value: Value, shared: SharedValues | null = null, depth: number = 0): number {
  if (typeof value === 'string') return 16 + value.length * bytesPerCharacter;
  if (typeof value === 'number') return value === (value | 0) ? 0 : 16;
  if (typeof value !== 'object') return typeof value === 'boolean' ? 0 : 16;
  if (value === null) return 0;
  return value instanceof NodeRef && value.nodeId >= 0 ? bytesPerObject : bytesOfObject(value, shared, depth);
}

function bytesOfObject(value: Value, shared: SharedValues | null, depth: number): number {
  if (isList(value)) {
    if (value.length >= sharedItemsMin && shared?.isKnown(value)) return 0;
    let [sampled, bytes] = [0, 0];
    const stride = Math.ceil(value.length / Math.max(1, sampledItemsMax >> (2 * depth)));
    for (let index = 0; index < value.length && depth < sampledDepthMax; index += stride, sampled++) {
      bytes += estimateBytes(value[index], shared, depth + 1);
    }
    return 48 + Math.ceil(value.length * (bytesPerListItem + bytes / Math.max(1, sampled)));
  }
  if (isMap(value)) {
    if (value.size >= sharedItemsMin && shared?.isKnown(value)) return 0;
    let [sampled, bytes] = [0, 0];
    for (const item of value.values()) {
      if (depth >= sampledDepthMax || sampled > sampledItemsMax >> depth) break;
      bytes += estimateBytes(item, shared, depth + 1);
      sampled++;
    }
    return 160 + Math.ceil(value.size * (40 + bytes / Math.max(1, sampled)));
  }
  if (value instanceof VirtualNode)
    return 64 + value.labels.length * bytesPerListItem + estimateBytes(value.properties, shared, depth + 1);
  if (value instanceof VirtualRelationship) return 80 + estimateBytes(value.properties, shared, depth + 1);
  if (value instanceof PathRef) return 64 + value.ids.length * bytesPerListItem;
  if (value instanceof Uint8Array) return 96 + value.length;
  return value instanceof VectorValue ? 128 + value.coordinates.byteLength : bytesPerObject;
}

/** V8 ends the process for a longer array, and throws for a longer string. */
export const listLengthMax = 100_000_000;
export const stringLengthMax = 2 ** 29 - 24;

/** Below this many items a value is not worth a look at the account. */
const uncheckedLengthMax = 1024;

export function ensureRoomForList(
  memory: MemoryAccount,
  length: number,
  bytesPerItem: number = bytesPerListItem,
): void {
  if (length <= uncheckedLengthMax) return;
  memory.ensureRoom(length * bytesPerItem);
  if (length > listLengthMax) throw argumentError(`A list can hold at most ${listLengthMax} items`);
}

export function ensureRoomForString(memory: MemoryAccount, length: number): void {
  if (length <= uncheckedLengthMax) return;
  memory.ensureRoom(length * bytesPerCharacter);
  if (length > stringLengthMax) throw argumentError(`A string can hold at most ${stringLengthMax} characters`);
}
