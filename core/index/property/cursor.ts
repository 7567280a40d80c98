import type { Graph } from '../../store/index.js';
import {
  equals,
  isNumber,
  isRangeComparable,
  kindOf,
  lessThan,
  lessThanOrEqual,
  pointDistance,
  PointValue,
  pointWithinBox,
  toDouble,
  type Value,
} from '../../values/index.js';
import type { PropertyIndex } from '../catalog.js';
import { propertyIndexById } from '../state.js';
import { TreeCursor } from '../tree/index.js';
import { noteRead } from '../usage.js';
import { abbreviate, ABBREVIATION_WORDS, afterPrefix, classLimit, classOf, isExact } from './abbreviation.js';
import { AFTER_ALL, BEFORE_ALL, indexedValue, probe, rankOfEntry, rowWidth, selectEquivalent } from './entries.js';
import { type Stripe, stripesAround, stripesOfBox } from './stripes.js';

/** A missing bound is `undefined`. A null bound matches nothing, as `x < null` does. */
export interface ValueRange {
  readonly lower?: Value;
  readonly lowerInclusive?: boolean;
  readonly upper?: Value;
  readonly upperInclusive?: boolean;
}

/** False for null and NaN, and for lists that hold one. */
function equalsItself(value: Value): boolean {
  return equals(value, value) === true;
}

/**
 * Finds entities through a range, text or point index. Seek, then call `next` until it gives -1; a cursor may seek any
 * number of times. It gives exactly the entities for which the predicate is true, in the order of ORDER BY on the
 * index's properties unless it searches an area. The index must not change between a seek and the last `next`.
 */
export class PropertyCursor {
  readonly #graph: Graph;
  readonly #index: PropertyIndex;
  readonly #idColumn: number;
  readonly #tree = new TreeCursor();
  /** The ranks that are left. */
  #from = 0;
  #to = 0;
  #descending = false;
  /** Further pairs of ranks, the next one last. */
  #ranges: number[] | null = null;
  /** For predicates that a range of ranks only narrows down. */
  #accepts: ((id: number) => boolean) | null = null;

