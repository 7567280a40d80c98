import { argumentError, DatabaseError } from '../errors/index.js';
import { PathSearch, type SearchFilters, type SearchSpec } from '../paths/index.js';
import type { Graph } from '../store/index.js';
import { NodeRef, RelationshipRef, toDisplayString, type Value, WholeFloat } from '../values/index.js';
import { Step } from './execution.js';
import { Frame, type Program, type Releasable, type StageFunction } from './frame.js';
import { SourceLookahead } from './source-lookahead.js';
import type { Trail } from './trail-search.js';

/** Generated functions that each test the ids in a `FilterFrame`. They stand where `SearchFilters` has closures. */
export interface CompiledFilters {
  readonly links: readonly {
    readonly steps: readonly (StageFunction | null)[];
    readonly repetition: StageFunction | null;
  }[];
  readonly junctions: readonly (StageFunction | null)[];
  readonly end: StageFunction | null;
}

const filterSlicesMax = 20;

/**
 * The frame in which a search's filters run. A search cannot pause inside a filter, so one that runs too long or has to
 * wait is abandoned, and accepts everything from then on. Generated code rechecks each result against any filter that
 * can be abandoned.
 */
class FilterFrame extends Frame {
  ids: readonly number[] = [];
  /** The outer variables that the filters read. */
  row: readonly Value[] = [];
  verdict = false;

  closure(filter: StageFunction): (ids: readonly number[]) => boolean {
    let isGivenUp = false;
    return (ids) => {
      this.ids = ids;
      this.resume = 0;
      for (let slices = 0; !isGivenUp; slices++) {
        const step = filter(this);
        if (step === Step.Done) return this.verdict;
        this.waitingFor?.catch(() => undefined);
        isGivenUp = step !== Step.Tick || slices === filterSlicesMax;
      }
      return true;
    };
  }

  filters({ links, junctions, end }: CompiledFilters): SearchFilters {
    const ids = [0, 0, 0];
    const ofIds = (
      filter: StageFunction | null,
    ): ((first: number, second?: number, third?: number) => boolean) | null => {
      const test = filter && this.closure(filter);
      if (test === null) return null;
      return (first, second = 0, third = 0) => {
        ids[0] = first;
        ids[1] = second;
        ids[2] = third;
        return test(ids);
      };
    };
    return {
      links: links.map(({ steps, repetition }) => ({
        steps: steps.map(ofIds),
        repetition: repetition && this.closure(repetition),
      })),
      junctions: junctions.map(ofIds),
      end: ofIds(end),
    };
  }
}

/** One link's part of a search's present result. */
class LinkTrail implements Trail {
  start = 0;
  length = 0;

  constructor(
    readonly search: PathSearch,
    readonly stepCount: number,
  ) {}

  relationshipAt(index: number): number {
    return this.search.route.relationship(this.start + index);
  }

  /** The id of one element of one repetition. Even elements are nodes. */
  elementAt(repetition: number, element: number): number {
    const step = this.start + repetition * this.stepCount + (element >> 1);
    return element & 1 ? this.search.route.relationship(step) : this.search.route.node(step);
  }

  contains(relationship: number): boolean {
    for (let index = 0; index < this.length; index++) if (this.relationshipAt(index) === relationship) return true;
    return false;
  }

  overlaps(other: Trail): boolean {
    for (let index = 0; index < this.length; index++) if (other.contains(this.relationshipAt(index))) return true;
    return false;
  }

  relationships(): Value[] {
    const list: Value[] = [];
    for (let index = 0; index < this.length; index++) list.push(new RelationshipRef(this.relationshipAt(index)));
    return list;
  }

  group(element: number): Value[] {
    const list: Value[] = [];
    for (let repetition = 0; repetition * this.stepCount < this.length; repetition++) {
      const id = this.elementAt(repetition, element);
      list.push(element & 1 ? new RelationshipRef(id) : new NodeRef(id));
    }
    return list;
  }
}

/** A `PathSearch` as generated code uses it, for one execution. */
export class PathRun implements Releasable {
  readonly search: PathSearch;
  readonly links: readonly LinkTrail[];
  readonly #filterFrame: FilterFrame;
  readonly #lookahead: SourceLookahead;
  #talliedReads = 0;
  #talliedAnswers = 0;

  constructor(frame: Frame, spec: SearchSpec, filters: CompiledFilters, count: Value, sources: () => Program | null) {
    const isCount = (typeof count === 'bigint' || Number.isSafeInteger(count)) && (count as number) > 0;
    if (!isCount) throw argumentError(`The number of paths must be a positive integer, not ${toDisplayString(count)}.`);
    this.#filterFrame = new FilterFrame(frame.program, frame.context, [], frame.rowCounts);
    this.#lookahead = new SourceLookahead(sources, frame.context);
    this.search = new PathSearch(
      spec,
      this.#filterFrame.filters(filters),
      Number(count),
      frame.context.environment.memory,
      this.#lookahead,
    );
    this.links = spec.links.map(({ steps }) => new LinkTrail(this.search, steps.length));
    frame.streams.add(this);
  }

  /** `row`: the outer variables that the filters read. `taken`: the relationships and trails that it may not use. */
  start(
    graph: Graph,
    source: number,
    target: number,
    row: readonly Value[],
    taken: TakenPart[] | null,
    lengthMax: number,
  ): void {
    this.#filterFrame.row = row;
    this.search.reset(graph, source, target, taken === null ? noIds : taken.flatMap(idsOf), lengthMax);
  }

  /** For PROFILE: adds the reads and index answers since the last call. */
  tally(counts: Float64Array, at: number): void {
    const { reads, indexAnswers } = this.search;
    counts[at] += reads - this.#talliedReads;
    counts[at + 1] += indexAnswers - this.#talliedAnswers;
    this.#talliedReads = reads;
    this.#talliedAnswers = indexAnswers;
  }

  /** Divides the current result's path among `links`. */
  split(): void {
    const { route } = this.search;
    for (let link = 0, start = 0; link < this.links.length; link++) {
      const end = link === this.links.length - 1 ? route.length : route.linkStart(link + 1);
      this.links[link].start = start;
      this.links[link].length = end - start;
      start = end;
    }
  }

  release(): void {
    this.search.close();
    this.#filterFrame.close();
    this.#lookahead.close();
  }
}

const noIds: readonly number[] = [];

/** A relationship or a list of them, in any of the forms that generated code has. */
type TakenPart = number | Trail | RelationshipRef | readonly RelationshipRef[];

function idsOf(part: TakenPart): number | number[] {
  if (typeof part === 'number') return part;
  if (part instanceof RelationshipRef) return part.relationshipId;
  if (!('relationshipAt' in part)) return part.map(({ relationshipId }) => relationshipId);
  return Array.from({ length: part.length }, (_, index) => part.relationshipAt(index));
}

/** The greatest length that can be below a value, or with `inclusive` equal to it. Anything but a number sets no bound. */
export function lengthBound(value: Value, inclusive: boolean): number {
  const bound = value instanceof WholeFloat ? value.value : value;
  if (typeof bound !== 'number' || Number.isNaN(bound)) return bound === null ? -1 : Infinity;
  return inclusive ? Math.floor(bound) : Math.ceil(bound) - 1;
}

export function sameEndsError(): DatabaseError {
  return new DatabaseError(
    'Neo.DatabaseError.Statement.ExecutionFailed',
    'The shortest path algorithm does not work when the start and end nodes are the same. ' +
      'Keep such pairs out with WHERE, give the relationship a lower bound of 0, or use the SHORTEST selector.',
    { gqlStatus: '51N23' },
  );
}
