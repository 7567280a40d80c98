/* What the upkeep of a view costs the writes of a workload. */

import type { Expression, Name, VariableId } from '../../binder/index.js';
import type { ChangeCost, EntityKind, ViewProgram } from '../../index/index.js';
import {
  bodyOfMatch,
  defaultPlannerOptions,
  labelsAskedOf,
  millisPerUnit,
  type Operator,
  planQuery,
  viewGroupingCost,
  viewMergeCost,
  visitQuery,
} from '../../planner/index.js';
import { type Graph, INCOMING, OUTGOING } from '../../store/index.js';
import type { BoundWork } from './statements.js';

/** So many changes of one kind. */
interface Change {
  readonly count: number;
  readonly entity: EntityKind;
  /** The labels of the nodes or the possible types of the relationships, as far as they are known. */
  readonly names: readonly string[];
  /** A null name stands for any. */
  readonly of: 'lifetime' | { readonly facet: 'labels' | 'keys'; readonly name: string | null };
}

/** Some writes, and the time that they take without the views in question. */
export interface WriteLoad {
  readonly changes: readonly Change[];
  readonly millis: number;
  /** Whether these are the workload's own. */
  readonly isLogged: boolean;
}

/** What a client waits for a write beyond the time that the server logs. */
const protocolMillis = 0.5;
/** What it waits in all for a small transaction that is synced to disk. */
const millisPerUnloggedChange = 1.5;

/** A run's changes beyond its first few share its searches, its pages and often its groups, and so cost only a share. */
const [dearChangesMax, laterChangeShare] = [8, 0.2];

/** One run's change, as so many single ones over all runs. */
function inRuns(change: Change, runs: number): Change {
  const dear = Math.min(change.count, dearChangesMax);
  return { ...change, count: runs * (dear + laterChangeShare * (change.count - dear)) };
}

/** Those of one run. */
function changesOf({ binding, inputs }: BoundWork, graph: Graph): Change[] {
  const plan = planQuery(binding.statement, graph, {
    ...defaultPlannerOptions,
    hypotheticalViews: [],
    inputs: inputs[0],
  });
  const known = new Map<VariableId, Pick<Change, 'entity' | 'names'>>();
  const namesOf = (names: readonly Name[]): string[] => names.filter((name) => typeof name === 'string');
  visitQuery(binding.statement.query, {
    clause(clause) {
      const paths = clause.kind === 'match' ? clause.paths : clause.kind === 'merge' ? [clause.pattern] : [];
      const { nodes, edges, conditions } = bodyOfMatch({
        kind: 'match',
        paths,
        where: null,
        optional: false,
        repeatable: false,
      });
      for (const node of nodes)
        if (!known.has(node)) known.set(node, { entity: 'node', names: labelsAskedOf(node, conditions) });
      for (const { link } of edges)
        if (link.kind === 'relationship') known.set(link.variable, { entity: 'relationship', names: link.types });
    },
  });
  const changes: Change[] = [];
  const noteOperator = (operator: Operator, rows: number): void => {
    const note = (subject: Expression, of: Change['of']): void => {
      const target = known.get(subject.kind === 'variable' ? subject.variable : -1);
      if (target !== undefined) changes.push({ ...target, of, count: rows });
    };
    for (const element of operator.kind === 'create' || operator.kind === 'merge' ? operator.elements : []) {
      const names = namesOf(element.kind === 'node' ? element.labels : [element.type]);
      changes.push({ entity: element.kind, names, of: 'lifetime', count: rows });
    }
    for (const item of operator.kind === 'set' ? operator.items : operator.kind === 'merge' ? operator.onMatch : []) {
      const names = 'labels' in item ? item.labels : [item.kind === 'property' ? item.key : null];
      for (const name of names)
        note(item.subject, {
          facet: 'labels' in item ? 'labels' : 'keys',
          name: typeof name === 'string' ? name : null,
        });
    }
    for (const target of operator.kind === 'delete' ? operator.targets : []) {
      note(target, 'lifetime');
      const node = known.get(target.kind === 'variable' ? target.variable : -1);
      if (node?.entity === 'node') changes.push(...detachments(node.names[0], rows, graph));
    }
    for (const inner of 'operators' in operator ? operator.operators : [])
      noteOperator(inner, plan.notes.get(inner)?.estimatedRows ?? rows);
  };
  for (const operator of plan.operators) noteOperator(operator, plan.notes.get(operator)?.estimatedRows ?? 1);
  return changes;
}

