/** The path of a search's current result. It is overwritten by the next, and read from the pattern's left to its right. */
export class Route {
  /** Node, relationship, node and so on, in the order of travel. Entries past the end are stale. */
  readonly travelled: number[] = [0];
  /** For each relationship travelled, the index of its link in the pattern. */
  readonly links: number[] = [];
  /** The number of relationships. */
  length = 0;

  /** `flipped` if the travel is from right to left. */
  constructor(readonly flipped: boolean) {}

  /** Makes room, so that the arrays can be filled in any order and stay in V8's fast form. */
  resize(length: number): void {
    while (this.links.length < length) {
      this.links.push(0);
      this.travelled.push(0, 0);
    }
    this.length = length;
  }

  node(index: number): number {
    return this.travelled[2 * (this.flipped ? this.length - index : index)];
  }

  relationship(index: number): number {
    return this.travelled[2 * (this.flipped ? this.length - 1 - index : index) + 1];
  }

  /** How many relationships come before the link's first. For the index after the last link, it is the length. */
  linkStart(link: number): number {
    if (link === 0) return 0;
    let count = 0;
    for (let at = 0; at < this.length; at++) if (this.links[at] < link) count++;
    return count;
  }

  /** A new array of all ids. */
  ids(): number[] {
    const ids = this.travelled.slice(0, 2 * this.length + 1);
    return this.flipped ? ids.reverse() : ids;
  }
}
