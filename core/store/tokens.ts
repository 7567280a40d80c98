/** A database's names and label sets. They only grow, are shared by all its versions, and survive a rollback. */

export class TokenTable {
  readonly #names: string[] = [];
  readonly #ids = new Map<string, number>();
  /** Roughly what it takes on the heap. */
  bytes = 0;

  get size(): number {
    return this.#names.length;
  }

  /** All names, by id. */
  get names(): readonly string[] {
    return this.#names;
  }

  /** -1 if the name is unknown. It may become known later, so do not keep that answer. */
  idOf(name: string): number {
    return this.#ids.get(name) ?? -1;
  }

  nameOf(id: number): string {
    return this.#names[id];
  }

  intern(name: string): number {
    let id = this.#ids.get(name);
    if (id !== undefined) return id;
    this.bytes += 64 + 2 * name.length;
    this.#ids.set(name, (id = this.#names.push(name) - 1));
    return id;
  }
}

export const NO_LABELS = 1;

/** Each combination of labels that a node has had. Set 0 stands for no node. */
export class LabelSets {
  readonly #sets: (readonly number[])[] = [[], []];
  readonly #added: (Map<number, number> | undefined)[] = [];
  readonly #ids = new Map<string, number>([['', NO_LABELS]]);
  /** Roughly what it takes on the heap. */
  bytes = 0;

  get size(): number {
    return this.#sets.length;
  }

  /** In ascending order. */
  labelsOf(set: number): readonly number[] {
    return this.#sets[set];
  }

  /** The labels may come in any order, and repeat. */
  intern(labels: readonly number[]): number {
    if (labels.length > 8) return this.#internSorted([...new Set(labels)].sort((a, b) => a - b));
    let set = NO_LABELS;
    for (const label of labels) set = this.with(set, label);
    return set;
  }

  with(set: number, label: number): number {
    const added = (this.#added[set] ??= new Map<number, number>());
    let larger = added.get(label);
    if (larger === undefined) {
      larger = this.#internSorted([...new Set([...this.#sets[set], label])].sort((a, b) => a - b));
      added.set(label, larger);
    }
    return larger;
  }

  without(set: number, label: number): number {
    return this.intern(this.#sets[set].filter((other) => other !== label));
  }

  toJSON(): (readonly number[])[] {
    return this.#sets.slice(NO_LABELS + 1);
  }

  static fromJSON(sets: number[][]): LabelSets {
    const result = new LabelSets();
    for (const labels of sets) result.#internSorted(labels);
    return result;
  }

  #internSorted(labels: readonly number[]): number {
    const key = labels.join();
    let set = this.#ids.get(key);
    if (set !== undefined) return set;
    this.bytes += 320 + 12 * labels.length;
    this.#ids.set(key, (set = this.#sets.push(labels) - 1));
    return set;
  }
}

export class Tokens {
  readonly labels = new TokenTable();
  readonly types = new TokenTable();
  readonly keys = new TokenTable();
  readonly labelSets: LabelSets;
  #serialized = '';
  #serializedSize = -1;

  constructor(labelSets: LabelSets = new LabelSets()) {
    this.labelSets = labelSets;
  }

  /** Changes whenever a token or a label set is added. */
  get size(): number {
    return this.labels.size + this.types.size + this.keys.size + this.labelSets.size;
  }

  get bytes(): number {
    return this.labels.bytes + this.types.bytes + this.keys.bytes + this.labelSets.bytes;
  }

  /** One string, because that is the cheapest thing to send to a thread and to compare there. */
  serialize(): string {
    if (this.#serializedSize !== this.size) {
      this.#serialized = JSON.stringify([this.labels.names, this.types.names, this.keys.names, this.labelSets]);
      this.#serializedSize = this.size;
    }
    return this.#serialized;
  }

  static deserialize(text: string): Tokens {
    const [labels, types, keys, sets] = JSON.parse(text) as [string[], string[], string[], number[][]];
    const tokens = new Tokens(LabelSets.fromJSON(sets));
    for (const name of labels) tokens.labels.intern(name);
    for (const name of types) tokens.types.intern(name);
    for (const name of keys) tokens.keys.intern(name);
    return tokens;
  }
}
