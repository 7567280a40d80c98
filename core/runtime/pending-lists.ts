import type { GraphWriter } from '../transaction/index.js';
import {
  isList,
  kindOf,
  type ListValue,
  type MemoryAccount,
  NodeRef,
  RelationshipRef,
  toStorable,
  type Value,
} from '../values/index.js';
import { Holder } from './holder.js';
import { setProperties } from './writes.js';

/** A shorter list is stored at once. */
const deferredItemsMin = 16;
/** Past this many lists, all are stored. */
const pendingMax = 4096;

interface PendingList {
  readonly subject: Value;
  list: ListValue;
  /** Whether the list is a copy that nothing else refers to, and so may grow in place. */
  isOwned: boolean;
}

/** Nodes and relationships by one number. Null for anything else. */
function numberOf(subject: Value): number | null {
  if (subject instanceof NodeRef) return 2 * subject.nodeId;
  return subject instanceof RelationshipRef ? 2 * subject.relationshipId + 1 : null;
}

/**
 * `SET n.list = n.list + item`, row after row, would decode, store and log the whole list for each item. So the newest list of
 * each entity is kept here, and stored after the last row. The plan ensures that nothing else reads the property until then.
 */
export class PendingLists {
  readonly #holder: Holder;
  readonly #lists = new Map<number, PendingList>();
  #key = -1;

  constructor(memory: MemoryAccount) {
    this.#holder = new Holder(memory);
  }

  /** Null unless the entity has a list that is not stored yet. */
  get(subject: Value): Value {
    return this.#lists.size === 0 ? null : (this.#lists.get(numberOf(subject)!)?.list ?? null);
  }

  set(writer: GraphWriter, subject: Value, key: number, value: Value): void {
    const number = numberOf(subject);
    const pending = this.#lists.size === 0 ? undefined : this.#lists.get(number!);
    this.#key = key;
    if (number === null || number < 0 || !isList(value) || value.length < deferredItemsMin || !writer.showsAllWrites) {
      if (pending !== undefined && this.#lists.delete(number!)) setProperties(writer, subject, [key], [pending.list]);
      return setProperties(writer, subject, [key], [value]);
    }
    const list = toStorable(value) as ListValue;
    if (pending === undefined) {
      if (this.#lists.size === pendingMax) this.flush(writer);
      this.#holder.hold(this.#holder.bytesOf(list));
      this.#lists.set(number, { subject, list, isOwned: false });
    } else {
      this.#holder.hold(
        Math.max(0, list.length - pending.list.length) * (8 + this.#holder.bytesOf(list[list.length - 1])),
      );
      pending.list = list;
      pending.isOwned = false;
      writer.countOverwritten(1);
    }
  }

  /** Adds an item to the entity's pending list without copying that. False if the item needs the checks of `set`. */
  append(writer: GraphWriter, subject: Value, item: Value): boolean {
    const pending = this.#lists.get(numberOf(subject)!)!;
    const kind = kindOf(item);
    if (kind === 'point' || kind !== kindOf(pending.list[0])) return false;
    if (!pending.isOwned) pending.list = pending.list.slice();
    pending.isOwned = true;
    this.#holder.hold(8 + this.#holder.bytesOf(item));
    (pending.list as Value[]).push(item);
    writer.countOverwritten(1);
    return true;
  }

  flush(writer: GraphWriter): void {
    for (const { subject, list } of this.#lists.values()) setProperties(writer, subject, [this.#key], [list]);
    this.#lists.clear();
    this.release();
  }

  release(): void {
    this.#holder.release();
  }
}
