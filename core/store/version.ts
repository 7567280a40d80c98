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
import { moveWords } from './arena.js';
import { capacityOf, type Heap } from './heap.js';

/** Copy-on-write memory, as a structure in the arena sees it. A full store throws, and the draft must be released. */
export interface Pages {
  /** A new block of zeros, at an even address. */
  allocate(wordCount: number): number;
  /** A new block whose contents are undefined. */
  allocateRaw(wordCount: number): number;
  /** Whether the block may be changed in place. */
  owns(address: number): boolean;
  /** The block itself if it is owned, and otherwise a copy that replaces it. */
  writable(address: number): number;
  /** Removes a block from this version. Older versions keep it. */
  free(address: number): void;
  /** Takes over all blocks of `detached`, which is then spent. */
  adopt(detached: DetachedPages): void;
}

/** Blocks outside any version, for a structure that is built in the background. Adopt them or release them. */
export interface DetachedPages extends Pages {
  release(): void;
}

const noAddresses = new NumberList();

export class Version implements DetachedPages {
  readonly heap: Heap;
  /** See `Graph.useReserve`. */
  usesReserve: boolean;
  #parent: Version | null;
  readonly #children: Version[] = [];
  /** Null in the root of the tree, where every block counts as born. */
  #born: AddressSet | null;
  #retired = new NumberList();
  #onRoot: (() => void)[] = [];
  readonly #onEnd: () => void;
  #pins = 1;
  #sealed = false;

  private constructor(heap: Heap, parent: Version | null, onEnd: () => void) {
    this.heap = heap;
    this.usesReserve = parent?.usesReserve ?? false;
    this.#parent = parent;
    this.#born = parent === null ? null : new AddressSet();
    this.#onEnd = onEnd;
  }

  /** `onEnd` is called when the last version of the tree is gone. */
  static root(heap: Heap, onEnd: () => void): Version {
    return new Version(heap, null, onEnd);
  }

  get sealed(): boolean {
    return this.#sealed;
  }

  fork(): Version {
    assert(this.#sealed && this.#pins > 0, 'a version is sealed and pinned when it is forked');
    const child = new Version(this.heap, this, this.#onEnd);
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

  allocateRaw(wordCount: number): number {
    assert(!this.#sealed, 'a sealed version is not changed');
    const address = this.heap.allocate(wordCount, this.usesReserve);
    this.#born?.add(address);
    return address;
  }

  allocate(wordCount: number): number {
    assert(!this.#sealed, 'a sealed version is not changed');
    const address = this.heap.allocateZeroed(wordCount, this.usesReserve);
    this.#born?.add(address);
    return address;
  }

  owns(address: number): boolean {
    return !this.#sealed && address !== 0 && (this.#born === null || this.#born.has(address));
  }

  writable(address: number): number {
    if (this.owns(address)) return address;
    const size = capacityOf(address);
    const copy = this.allocateRaw(size);
    moveWords(copy, address, size);
    this.#retired.push(address);
    return copy;
  }

  free(address: number): void {
    assert(!this.#sealed && address !== 0, 'only a draft frees a block');
    if (this.#born === null || this.#born.delete(address)) this.heap.free(address);
    else this.#retired.push(address);
  }

  adopt(detached: DetachedPages): void {
    assert(detached instanceof Version && detached.heap === this.heap, 'adopted pages are of the same database');
    assert(detached.#born !== null && detached.#retired.length === 0, 'adopted pages share nothing');
    this.#born?.addAll(detached.#born);
    detached.#born = new AddressSet();
    detached.release();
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
      this.heap.clear();
      this.#onEnd();
      return null;
    }
    this.#born!.forEach((address) => this.heap.free(address));
    parent.#children.splice(parent.#children.indexOf(this), 1);
    this.#forget();
    return parent;
  }

  /** Costs as much as the child changed, so a long run of small versions stays linear. */
  #foldInto(child: Version): void {
    const parent = this.#parent;
    const born = this.#born;
    for (let at = 0; at < child.#retired.length; at++) {
      const address = child.#retired.get(at);
      if (born === null || born.delete(address)) this.heap.free(address);
      else this.#retired.push(address);
    }
    born?.addAll(child.#born!);
    const callbacks = this.#onRoot;
    for (const callback of child.#onRoot) callbacks.push(callback);
    child.#parent = parent;
    child.#born = born;
    child.#retired = this.#retired;
    child.#onRoot = parent === null ? [] : callbacks;
    this.#forget();
    if (parent !== null) parent.#children[parent.#children.indexOf(this)] = child;
    else for (const callback of callbacks) callback();
  }

  /** A stale reference to a released version must not keep its lists or its relatives alive. */
  #forget(): void {
    this.#parent = this.#born = null;
    this.#retired = noAddresses;
    this.#onRoot = [];
    this.#children.length = 0;
  }
}
