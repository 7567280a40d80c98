/* The index advisor as procedures see it. It asks the planner, which lies above them, so the database supplies it. */

import type { PatternIndexDefinition, ViewDefinition, ViewEstimate, ViewProgram } from '../index/index.js';
import type { Graph } from '../store/index.js';
import type { Progress, Task } from '../tasks/index.js';
import type { MapValue } from '../values/index.js';

/** Statements that differ only in their literals and parameters. */
export interface WorkloadItem {
  /** Some of its runs. */
  readonly runs: readonly { readonly query: string; readonly parameters: MapValue }[];
  readonly count: number;
  /** Null if it is not known. The cost of the plan then stands for it. */
  readonly meanMillis: number | null;
}

export interface AdviceOptions {
  /** For the new indexes together. The server's budget holds as well. */
  readonly bytesMax: number;
  /** The share by which all views together may lengthen the writes. */
  readonly slowdownMax: number;
  readonly countMax: number;
  /** Whether a proposal is to be passed over, as one that has been tried. */
  isExcluded(definition: ViewDefinition | PatternIndexDefinition): boolean;
  beginProgress(total: number): Progress;
}

export interface IndexAdvice {
  readonly definition: ViewDefinition | PatternIndexDefinition;
  readonly bytes: number;
  readonly entries: number;
  readonly slowdown: number;
  readonly buildMillis: number;
  /** For all the writes of the workload. */
  readonly upkeepMillis: number;
  /** The items of the workload that it helps. */
  readonly reads: readonly { readonly place: number; readonly millisWithout: number; readonly millisWith: number }[];
  /** Null if it is advised, and otherwise why it is not, although it would help. */
  readonly reason: string | null;
}

export interface IndexAdvisor {
  advise(graph: Graph, workload: readonly WorkloadItem[], options: AdviceOptions): Task<IndexAdvice[]>;
  /** What a commit would pay for a view when it creates or deletes one entity, by that entity's type or labels. */
  changeMillis(graph: Graph, program: ViewProgram, estimate: ViewEstimate): ReadonlyMap<string, number>;
}