  /** `isUse` is false for an estimate, which SHOW INDEXES does not count as a read. */
  constructor(graph: Graph, indexId: number, isUse: boolean = true) {
    this.#graph = graph;
    this.#index = propertyIndexById(graph, indexId);
    this.#idColumn = rowWidth(this.#index) - 1;
    if (isUse) noteRead(this.#index.usage);
  }

  next(): number {
    while (this.#from < this.#to || this.#takeRange()) {
      const id = this.#tree.column(this.#descending ? --this.#to : this.#from++, this.#idColumn);
      if (this.#accepts === null || this.#accepts(id)) return id;
    }
    return -1;
  }

  /** How many entities are left: exactly if `isRange`, and otherwise at most. Not for an area. */
  get remaining(): number {
    return Math.max(0, this.#to - this.#from);
  }

  /** The same only for the same entries with the same values. */
  get stamp(): number {
    return this.#graph.slot(this.#index.slot + 1);
  }

  /** Whether the seek has found one range of entries, none of which needs a further test. */
  get isRange(): boolean {
    return this.#accepts === null && this.#ranges === null;
  }

  /** Passes over up to so many entities, if that needs no look at them. Returns their number. */
  skip(count: number): number {
    const skipped = this.isRange ? Math.min(count, this.remaining) : 0;
    if (this.#descending) this.#to -= skipped;
    else this.#from += skipped;
    return skipped;
  }

  firstValueOf(id: number): Value {
    return indexedValue(this.#graph, this.#index, id, 0);
  }

  /** The first property equals the value. Allocates nothing for a number or a short string. */
  seekEqual(value: Value): void {
    const tree = this.#reset(false);
    if (value === null || value !== value) return;
    abbreviate(value, probe, 0);
    if (isExact(probe, 0)) tree.selectPrefix(probe, ABBREVIATION_WORDS);
    else if (equalsItself(value)) selectEquivalent(tree, this.#graph, this.#index, [value]);
    else return;
    this.#from = tree.from;
    this.#to = tree.to;
  }

  /** The first properties equal `leading`, and the next one is in the range. With neither, this is a scan. */
  seek(leading: readonly Value[], range: ValueRange | null, descending: boolean = false): void {
    const tree = this.#reset(descending);
    if (!leading.every(equalsItself)) return;
    if (range !== null) return this.#selectRange(leading, range);
    selectEquivalent(tree, this.#graph, this.#index, leading);
    this.#from = tree.from;
    this.#to = tree.to;
  }

  /** The first properties equal `leading`, and the next one STARTS WITH the prefix. */
  seekPrefix(leading: readonly Value[], prefix: Value, descending: boolean = false): void {
    if (typeof prefix !== 'string') return void this.#reset(descending);
    this.seek(leading, { lower: prefix, lowerInclusive: true, upper: afterPrefix(prefix) ?? undefined }, descending);
  }

  /** The first property CONTAINS the text. Looks at every string in the index. */
  seekContaining(text: Value): void {
    this.seekPrefix([], typeof text === 'string' ? '' : null);
    this.#filter(0, (value) => (value as string).includes(text as string));
  }

  /** The first property ENDS WITH the text. Looks at every string in the index. */
  seekEndingWith(text: Value): void {
    this.seekPrefix([], typeof text === 'string' ? '' : null);
    this.#filter(0, (value) => (value as string).endsWith(text as string));
  }

  /** `point.withinBBox(property, lowerLeft, upperRight)`. */
  seekBox(lowerLeft: Value, upperRight: Value): void {
    this.#reset(false);
    if (!(lowerLeft instanceof PointValue && upperRight instanceof PointValue)) return;
    this.#selectStripes(lowerLeft.srid, stripesOfBox(lowerLeft, upperRight));
    this.#filter(0, (value) => pointWithinBox(value as PointValue, lowerLeft, upperRight) === true);
  }

  /** `point.distance(property, centre) <= distance`. */
  seekNear(centre: Value, distance: Value): void {
    this.#reset(false);
    if (!(centre instanceof PointValue && isNumber(distance) && toDouble(distance) >= 0)) return;
    this.#selectStripes(centre.srid, stripesAround(centre, toDouble(distance)));
    this.#filter(0, (value) => lessThanOrEqual(pointDistance(value as PointValue, centre), distance) === true);
  }

  #reset(descending: boolean): TreeCursor {
    this.#from = this.#to = 0;
    this.#descending = descending;
    this.#ranges = this.#accepts = null;
    return this.#tree.open(this.#graph.slot(this.#index.slot));
  }

  #takeRange(): boolean {
    while (this.#ranges !== null && this.#ranges.length > 0) {
      this.#to = this.#ranges.pop()!;
      this.#from = this.#ranges.pop()!;
      if (this.#from < this.#to) return true;
    }
    return false;
  }

  #filter(property: number, accepts: (value: Value) => boolean): void {
    this.#accepts = (id) => accepts(indexedValue(this.#graph, this.#index, id, property));
  }

  #rankOf(values: readonly Value[], after: boolean): number {
    return rankOfEntry(this.#tree, this.#graph, this.#index, values, after ? AFTER_ALL : BEFORE_ALL);
  }

  /** The first entry after `leading` whose next property's class is at least this one. */
  #rankOfClass(leading: readonly Value[], valueClass: number): number {
    const tree = this.#tree;
    selectEquivalent(tree, this.#graph, this.#index, leading);
    let { from: low, to: high } = tree;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (tree.column(middle, leading.length * ABBREVIATION_WORDS) < valueClass) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #selectRange(leading: readonly Value[], { lower, lowerInclusive, upper, upperInclusive }: ValueRange): void {
    const bound = lower === undefined ? upper : lower;
    if (bound === undefined || lower === null || upper === null || lower !== lower || upper !== upper) return;
    const valueClass = classOf(bound);
    if (upper !== undefined && classOf(upper) !== valueClass) return;
    const kind = kindOf(bound);
    if (isRangeComparable(kind)) {
      this.#from =
        lower === undefined
          ? this.#rankOfClass(leading, valueClass)
          : this.#rankOf([...leading, lower], !lowerInclusive);
      this.#to =
        upper === undefined
          ? this.#rankOfClass(leading, classLimit(valueClass))
          : this.#rankOf([...leading, upper], upperInclusive === true);
      if (kind !== 'list') return;
    } else {
      this.#from = this.#rankOf([...leading, bound], false);
      this.#to = this.#rankOf([...leading, bound], true);
    }
    // The index orders values of these kinds even where `<` gives null, so each entry in the range is tested.
    this.#filter(
      leading.length,
      (value) =>
        (lower === undefined || (lowerInclusive ? lessThanOrEqual : lessThan)(lower, value) === true) &&
        (upper === undefined || (upperInclusive ? lessThanOrEqual : lessThan)(value, upper) === true),
    );
  }

  #selectStripes(srid: number, stripes: readonly Stripe[]): void {
    this.#ranges = stripes.flatMap(({ low, high }) => [
      this.#rankOf([new PointValue(srid, [low, -Infinity])], false),
      this.#rankOf([new PointValue(srid, [high, Infinity])], true),
    ]);
  }
}
