import { quoteName } from '../../grammar/index.js';
import {
  applyAdvice,
  type Decision,
  type ExistingIndex,
  GraphProbe,
  type IndexSpec,
  nameOf,
  type NormalizedQuery,
  type RunQuery,
  specOf,
  Workload,
} from '../../logs-analyzer/index.js';

export interface TunerHost {
  readonly run: RunQuery;
  /** What the other databases leave of the budget. */
  budgetBytes(): number;
  /** Nodes and relationships together. */
  graphSize(): number;
  report(decision: string, details: Record<string, unknown>): void;
}

/** With a hash of the definition, this tells the tuner's indexes from anybody else's, also after a restart. */
const namePrefix = 'magpie_auto_';
/** Parsing a longer statement would hold up the server. */
const statementLengthMax = 10_000;
/** Costing more query templates than this would also hold up the server. */
const templatesMax = 1000;
/** The workload's weights halve after this many statements. Decay is not by time, so an idle server forgets nothing. */
const halfLifeStatements = 50_000;
/** An index is dropped if it has not paid over this many statements, or over a tenth of them if its room is needed. */
const graceStatements = 20_000;
/** An index is built once it would have saved this share of the time to build it. */
const earnedShareMin = 0.02;
/** Estimates are made anew when the graph has grown or shrunk by this share. */
const driftShareMax = 0.2;
/** A statement is looked at when it has run this often, and again each time that its runs have grown by the factor. */
const [runsMin, runsFactor] = [3, 4];
/** An index no longer pays if commits spend this many times more on it than it saves its reads. */
const upkeepRatioMax = 10;

/** An index's counters at some point in the workload. */
interface Reading {
  readonly statements: number;
  readonly readCount: number;
  readonly commitMs: number;
}

/** Looks after the automatic indexes of one database, with the loop of `magpie logs advise --apply`. */
export class IndexTuner {
  readonly #host: TunerHost;
  readonly #probe: GraphProbe;
  readonly #workload = new Workload({ templatesMax });
  /** By name, the counters of each own index when it was last seen to pay. */
  readonly #lastPaid = new Map<string, Reading>();
  /** By name, what an index was measured to save one read. */
  readonly #savedMs = new Map<string, number>();
  /** The indexes that were refused or dropped, each with the count of statements then. */
  #rejected: { readonly spec: IndexSpec; readonly statements: number }[] = [];
  /** The count of runs at which a statement is to be looked at again. */
  #dueAt = new WeakMap<NormalizedQuery, number>();
  #needsRoom = false;
  #statements = 0;
  #probedSize = 0;
  /** Of the indexes that it has made. */
  usedBytes = 0;

  constructor(host: TunerHost) {
    this.#host = host;
    this.#probe = new GraphProbe(host.run);
  }

  get statements(): number {
    return this.#statements;
  }

