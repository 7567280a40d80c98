import { decodeUtf8, float, type Value } from '../../core/index.js';
import { hex, invalidRequest } from '../errors.js';
import type { BoltLimits } from '../limits.js';
import { Marker } from './markers.js';

/** Gives meaning to what PackStream leaves to the protocol's version. Both throw on what they do not know. */
export interface ExtensionReader {
  structure(tag: number, fields: Value[]): Value;
  uuid(bytes: Buffer): Value;
}

/** A list, map or structure that still lacks items. */
interface Container {
  readonly parent: Container | null;
  readonly items: Value[] | null;
  readonly entries: Map<string, Value> | null;
  /** A structure's tag, or -1. */
  readonly tag: number;
  readonly depth: number;
  missing: number;
  key: string;
}

// Rough sizes in V8's heap, for the limit on a message's memory.
const containerCost = 64;
const itemCost = 32;
const mapCost = 128;
const entryCost = 48;
const byteArrayCost = 200;

const emptyMap: ReadonlyMap<string, Value> = new Map();
const emptyList: readonly Value[] = [];
const noBytes = Buffer.alloc(0);
const floatView = new DataView(new ArrayBuffer(8));

/** Reads the fields of one message. It keeps its own stack, so it can stop between any two values and go on later. */
export class PackStreamReader {
  readonly #extensions: ExtensionReader;
  readonly #limits: Pick<BoltLimits, 'nestingDepth' | 'messageMemoryBytes'>;
  #bytes: Buffer = noBytes;
  #at = 0;
  #end = 0;
  #memoryBytes = 0;
  #open: Container | null = null;

  constructor(extensions: ExtensionReader, limits: Pick<BoltLimits, 'nestingDepth' | 'messageMemoryBytes'>) {
    this.#extensions = extensions;
    this.#limits = limits;
  }

  /** `bytes[start..end]` must hold exactly `fieldCount` values. */
  begin(bytes: Buffer, start: number, end: number, fieldCount: number): void {
    this.#bytes = bytes;
    this.#at = start;
    this.#end = end;
    this.#memoryBytes = end - start;
    this.#open = { parent: null, items: [], entries: null, tag: -1, depth: -1, missing: fieldCount, key: '' };
  }

  /** Roughly what the values take on the heap, so far. */
  get memoryBytes(): number {
    return this.#memoryBytes;
  }

  /** Lets go of the message. */
  end(): void {
    this.#bytes = noBytes;
    this.#open = null;
  }

