/**
 * Chooses views and path indexes for a workload. It has no cost model of its own: it plans each read against each proposal
 * as if that existed, with sizes from a sample, and then picks greedily within the bounds on memory and on writes.
 */

import type { BoundStatement, Clause, Expression } from '../../binder/index.js';
import type { AdviceOptions, IndexAdvice, IndexAdvisor, WorkloadItem } from '../../callables/index.js';
import { classify, type DatabaseError } from '../../errors/index.js';
import {
  catalogOf,
  estimateView,
  generateName,
  type IndexManager,
  isViewDefinition,
  tableStatistics,
  targetText,
  type ViewEstimate,
  type ViewProgram,
  viewsOf,
} from '../../index/index.js';
import {
  bodyOfMatch,
  defaultPlannerOptions,
  millisPerUnit,
  type Plan,
  type PlannedView,
  planQuery,
  proposalsFor,
  stepsOf,
  viewGroupingCost,
  viewInsertCost,
  type ViewOutline,
  visitQuery,
} from '../../planner/index.js';
import type { Graph } from '../../store/index.js';
import type { Task } from '../../tasks/index.js';
import { objectionTo } from '../definition.js';
import { type AppraisedIndex, chooseIndexes, floorOf, isIdealFor, type Read, slowMillis } from './choice.js';
import { bindWork, type BoundWork, specialized, type Tables } from './statements.js';
import { changeMillisOf, slowdownsOf, type WriteLoad, writeLoadsOf } from './write-load.js';

/** Quick reads are looked at, heaviest first, until this share of the reads' time is covered. */
const timeShareCovered = 0.95;
const readsMax = 100;

function typesIn({ query }: BoundStatement): Set<string> {
  const types = new Set<string>();
  const note = (clause: Clause): void => {
    for (const { link } of clause.kind === 'match' ? bodyOfMatch(clause).edges : []) {
      for (const step of stepsOf(link)) for (const type of step.types) types.add(type);
    }
  };
  visitQuery(query, { clause: note });
  return types;
}

function readsWorthIndexing(workload: readonly BoundWork[]): BoundWork[] {
  const timeOf = ({ count, meanMillis }: BoundWork): number => count * meanMillis;
  const reads = workload.filter(({ binding }) => binding.type === 'r');
  let uncovered = timeShareCovered * reads.reduce((sum, work) => sum + timeOf(work), 0);
  const worthy: BoundWork[] = [];
  for (const work of workload.toSorted((a, b) => timeOf(b) - timeOf(a))) {
    const { binding, count, meanMillis } = work;
    if (binding.batched || binding.statement.requiredIndexes.length > 0) continue;
    if (meanMillis >= slowMillis || (binding.type === 'r' && count > 1 && uncovered > 0)) worthy.push(work);
    if (binding.type === 'r') uncovered -= timeOf(work);
  }
  return worthy.slice(0, readsMax);
}

interface ProposedIndex extends Pick<AppraisedIndex, 'definition' | 'isNarrow'> {
  /** Those that it was derived from. */
  readonly reads: Read[];
}

class Advisor {
  readonly #graph: Graph;
  readonly #tables: Tables;
  readonly #indexes: IndexManager;
  readonly #reads: Read[] = [];
  #loads: readonly WriteLoad[] = [];

  constructor(graph: Graph, tables: Tables, indexes: IndexManager) {
    this.#graph = graph;
    this.#tables = tables;
    this.#indexes = indexes;
  }