  /** `parameters` gives them as a query log would write them. It is called for few statements. */
  observe(text: string, failed: boolean, elapsedMs: number, parameters?: () => string): void {
    if (text.length > statementLengthMax) return;
    this.#workload.add(text, failed, elapsedMs, parameters);
    if (++this.#statements % (halfLifeStatements / 10) === 0) this.#workload.decay(0.5 ** 0.1);
    if (this.#statements % halfLifeStatements === 0) this.#dueAt = new WeakMap();
  }

  /** Brings the indexes in line with the workload so far. Returns whether it changed any. */
  async review(): Promise<boolean> {
    const size = this.#host.graphSize();
    if (Math.abs(size - this.#probedSize) > driftShareMax * this.#probedSize) {
      this.#probe.forget();
      this.#probedSize = size;
      this.#dueAt = new WeakMap();
    }
    const hasDropped = await this.#dropSpent();
    if (hasDropped) this.#dueAt = new WeakMap();
    const due = new Set(this.#workload.templates.filter((one) => one.count >= (this.#dueAt.get(one) ?? runsMin)));
    if (due.size === 0) return hasDropped;
    for (const template of due) this.#dueAt.set(template, runsFactor * template.count);

    this.#rejected = this.#rejected.filter(({ statements }) => this.#statements - statements < halfLifeStatements);
    const { indexes, leftOut } = await applyAdvice(this.#workload, {
      probe: this.#probe,
      namePrefix,
      budgetBytes: Math.max(0, this.#host.budgetBytes() - this.usedBytes),
      excluded: this.#rejected.map(({ spec }) => spec),
      isWanted: (template) => due.has(template),
      isDue: ({ estimate }) => estimate !== null && estimate.gainMs >= earnedShareMin * estimate.buildMs,
      onDecision: (decision, spec) => this.#note(decision, spec),
    });
    this.#needsRoom = leftOut.some(({ reason }) => reason.includes('budget'));
    if (indexes.length > 0) await this.#dropSpent();
    return hasDropped || indexes.length > 0;
  }

  #note(decision: Decision, spec: IndexSpec): void {
    const { name, statement, serves, estimate, measured = [] } = decision.index;
    if (decision.kind !== 'kept') {
      this.#rejected.push({ spec, statements: this.#statements });
      const what = decision.kind === 'refused' ? 'Could not create an automatic index' : 'Dropped an automatic index';
      return this.#host.report(what, { index: name, statement, reason: decision.reason });
    }
    if (measured.length > 0)
      this.#savedMs.set(name, Math.max(...measured.map(({ beforeMs, afterMs }) => beforeMs - afterMs)));
    const [bytes, gainMs, upkeepMs] = [estimate!.bytes, estimate!.gainMs, estimate!.upkeepMs].map(Math.round);
    const queries = serves.reduce((sum, { count }) => sum + count, 0);
    this.#host.report('Created an automatic index', { index: name, statement, queries, bytes, gainMs, upkeepMs });
  }

  /** Null for an index that is to stay. */
  #whyToDrop({ name, isFailed, readCount, commitMs }: ExistingIndex): string | null {
    if (isFailed) return 'it could not be built or kept';
    const now = { statements: this.#statements, readCount, commitMs: commitMs ?? 0 };
    const then = this.#lastPaid.get(name) ?? now;
    const reads = now.readCount - then.readCount;
    const pays =
      reads > 0 && now.commitMs - then.commitMs <= upkeepRatioMax * reads * (this.#savedMs.get(name) ?? Infinity);
    if (pays || then === now) this.#lastPaid.set(name, now);
    const unpaid = pays ? 0 : now.statements - then.statements;
    if (unpaid >= graceStatements) return 'it no longer pays';
    return this.#needsRoom && unpaid >= graceStatements / 10 ? 'the budget has no room for it' : null;
  }

  /** Drops own indexes that have failed, gone out of use or outgrown the budget, and adds up the sizes of the rest. */
  async #dropSpent(): Promise<boolean> {
    let [usedBytes, hasDropped] = [0, false];
    for (const index of (await this.#probe.indexes()).sort((a, b) => b.readCount - a.readCount)) {
      const spec = specOf(index);
      if (spec === null || nameOf(spec, namePrefix) !== index.name) continue;
      const bytes = await this.#probe.bytesOf(index);
      const isOver = usedBytes + bytes > this.#host.budgetBytes();
      const reason = isOver ? 'the budget has no room for it' : this.#whyToDrop(index);
      if (reason === null) {
        usedBytes += bytes;
        continue;
      }
      await this.#host.run(`DROP INDEX ${quoteName(index.name)} IF EXISTS`);
      if (index.isFailed || isOver || this.#lastPaid.get(index.name)!.readCount < index.readCount) {
        this.#rejected.push({ spec, statements: this.#statements });
      }
      this.#lastPaid.delete(index.name);
      this.#savedMs.delete(index.name);
      this.#host.report('Dropped an automatic index', { index: index.name, reason });
      hasDropped = true;
    }
    this.usedBytes = usedBytes;
    return hasDropped;
  }
}