/** The relationships that go with so many nodes of a label. */
function detachments(labelName: string | undefined, nodes: number, graph: Graph): Change[] {
  const label = labelName === undefined ? -1 : graph.tokens.labels.idOf(labelName);
  return graph.tokens.types.names.map((name, type) => {
    const degree =
      (graph.stepCount(label, type, OUTGOING) + graph.stepCount(label, type, INCOMING)) /
      Math.max(1, graph.labelCount(label));
    return { entity: 'relationship', names: [name], of: 'lifetime', count: nodes * degree };
  });
}

/**
 * The workload's writes as one load, and a new relationship of each type as a load of its own. Those stand for the writes
 * that the workload lacks. They may take longer the rarer the type is, and much longer if the workload has writes.
 */
export function writeLoadsOf(workload: readonly BoundWork[], graph: Graph): WriteLoad[] {
  // A statement that ran only once is an import or a repair, and no part of the traffic.
  const writes = workload.filter(({ binding, count }) => (binding.type === 'w' || binding.type === 'rw') && count > 1);
  const counts = graph.tokens.types.names.map((_, type) => Math.max(1, graph.typeCount(type)));
  const commonest = counts.reduce((most, count) => Math.max(most, count), 1);
  const unlogged = graph.tokens.types.names.map((name, type): WriteLoad => ({
    changes: [{ entity: 'relationship', names: [name], of: 'lifetime', count: 1 }],
    isLogged: false,
    millis: millisPerUnloggedChange * (commonest / counts[type]) ** 0.75 * (writes.length === 0 ? 1 : 4),
  }));
  if (writes.length === 0) return unlogged;
  const millis = writes.reduce((sum, { count, meanMillis }) => sum + count * (meanMillis + protocolMillis), 0);
  return [
    {
      changes: writes.flatMap((work) => changesOf(work, graph).map((change) => inRuns(change, work.count))),
      millis,
      isLogged: true,
    },
    ...unlogged,
  ];
}

function concerns({ entity, names, of }: Change, cost: ChangeCost): boolean {
  if (entity !== cost.entity) return false;
  if (names.length > 0 && cost.names.length > 0 && !names.some((name) => cost.names.includes(name))) return false;
  if (of === 'lifetime') return cost.byLifetime;
  const read = cost[of.facet];
  return read === 'any' || (of.name === null ? read.length > 0 : read.includes(of.name));
}

/** The time that one change of each kind takes a commit. `rows` are those that a search of the whole view gives. */
export function changeMillisOf(program: ViewProgram, rows: number, graph: Graph): (readonly [ChangeCost, number])[] {
  // A group that changes is taken out of each later table and put in again.
  const merges = program.tables.reduce((sum, { aggregates }, at) => {
    const valueTables = aggregates.filter(({ name, distinct }) => distinct || name === 'min' || name === 'max').length;
    return sum + (1 + valueTables) * (at > 0 && program.tables[at - 1].isGrouping ? 2 : 1);
  }, 0);
  const rowMillis = (viewGroupingCost + merges * viewMergeCost) * millisPerUnit;
  return program
    .changeCosts(graph)
    .map((cost) => [
      cost,
      cost.searchMillis + (cost.findsRows ? (rows / Math.max(1, cost.population)) * rowMillis : 0),
    ]);
}

/** By how large a share a view slows each load down. */
export function slowdownsOf(
  changeMillis: readonly (readonly [ChangeCost, number])[],
  loads: readonly WriteLoad[],
): number[] {
  return loads.map(({ changes, millis }) => {
    let added = 0;
    for (const change of changes) {
      // A changed value takes its matches away and brings them again.
      for (const [cost, each] of changeMillis)
        if (concerns(change, cost)) added += change.count * each * (change.of === 'lifetime' ? 1 : 2);
    }
    return added / millis;
  });
}
