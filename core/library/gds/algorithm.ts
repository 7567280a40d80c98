/** How an algorithm is declared. `frame.ts` makes a procedure of it for each mode. */

import {
  type Adjacency,
  type AlgorithmJob,
  idInView,
  inSlices,
  isMissingAt,
  type NodeColumn,
  nodeInView,
  type ReadyProjection,
  selectNodes,
  type View,
  type ViewChoice,
  viewOf,
} from '../../algorithms/index.js';
import { type ProcedureContext, type ProcedureStream, Refusal } from '../../callables/index.js';
import type { Task } from '../../tasks/index.js';
import type { Value } from '../../values/index.js';
import type { Counts } from './estimates.js';
import { type Configuration, listed, type Settings, type ValuesOf } from './settings.js';
import type { NodeResult, RelationshipResult } from './storing.js';

export type Mode = 'stream' | 'stats' | 'mutate' | 'write';

/** The size of what an algorithm runs on. */
export interface Size extends Counts {
  readonly threads: number;
  /** The bytes of one copy of the adjacency lists, with their weights. */
  readonly lists: number;
  /** The bytes of the lists turned round, which is 0 for an undirected graph. */
  readonly inverse: number;
  /** How many numbers some node properties hold together. */
  itemsOf(properties: readonly string[]): number;
}

export interface Algorithm<S extends Settings> {
  /** Without `gds.` and the mode. */
  readonly name: string;
  /** What it finds, to follow a word such as "Streams". */
  readonly finds: string;
  readonly settings: S;
  /** All four by default. */
  readonly modes?: readonly Mode[];
  /** The columns of `stream`. */
  readonly streams: string;
  /**
   * The columns of the other modes, before `configuration`, by their names in `columnTypes`. `$millis` and `$written` stand
   * for those that only `mutate` and `write` have, and `$timings` for the three that all have.
   */
  readonly reports?: string | Partial<Record<Mode, string>>;
  /** What `mutate` and `write` add: a node property, relationships with a property that the user names, or with fixed ones. */
  readonly adds?: 'nodeProperty' | 'scoredRelationships' | 'relationships';
  needsUndirected?(values: ValuesOf<NoInfer<S>>): boolean;
  /** Refuses settings that do not go together. */
  check?(configuration: Configuration<NoInfer<S>>): void;
  /** The most memory that it takes, its result included. */
  bytes(size: Size, values: ValuesOf<NoInfer<S>>): number;
  run(call: AlgorithmCall, values: ValuesOf<NoInfer<S>>): Task<Outcome>;
}

/** A result, in the forms that the modes need. Each is made only when it is asked for. */
export interface Outcome {
  rows(): ProcedureStream;
  /** By column. A function is called only if the statement yields the column. */
  readonly report?: Readonly<Record<string, Value | (() => Task<Value>)>>;
  nodes?(): Task<NodeResult>;
  /** `key` is the property that the user has named, if any. */
  relationships?(key: string): Task<RelationshipResult>;
}

const namesByType = {
  FLOAT: 'modularity averageClusteringCoefficient totalWeight',
  BOOLEAN: 'didConverge',
  'LIST<FLOAT>': 'modularities',
  MAP: 'configuration centralityDistribution componentDistribution communityDistribution similarityDistribution',
};

/** The types of the reported columns that are not integers. */
export const columnTypes = new Map(
  Object.entries(namesByType).flatMap(([type, names]) => names.split(' ').map((name) => [name, type])),
);

/** What a running algorithm can reach. */
export class AlgorithmCall {
  constructor(
    readonly context: ProcedureContext,
    readonly job: AlgorithmJob,
    readonly projection: ReadyProjection,
    readonly choice: ViewChoice,
    readonly view: View,
  ) {}

  get graph(): Adjacency {
    return this.view.graph;
  }

  /** The graph, with each type apart. A graph without types counts as one. */
  *graphsByType(): Task<Adjacency[]> {
    const { job, projection, choice } = this;
    if (choice.types.length <= 1) return [this.graph];
    const graphs: Adjacency[] = [];
    for (const type of choice.types) {
      const { graph, selection } = yield* viewOf(job, projection, { ...choice, types: [type] });
      job.release(selection);
      graphs.push(graph);
    }
    return graphs;
  }

  readonly idOf = (node: number): number => idInView(this.view, node);

  /** `key` is the setting that gave the ids. */
  nodesOf(ids: readonly number[], key: string): number[] {
    const nodes = ids.map((id) => nodeInView(this.view, id));
    const absent = ids.filter((_, at) => nodes[at] < 0);
    if (absent.length > 0)
      throw new Refusal(`${key} nodes do not exist in the in-memory graph: [${absent.slice(0, 20).join(', ')}]`);
    return nodes;
  }

  /** A node property that all chosen labels have. `key` is the setting that named it. */
  *column(name: string, key: string): Task<NodeColumn> {
    const { nodeProperties } = this.projection;
    const common = [...nodeProperties].filter(([, { labels }]) =>
      this.choice.labels.every((label) => labels.includes(label)),
    );
    if (!common.some(([other]) => other === name)) {
      const available = listed(common.map(([other]) => other));
      throw new Refusal(
        `The node property \`${name}\`, given as \`${key}\`, is not projected for all of the labels ${listed(this.choice.labels)}. These are: ${available}.`,
      );
    }
    return yield* selectNodes(this.job, nodeProperties.get(name)!.column, this.view.selection?.members ?? null);
  }

  /** A node property that holds numbers, with NaN for a missing one. */
  *numbers(name: string, key: string, needsIntegers: boolean = false): Task<Float64Array> {
    const column = yield* this.column(name, key);
    if (column.lists !== null || (needsIntegers && !column.isInteger)) {
      throw new Refusal(
        `The node property \`${name}\`, given as \`${key}\`, must hold ${needsIntegers ? 'integers' : 'numbers'}.`,
      );
    }
    const numbers = this.job.allocate(Float64Array, this.graph.nodeCount);
    yield* inSlices(numbers.length, (from, to) => {
      for (let node = from; node < to; node++) numbers[node] = isMissingAt(column, node) ? NaN : column.values[node];
    });
    return numbers;
  }

  /** Refuses a column that some node lacks, or with `needsOneLength`, whose lists differ in length. */
  *checkComplete(column: NodeColumn, name: string, needsOneLength: boolean): Task<void> {
    const lengths = needsOneLength ? column.lists?.lengths : undefined;
    yield* inSlices(this.graph.nodeCount, (from, to) => {
      for (let node = from; node < to; node++) {
        if (isMissingAt(column, node))
          throw new Refusal(
            `The node with id ${this.idOf(node)} lacks the property \`${name}\`. Project it with a \`defaultValue\`.`,
          );
        if (lengths === undefined || lengths[node] === lengths[0]) continue;
        throw new Refusal(
          `The lists of \`${name}\` differ in length: ${lengths[0]} at the node with id ${this.idOf(0)}, and ${lengths[node]} at ${this.idOf(node)}.`,
        );
      }
    });
  }
}
