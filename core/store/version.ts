/**
 * Which blocks belong to which version. A database's versions form a tree, and each knows how it differs from its
 * parent: the blocks that were born in it, and the parent's blocks that it retired.
 *
 * 1. A version changes only blocks that were born in it, and only until it is sealed.
 * 2. A version that nobody pins stays only while it has several children. Without children it is discarded, and
 *    with one it is folded into that child.
 *
 * So a block is freed as soon as no pinned version can reach it: one old reader holds its own version, and none of
 * those that came after. Commit and rollback are nothing but a choice of which version to keep pinned.
 */
import { assert } from '../errors/index.js';
import { NumberList } from '../tasks/index.js';
import { AddressSet } from './address-set.js';
import { type Arena, arenas, capacityOf, moveWords } from './arena.js';
import { Heap } from './heap.js';

/** Copy-on-write memory, as a structure in an arena sees it. A full store throws, and the draft must be released. */
export interface Pages {
  /** A new block of zeros, at an even address. */
  allocate(arena: Arena, wordCount: number): number;
  /** A new block whose contents are undefined. */
  allocateRaw(arena: Arena, wordCount: number): number;
  /** Whether the block may be changed in place. */
  owns(arena: Arena, address: number): boolean;
  /** The block itself if it is owned, and otherwise a copy that replaces it. */
  writable(arena: Arena, address: number): number;
  /** Removes a block from this version. Older versions keep it. */
  free(arena: Arena, address: number): void;
  /** Takes over all blocks of `detached`, which is then spent. */
  adopt(detached: DetachedPages): void;
}

/** Blocks outside any version, for a structure that is built in the background. Adopt them or release them. */
export interface DetachedPages extends Pages {
  release(): void;
}

/** How a version differs from its parent in one arena. */
class Delta {
  readonly born = new AddressSet();
  readonly retired = new NumberList();
}

const noDeltas = (): (Delta | undefined)[] => new Array(arenas.length);

export class Version implements DetachedPages {
  /** By arena. */
  readonly heaps: readonly Heap[];
  /** See `Graph.useReserve`. */
  usesReserve: boolean;
  #parent: Version | null;
  readonly #children: Version[] = [];
  /** By arena, for those that it has changed. Null in the root of the tree, where every block counts as born. */
  #deltas: (Delta | undefined)[] | null;
  #onRoot: (() => void)[] = [];
  readonly #onEnd: () => void;
  #pins = 1;
  #sealed = false;

  private constructor(heaps: readonly Heap[], parent: Version | null, onEnd: () => void) {
    this.heaps = heaps;
    this.usesReserve = parent?.usesReserve ?? false;
    this.#parent = parent;
    this.#deltas = parent === null ? null : noDeltas();
    this.#onEnd = onEnd;
  }

  /** `onEnd` is called when the last version of the tree is gone. */
  static root(onEnd: () => void): Version {
    const heaps = arenas.map((arena) => new Heap(arena));
    return new Version(heaps, null, onEnd);
  }

  get sealed(): boolean {
    return this.#sealed;
  }

