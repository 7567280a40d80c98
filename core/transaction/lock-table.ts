/** Locks that one statement won. They are released together, without visiting them. */
export interface LockGroup<Owner> {
  readonly serial: number;
  readonly owner: Owner;
  held: boolean;
  /** The newest commit that may have changed anything under these locks. */
  changedAt: number;
}

const shardCount = 64;
const slotsMin = 16;
/** A table that has grown past this is dropped when its last lock is forgotten. */
const idleSlotsMax = 1 << 16;

function noGroups<Owner>(count: number): (LockGroup<Owner> | null)[] {
  return new Array<null>(count).fill(null);
}

function scramble(key: number): number {
  const hash = Math.imul((key | 0) ^ Math.imul((key / 0x100000000) | 0, 0x85ebca6b), 0x9e3779b1);
  const mixed = Math.imul(hash ^ (hash >>> 15), 0xc2b2ae35);
  return mixed ^ (mixed >>> 13);
}

/**
 * Who holds which key: a hash table outside the JavaScript heap, as one statement may lock millions of things.
 *
 * 1. A slot is [key, serial of a group], the serial negative for a shared lock, and 0 in an empty slot.
 * 2. A key may have several slots. Those of forgotten groups are free for reuse, and vanish when a shard is rebuilt.
 * 3. A group that takes over a released slot inherits its `changedAt`, so no change is ever overlooked.
 * 4. Shards grow one at a time, which keeps each pause short.
 */
export class LockTable<Owner> {
  /**
   * Indexed by the low bits of the serial. A `Map` with this much turnover would fill the old generation with garbage.
   */
  #groups = noGroups<Owner>(slotsMin);
  #groupCount = 0;
  readonly #shards: (Float64Array | null)[] = new Array<null>(shardCount).fill(null);
  readonly #used = new Int32Array(shardCount);
  #slots = 0;
  #lastSerial = 0;

  /** After `acquire`: the newest commit of those who held the key before, in a conflicting mode. */
  changedAt = 0;

  newGroup(owner: Owner): LockGroup<Owner> {
    if (++this.#groupCount * 2 > this.#groups.length) {
      const larger = noGroups<Owner>(this.#groups.length * 2);
      for (const group of this.#groups) if (group !== null) larger[group.serial & (larger.length - 1)] = group;
      this.#groups = larger;
    }
    const mask = this.#groups.length - 1;
    while (this.#groups[++this.#lastSerial & mask] !== null);
    return (this.#groups[this.#lastSerial & mask] = { serial: this.#lastSerial, owner, held: true, changedAt: 0 });
  }

  forget(group: LockGroup<Owner>): void {
    this.#groups[group.serial & (this.#groups.length - 1)] = null;
    if (--this.#groupCount > 0 || this.#slots + this.#groups.length <= idleSlotsMax) return;
    this.#groups = noGroups(slotsMin);
    this.#shards.fill(null);
    this.#used.fill(0);
    this.#slots = 0;
  }

  /** A merge scans every slot, so it pays only for at least this many groups. */
  get groupsWorthMerging(): number {
    return Math.max(4096, this.#slots >> 5);
  }

  /** Merges released groups into one, and returns it. All its keys get the latest `changedAt` among them. */
  merge(groups: readonly LockGroup<Owner>[]): LockGroup<Owner> {
    const [merged, ...others] = groups;
    const serials = new Set(others.map(({ serial }) => serial));
    for (const slots of this.#shards) {
      for (let at = 1; slots !== null && at < slots.length; at += 2) {
        if (slots[at] !== 0 && serials.has(Math.abs(slots[at]))) slots[at] = Math.sign(slots[at]) * merged.serial;
      }
    }
    for (const group of others) {
      merged.changedAt = Math.max(merged.changedAt, group.changedAt);
      this.forget(group);
    }
    return merged;
  }

  /**
   * Takes the lock and returns null, or returns a group that is in the way. With `claim`, an exclusive lock that is
   * blocked only by shared ones is recorded anyway, so that new shared locks cannot starve it.
   */
  acquire(key: number, shared: boolean, group: LockGroup<Owner>, claim: boolean): LockGroup<Owner> | null {
    const hash = scramble(key);
    const shard = hash >>> 26;
    let slots = this.#shards[shard];
    if (slots === null || this.#used[shard] * 3 > slots.length) slots = this.#rebuild(shard);
    const mask = slots.length - 1;
    let exclusive: LockGroup<Owner> | null = null;
    let sharer: LockGroup<Owner> | null = null;
    let owned = false;
    let free = -1;
    let inherited = 0;
    let at = (hash << 1) & mask;
    this.changedAt = 0;
    for (; slots[at + 1] !== 0; at = (at + 2) & mask) {
      if (slots[at] !== key) continue;
      const sharing = slots[at + 1] < 0;
      const holder = this.#groupOf(slots[at + 1]);
      if (holder === null) {
        free = at;
      } else if (!holder.held) {
        if (!(shared && sharing)) this.changedAt = Math.max(this.changedAt, holder.changedAt);
        if (shared && !sharing) continue;
        free = at;
        inherited = Math.max(inherited, holder.changedAt);
      } else if (holder.owner === group.owner) {
        owned ||= shared || !sharing;
        // An upgrade to exclusive conflicts with earlier sharers, whose `changedAt` the owner's group may have
        // inherited.
        if (sharing && !shared) this.changedAt = Math.max(this.changedAt, holder.changedAt);
      } else if (!sharing) {
        exclusive = holder;
      } else if (!shared) {
        sharer = holder;
      }
    }
    if (owned) return sharer;
    if (exclusive !== null) return exclusive;
    if (sharer !== null && !claim) return sharer;
    if (free < 0) this.#used[shard]++;
    else at = free;
    slots[at] = key;
    slots[at + 1] = shared ? -group.serial : group.serial;
    group.changedAt = Math.max(group.changedAt, inherited);
    return sharer;
  }

  #groupOf(signedSerial: number): LockGroup<Owner> | null {
    const serial = Math.abs(signedSerial);
    const group = this.#groups[serial & (this.#groups.length - 1)];
    return group?.serial === serial ? group : null;
  }

  #rebuild(shard: number): Float64Array {
    const old = this.#shards[shard] ?? new Float64Array(0);
    let live = 0;
    for (let at = 1; at < old.length; at += 2) {
      if (old[at] === 0) continue;
      if (this.#groupOf(old[at]) !== null) live++;
      else old[at] = 0;
    }
    // A small shard does not shrink, or each batch of writes would grow it again.
    let capacity = Math.max(slotsMin, Math.min(old.length / 2, idleSlotsMax / shardCount / 2));
    while (capacity < live * 2.5) capacity *= 2;
    // If no slot is live, as is usual with short writes, the loop above has cleared the array and it can be reused.
    const slots = live === 0 && old.length === capacity * 2 ? old : new Float64Array(capacity * 2);
    const mask = slots.length - 1;
    for (let from = 0; live > 0 && from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let at = (scramble(old[from]) << 1) & mask;
      while (slots[at + 1] !== 0) at = (at + 2) & mask;
      slots[at] = old[from];
      slots[at + 1] = old[from + 1];
    }
    this.#slots += (slots.length - old.length) / 2;
    this.#used[shard] = live;
    return (this.#shards[shard] = slots);
  }
}
