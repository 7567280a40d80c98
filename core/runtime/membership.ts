import {
  equals,
  EquivalenceMap,
  isIn,
  isList,
  type ListValue,
  NodeRef,
  type Value,
  WholeFloat,
} from '../values/index.js';

/** A list is hashed only once it has been searched this often in a row, since that costs as many searches. */
const searchesBeforeHashing = 24;
/** A short list is searched about as fast as a table, so hashing it pays only much later. */
const [shortItemsMax, shortSearchesBeforeHashing] = [48, 256];
const hashedItemsMin = 8;
const hashedItemsMax = 1 << 23;

/** The items of a list, which may grow at its end while `reduce` builds it. */
class HashedList {
  readonly scalars = new Set<number | string>();
  readonly nodes = new Set<number>();
  ifAbsent: false | null = false;
  #count = 0;
  /** All items again, hashed only if a value of another kind is sought. */
  readonly #all = new EquivalenceMap<true>();
  #allCount = 0;
  #hasUnsureItem = false;

  constructor(readonly list: ListValue) {}

  catchUp(): this {
    for (const { list } = this; this.#count < list.length; this.#count++) {
      const item = list[this.#count];
      if (typeof item === 'string' || typeof item === 'number') this.scalars.add(item);
      else if (item instanceof WholeFloat) this.scalars.add(item.value);
      else if (item instanceof NodeRef) this.nodes.add(item.nodeId);
      else if (item === null) this.ifAbsent = null;
    }
    return this;
  }

  /**
   * `IN` for a value of any other kind. Hashing is by equivalence, which agrees with `=` unless a null or NaN is
   * inside. Such values do not equal themselves, and fall back to a linear search.
   */
  hasOther(value: Value): boolean | null {
    const { list } = this;
    if (equals(value, value) !== true) return isIn(value, list);
    for (; this.#allCount < list.length; this.#allCount++) {
      const item = list[this.#allCount];
      if (equals(item, item) === true) this.#all.set(item, true);
      else this.#hasUnsureItem ||= item !== null;
    }
    return this.#all.has(value) || (this.#hasUnsureItem ? isIn(value, list) : this.ifAbsent);
  }
}

/** One `IN` in a query. Its list is often the same for row after row, and is then looked up instead of searched. */
export class Membership {
  #list: Value = null;
  #searches = 0;
  #hashed: HashedList | null = null;

  has(value: Value, list: Value): boolean | null {
    if (value === null && isList(list)) return list.length === 0 ? false : null;
    const hashed = this.#hashedOf(list);
    if (hashed === null) return isIn(value, list);
    if (typeof value === 'string' || Number.isSafeInteger(value))
      return hashed.scalars.has(value as number | string) || hashed.ifAbsent;
    return value instanceof NodeRef ? hashed.nodes.has(value.nodeId) || hashed.ifAbsent : hashed.hasOther(value);
  }

  hasNode(node: number, list: Value): boolean | null {
    const hashed = this.#hashedOf(list);
    if (hashed !== null) return hashed.nodes.has(node) || hashed.ifAbsent;
    if (!isList(list)) return isIn(new NodeRef(node), list);
    let ifAbsent: false | null = false;
    for (const item of list) {
      if (item === null) ifAbsent = null;
      else if (item instanceof NodeRef && item.nodeId === node) return true;
    }
    return ifAbsent;
  }

  #hashedOf(list: Value): HashedList | null {
    if (list !== this.#list) {
      this.#list = list;
      this.#searches = 0;
      this.#hashed = null;
    }
    if (!isList(list) || list.length < hashedItemsMin || list.length > hashedItemsMax) return null;
    const searchesMin = list.length > shortItemsMax ? searchesBeforeHashing : shortSearchesBeforeHashing;
    if (this.#searches < searchesMin && ++this.#searches < searchesMin) return null;
    return (this.#hashed ??= new HashedList(list)).catchUp();
  }
}