  fork(): Version {
    assert(this.#sealed && this.#pins > 0, 'a version is sealed and pinned when it is forked');
    const child = new Version(this.heaps, this, this.#onEnd);
    this.#children.push(child);
    // The draft pins its parent until it is sealed. If the parent were folded into it, the draft would treat the
    // parent's blocks as its own and change them in place.
    this.#pins++;
    return child;
  }

  seal(): void {
    if (this.#sealed) return;
    this.#sealed = true;
    this.#parent?.release();
  }

  pin(): void {
    assert(this.#pins > 0, 'only a pinned version is pinned again');
    this.#pins++;
  }

  release(): void {
    assert(this.#pins > 0, 'a version is released no more often than it was pinned');
    if (this.#pins === 1) this.seal();
    this.#pins--;
    Version.#collect(this);
  }

  afterOlderVersions(callback: () => void): void {
    if (this.#parent === null) callback();
    else this.#onRoot.push(callback);
  }

  allocateRaw(arena: Arena, wordCount: number): number {
    assert(!this.#sealed, 'a sealed version is not changed');
    const address = this.heaps[arena.index].allocate(wordCount, this.usesReserve);
    this.#deltaIn(arena.index)?.born.add(address);
    return address;
  }

  allocate(arena: Arena, wordCount: number): number {
    assert(!this.#sealed, 'a sealed version is not changed');
    const address = this.heaps[arena.index].allocateZeroed(wordCount, this.usesReserve);
    this.#deltaIn(arena.index)?.born.add(address);
    return address;
  }

  owns(arena: Arena, address: number): boolean {
    if (this.#sealed || address === 0) return false;
    return this.#deltas === null || (this.#deltas[arena.index]?.born.has(address) ?? false);
  }

  writable(arena: Arena, address: number): number {
    if (this.owns(arena, address)) return address;
    const size = capacityOf(arena, address);
    const copy = this.allocateRaw(arena, size);
    moveWords(arena.words, copy, address, size);
    this.#deltaIn(arena.index)!.retired.push(address);
    return copy;
  }

  free(arena: Arena, address: number): void {
    assert(!this.#sealed && address !== 0, 'only a draft frees a block');
    this.#remove(arena.index, address);
  }

  adopt(detached: DetachedPages): void {
    assert(detached instanceof Version && detached.heaps === this.heaps, 'adopted pages are of the same database');
    detached.#deltas!.forEach((delta, arena) => {
      assert(delta!.retired.length === 0, 'adopted pages share nothing');
      this.#deltaIn(arena)?.born.addAll(delta!.born);
    });
    detached.#deltas = noDeltas();
    detached.release();
  }

  #deltaIn(arena: number): Delta | null {
    return this.#deltas === null ? null : (this.#deltas[arena] ??= new Delta());
  }

  #remove(arena: number, address: number): void {
    const delta = this.#deltaIn(arena);
    if (delta === null || delta.born.delete(address)) this.heaps[arena].free(address);
    else delta.retired.push(address);
  }

  static #collect(start: Version): void {
    for (let version: Version | null = start; version !== null && version.#pins === 0;) {
      if (version.#children.length > 1) return;
      if (version.#children.length === 1) return version.#foldInto(version.#children[0]);
      version = version.#discard();
    }
  }

  #discard(): Version | null {
    const parent = this.#parent;
    if (parent === null) {
      for (const heap of this.heaps) heap.clear();
      this.#onEnd();
      return null;
    }
    this.#deltas!.forEach((delta, arena) => delta!.born.forEach((address) => this.heaps[arena].free(address)));
    parent.#children.splice(parent.#children.indexOf(this), 1);
    this.#forget();
    return parent;
  }

  /** Costs as much as the child changed, so a long run of small versions stays linear. */
  #foldInto(child: Version): void {
    const parent = this.#parent;
    for (let arena = 0; arena < arenas.length; arena++) {
      const delta = child.#deltas![arena];
      if (delta === undefined) continue;
      for (let at = 0; at < delta.retired.length; at++) this.#remove(arena, delta.retired.get(at));
      this.#deltaIn(arena)?.born.addAll(delta.born);
    }
    const callbacks = this.#onRoot;
    for (const callback of child.#onRoot) callbacks.push(callback);
    child.#parent = parent;
    child.#deltas = this.#deltas;
    child.#onRoot = parent === null ? [] : callbacks;
    this.#forget();
    if (parent !== null) parent.#children[parent.#children.indexOf(this)] = child;
    else for (const callback of callbacks) callback();
  }

  /** A stale reference to a released version must not keep its lists or its relatives alive. */
  #forget(): void {
    this.#parent = this.#deltas = null;
    this.#onRoot = [];
    this.#children.length = 0;
  }
}