  *advise(workload: readonly WorkloadItem[], options: AdviceOptions): Task<IndexAdvice[]> {
    const bound: BoundWork[] = [];
    for (const [place, item] of workload.entries()) {
      bound.push(...[bindWork(item, place, this.#tables, this.#graph) ?? []].flat());
      yield;
    }
    this.#loads = writeLoadsOf(bound, this.#graph);
    for (const work of readsWorthIndexing(bound)) {
      this.#reads.push({ ...work, cost: this.#plan(work, []).estimatedCost, types: typesIn(work.binding.statement) });
      yield;
    }
    const proposals = this.#proposals().filter(({ definition }) => !options.isExcluded(definition));
    const progress = options.beginProgress(proposals.length);
    const candidates: AppraisedIndex[] = [];
    const bytesLeft = this.#indexes.bytesLeft(this.#graph);
    for (const { definition, isNarrow, reads } of proposals) {
      // Sampling takes most of the time, so a read that has all that it could wish for needs no further proposal.
      const isOpen = reads.some((read) => !candidates.some((one) => isIdealFor(read, one, options, bytesLeft)));
      const candidate = isOpen ? yield* this.#appraise(definition, isNarrow, -1 - candidates.length) : null;
      if (candidate !== null) candidates.push(candidate);
      progress.advance(1);
    }
    return chooseIndexes(candidates, options, bytesLeft, this.#presentSlowdowns());
  }

  #plan({ binding, inputs }: BoundWork, hypotheticalViews: readonly PlannedView[]): Plan {
    const options = {
      ...defaultPlannerOptions,
      hypotheticalViews,
      prefersViews: hypotheticalViews.length > 0,
      inputs: inputs[0],
    };
    return planQuery(binding.statement, this.#graph, options);
  }

  #proposals(): ProposedIndex[] {
    const admits = (part: Expression): boolean => objectionTo(part, this.#tables.functions) === null;
    const existing = new Set(catalogOf(this.#graph).indexes.map(({ definition }) => targetText(definition)));
    const byText = new Map<string, ProposedIndex>();
    for (const form of ['general', 'narrow'] as const) {
      for (const read of this.#reads) {
        for (const proposal of proposalsFor(specialized(read, form), admits)) {
          const unnamed = { ...proposal, name: '', language: read.language, maintenance: 'auto' } as const;
          const text = targetText(unnamed);
          if (existing.has(text)) continue;
          const definition = { ...unnamed, name: generateName(unnamed) };
          if (!byText.has(text)) byText.set(text, { definition, isNarrow: form === 'narrow', reads: [] });
          byText.get(text)!.reads.push(read);
        }
      }
    }
    return [...byText.values()];
  }

  /** Null for a proposal that cannot be kept, or that no plan would read. */
  *#appraise(definition: AppraisedIndex['definition'], isNarrow: boolean, id: number): Task<AppraisedIndex | null> {
    let program: ViewProgram;
    let estimate: ViewEstimate;
    try {
      program = this.#indexes.views.programOf(definition);
      estimate = yield* estimateView(program, this.#graph);
    } catch (error) {
      // A proposal is a guess, which may not even compile.
      if (/^Neo\.ClientError\.Statement\./.test((classify(error) as DatabaseError).code ?? '')) return null;
      throw error;
    }
    const { name, kind } = definition;
    const view = {
      id,
      name,
      isPathIndex: kind === 'pattern',
      outline: program.outline as ViewOutline,
      obstacle: null,
      statistics: (table: number) => estimate.tables[table],
    };
    const types = program.names.filter((use) => use.kind === 'type').map((use) => use.name);
    const millisWith = new Map<Read, number>();
    for (const read of this.#reads.filter((one) => types.every((type) => one.types.has(type)))) {
      const plan = this.#plan(read, [view]);
      if (plan.indexesRead.includes(name))
        millisWith.set(read, floorOf(read) + (read.meanMillis * plan.estimatedCost) / Math.max(1, read.cost));
      yield;
    }
    if (millisWith.size === 0 || estimate.failedRows > 0) return null;
    const slowdowns = slowdownsOf(changeMillisOf(program, estimate.searchedRows, this.#graph), this.#loads);
    const fillCost = estimate.searchedRows * viewGroupingCost + estimate.storedRows * viewInsertCost;
    const buildMillis = program.scanMillis(this.#graph) + fillCost * millisPerUnit;
    const upkeepMillis = this.#loads.reduce(
      (sum, load, at) => sum + (load.isLogged ? load.millis * slowdowns[at] : 0),
      0,
    );
    return { definition, estimate, slowdowns, buildMillis, upkeepMillis, isNarrow, millisWith };
  }

  /** What the views that exist take of each load already. */
  #presentSlowdowns(): number[] {
    const graph = this.#graph;
    const all = catalogOf(graph).indexes.flatMap(({ id, definition }) => {
      const view = viewsOf(graph).find((one) => one.id === id);
      if (!isViewDefinition(definition) || !view?.contents) return [];
      const { rows, meanCount } = tableStatistics(view.tables[0], view.contents.tables[0]);
      return [
        slowdownsOf(changeMillisOf(this.#indexes.views.programOf(definition), rows * meanCount, graph), this.#loads),
      ];
    });
    return this.#loads.map((_, at) => all.reduce((sum, slowdowns) => sum + slowdowns[at], 0));
  }
}

export function indexAdvisor(tables: Tables, indexes: IndexManager): IndexAdvisor {
  return {
    advise: (graph, workload, options) => new Advisor(graph, tables, indexes).advise(workload, options),
    changeMillis(graph, program, { searchedRows }) {
      const each = changeMillisOf(program, searchedRows, graph).filter(([{ byLifetime }]) => byLifetime);
      const byName = new Map<string, number>();
      for (const [{ names }, millis] of each) byName.set(names.join('|'), (byName.get(names.join('|')) ?? 0) + millis);
      return byName;
    },
  };
}