  /** Reads about `budgetBytes` more. Gives the fields once all are read, and null until then. */
  read(budgetBytes: number): Value[] | null {
    const pauseAt = this.#at + budgetBytes;
    for (;;) {
      let open = this.#open!;
      let value: Value | undefined;
      if (open.missing > 0) {
        if (this.#at > pauseAt) return null;
        if (open.entries !== null) open.key = this.#key(open.entries);
        value = this.#valueOrOpen();
        if (value === undefined) continue;
      } else if (open.parent === null) {
        if (this.#at !== this.#end) throw invalidRequest('The message has bytes beyond its last field');
        return open.items;
      } else {
        value = open.tag < 0 ? (open.items ?? open.entries) : this.#extensions.structure(open.tag, open.items!);
        open = this.#open = open.parent;
      }
      if (open.items !== null) open.items.push(value);
      else open.entries!.set(open.key, value);
      open.missing--;
    }
  }

  #key(entries: Map<string, Value>): string {
    const key = this.#valueOrOpen();
    if (typeof key !== 'string') throw invalidRequest('A key of a map must be a string');
    if (entries.has(key)) throw invalidRequest(`Duplicate map key: "${key}"`);
    return key;
  }

  /** The next value, or undefined if it is a container, which is then the open one. */
  #valueOrOpen(): Value | undefined {
    const bytes = this.#bytes;
    const marker = bytes[this.#take(1)];
    if (marker < Marker.TinyString) return marker;
    if (marker < Marker.TinyList) return this.#string(marker & 15);
    if (marker < Marker.TinyMap) return this.#list(marker & 15);
    if (marker < Marker.TinyStructure) return this.#map(marker & 15);
    if (marker < Marker.Null) return this.#push([], null, bytes[this.#take(1)], marker & 15);
    if (marker >= 0xf0) return marker - 0x100;
    switch (marker) {
      case Marker.Null:
        return null;
      case Marker.False:
        return false;
      case Marker.True:
        return true;
      case Marker.Float:
        floatView.setInt32(0, this.#int32());
        floatView.setInt32(4, this.#int32());
        return float(floatView.getFloat64(0));
      case Marker.Int8:
        return (this.#size(0) << 24) >> 24;
      case Marker.Int16:
        return (this.#size(1) << 16) >> 16;
      case Marker.Int32:
        return this.#int32();
      case Marker.Int64:
        return this.#int64();
      case Marker.Bytes8:
      case Marker.Bytes16:
      case Marker.Bytes32:
        this.#charge(byteArrayCost);
        return new Uint8Array(this.#slice(this.#size(marker - Marker.Bytes8)));
      case Marker.String8:
      case Marker.String16:
      case Marker.String32:
        return this.#string(this.#size(marker - Marker.String8));
      case Marker.List8:
      case Marker.List16:
      case Marker.List32:
        return this.#list(this.#size(marker - Marker.List8));
      case Marker.Map8:
      case Marker.Map16:
      case Marker.Map32:
        return this.#map(this.#size(marker - Marker.Map8));
      case Marker.Structure8:
      case Marker.Structure16: {
        const size = this.#size(marker - Marker.Structure8);
        return this.#push([], null, bytes[this.#take(1)], size);
      }
      case Marker.Uuid:
        this.#charge(byteArrayCost);
        return this.#extensions.uuid(this.#slice(16));
      default:
        throw invalidRequest(`${hex(marker)} is not a PackStream marker`);
    }
  }

  #require(count: number): void {
    if (count > this.#end - this.#at) throw invalidRequest('The message ends in the middle of a value');
  }

  /** Passes `count` bytes and returns where they start. */
  #take(count: number): number {
    this.#require(count);
    const at = this.#at;
    this.#at = at + count;
    return at;
  }

  #slice(count: number): Buffer {
    return this.#bytes.subarray(this.#take(count), this.#at);
  }

  /** An unsigned number of `2 ** step` bytes. */
  #size(step: number): number {
    if (step === 2) return this.#int32() >>> 0;
    const at = this.#take(1 + step);
    return step === 0 ? this.#bytes[at] : (this.#bytes[at] << 8) | this.#bytes[at + 1];
  }

  #int32(): number {
    const at = this.#take(4);
    const bytes = this.#bytes;
    return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
  }

  #int64(): number | bigint {
    const value = this.#int32() * 2 ** 32 + (this.#int32() >>> 0);
    if (!Number.isSafeInteger(value)) return this.#bytes.readBigInt64BE(this.#at - 8);
    // The same number, but one that V8 stores without a box.
    return (value | 0) === value ? value | 0 : value;
  }

  #string(size: number): string {
    const start = this.#take(size);
    return decodeUtf8(this.#bytes, start, start + size);
  }

  #list(size: number): Value | undefined {
    return size === 0 ? emptyList : this.#push([], null, -1, size);
  }

  #map(size: number): Value | undefined {
    return size === 0 ? emptyMap : this.#push(null, new Map(), -1, size);
  }

  #push(items: Value[] | null, entries: Map<string, Value> | null, tag: number, size: number): undefined {
    const parent = this.#open!;
    const depth = parent.depth + 1;
    if (depth > this.#limits.nestingDepth) {
      throw invalidRequest(`The request nests lists and maps deeper than the limit of ${this.#limits.nestingDepth}`);
    }
    this.#require(size);
    this.#charge(containerCost + size * itemCost + (entries === null ? 0 : mapCost + size * entryCost));
    this.#open = { parent, items, entries, tag, depth, missing: size, key: '' };
    return undefined;
  }

  #charge(bytes: number): void {
    this.#memoryBytes += bytes;
    this.checkMemory();
  }

  checkMemory(): void {
    if (this.#memoryBytes <= this.#limits.messageMemoryBytes) return;
    throw invalidRequest(
      `The request's values need more than the limit of ${this.#limits.messageMemoryBytes} bytes of memory. Send them in batches.`,
    );
  }
}
