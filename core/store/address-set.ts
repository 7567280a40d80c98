/** A hash set of non-zero addresses, with linear probing. A `Set` is slower, and stops at 2^24 members. */
export class AddressSet {
  // A plain array while small, since making a typed array costs more than a small commit's other work.
  #slots: number[] | Int32Array = new Array<number>(32).fill(0);
  #shift = 27;
  size = 0;

  has(address: number): boolean {
    return this.#slots[this.#find(address)] !== 0;
  }

  /** The address must not be a member yet. */
  add(address: number): void {
    this.#slots[this.#find(address)] = address;
    if (++this.size * 2 > this.#slots.length) this.#grow();
  }

  delete(address: number): boolean {
    const slots = this.#slots;
    const mask = slots.length - 1;
    let hole = this.#find(address);
    if (slots[hole] === 0) return false;
    for (let at = (hole + 1) & mask; slots[at] !== 0; at = (at + 1) & mask) {
      if (((at - this.#home(slots[at])) & mask) < ((at - hole) & mask)) continue;
      slots[hole] = slots[at];
      hole = at;
    }
    slots[hole] = 0;
    this.size--;
    return true;
  }

  forEach(visit: (address: number) => void): void {
    const slots = this.#slots;
    for (let at = 0; at < slots.length; at++) if (slots[at] !== 0) visit(slots[at]);
  }

  addAll(other: AddressSet): void {
    // Members arrive in hash order, which would pile them up in a table that is still too small.
    while ((this.size + other.size) * 2 > this.#slots.length) this.#grow();
    other.forEach((address) => this.add(address));
  }

  #home(address: number): number {
    return Math.imul(address, 0x9e3779b1) >>> this.#shift;
  }

  #find(address: number): number {
    const slots = this.#slots;
    let at = this.#home(address);
    while (slots[at] !== 0 && slots[at] !== address) at = (at + 1) & (slots.length - 1);
    return at;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = old.length < 512 ? new Array<number>(old.length * 2).fill(0) : new Int32Array(old.length * 2);
    this.#shift--;
    for (let at = 0; at < old.length; at++) if (old[at] !== 0) this.#slots[this.#find(old[at])] = old[at];
  }
}
