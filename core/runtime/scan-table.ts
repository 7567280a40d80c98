import { type EntityKind, type Graph, nextMember, NODE } from '../store/index.js';
import { ChangeReader, type ChangeTarget, type GraphWriter } from '../transaction/index.js';
import { hashValue, type MemoryAccount, mixHash, type Value } from '../values/index.js';
import { Holder } from './holder.js';
import { IntegerNumbering, PairNumbering } from './integer-numbering.js';
import type { TokenRef } from './tokens.js';

const nodesPerCall = 1024;
const bytesPerEntry = 24;

/**
 * Stands in for a missing index while a statement looks up many nodes of a label that it may also be changing, as a batch of
 * MERGEs does. It files the nodes by a hash of some properties, and follows the transaction's changes by filing a node again.
 * Nothing is ever removed, so it gives candidates, which the plan still tests.
 */
export class ScanTable implements ChangeTarget {
  readonly #holder: Holder;
  readonly #label: TokenRef;
  readonly #keys: readonly TokenRef[];
  readonly #hashes: IntegerNumbering;
  /** Each pair of a node and a hash that has an entry. */
  readonly #filed: PairNumbering;
  /** Entries are chained, from the newest of each hash. */
  readonly #lastOfHash: number[] = [];
  readonly #earlier: number[] = [];
  readonly #nodes: number[] = [];
  #graph: Graph | null = null;
  /** The next node of the first scan, or -1 when that is over. */
  #scanned = 0;
  #bytesRead = 0;
  #changes: ChangeReader | null = null;

  constructor(label: TokenRef, keys: readonly TokenRef[], memory: MemoryAccount) {
    this.#holder = new Holder(memory);
    this.#hashes = new IntegerNumbering(this.#holder);
    this.#filed = new PairNumbering(this.#holder);
    this.#label = label;
    this.#keys = keys;
  }

  /** Brings the table up to date. Call until it returns true. */
  prepareSome(writer: GraphWriter): boolean {
    const { graph } = writer;
    if (graph !== this.#graph) {
      this.#graph = graph;
      this.#scanned = 0;
      this.#bytesRead = writer.transactionBytes;
      this.#changes = null;
    }
    if (this.#scanned >= 0) return this.#scanSome(graph);
    if (this.#changes === null) {
      if (this.#bytesRead === writer.transactionBytes) return true;
      this.#changes = new ChangeReader(writer.changesFrom(this.#bytesRead));
      this.#bytesRead = writer.transactionBytes;
    }
    this.#changes.applyTo(this, nodesPerCall);
    if (!this.#changes.done) return false;
    this.#changes = null;
    return true;
  }

  /** In ascending order, all nodes of the label whose properties equal these values, and perhaps some more. */
  candidates(values: readonly Value[]): number[] {
    const graph = this.#graph!;
    const label = this.#label.idIn(graph);
    const number = this.#hashes.find(values.reduce(withValue, 0));
    const nodes: number[] = [];
    for (let entry = number < 0 ? -1 : this.#lastOfHash[number]; entry >= 0; entry = this.#earlier[entry])
      if (graph.hasLabel(this.#nodes[entry], label)) nodes.push(this.#nodes[entry]);
    return nodes.sort((a, b) => a - b);
  }

  release(): void {
    this.#hashes.release();
    this.#filed.release();
  }

  createNode(node: number): void {
    this.#file(node);
  }

  addLabel(node: number): void {
    this.#file(node);
  }

  setProperty(kind: EntityKind, id: number): void {
    if (kind === NODE) this.#file(id);
  }

  createRelationship(): void {}

  removeLabel(): void {}

  delete(): void {}

  #scanSome(graph: Graph): boolean {
    const members = graph.labelMembers(this.#label.idIn(graph));
    let node = nextMember(members, this.#scanned);
    for (let count = 0; node >= 0 && count < nodesPerCall; count++, node = nextMember(members, node + 1))
      this.#file(node);
    this.#scanned = node;
    return node < 0;
  }

  #file(node: number): void {
    const graph = this.#graph!;
    if (!graph.hasLabel(node, this.#label.idIn(graph))) return;
    let hash = 0;
    for (const key of this.#keys) {
      const value = graph.nodeProperty(node, key.idIn(graph));
      if (value === null) return;
      hash = withValue(hash, value);
    }
    if (this.#filed.numberOf(node, hash) < this.#nodes.length) return;
    const number = this.#hashes.numberOf(hash);
    const last = number < this.#lastOfHash.length ? this.#lastOfHash[number] : -1;
    this.#earlier.push(last);
    this.#lastOfHash[number] = this.#nodes.push(node) - 1;
    this.#holder.hold(bytesPerEntry);
  }
}

function withValue(hash: number, value: Value): number {
  return mixHash(hash, hashValue(value));
}
