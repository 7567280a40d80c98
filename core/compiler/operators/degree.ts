import type { Expression } from '../../binder/index.js';
import { type Expand, type Operator, type Plan, reverseOf, unequalVariables } from '../../planner/index.js';
import { type Code, disjunction, js } from '../codegen/code.js';
import type { Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { hasType } from '../expressions/label-test.js';
import { emitGroups, emitPairs } from './adjacency.js';
import { edgeProbeOf, fromOuterEnd } from './edge-test.js';
import { hasLabels } from './expand.js';

/** An expansion whose rows are only counted, and the checks after it, which exclude some of its rows. */
export interface CountedExpansion {
  readonly expand: Expand;
  readonly exceptNode: number | null;
  readonly exceptRelationship: number | null;
  /** The step of `NOT (earlier)-->(neighbour)`: the nodes that it reaches are not counted. */
  readonly exceptLinked: Expand | null;
  /** The expansion and its checks. */
  readonly operators: readonly Operator[];
}

/** The step of `NOT (other)-->(node)`, as seen from the other node. */
function forbiddenStepOf(predicate: Expression, node: number, plan: Plan): Expand | null {
  if (predicate.kind !== 'not' || predicate.operand.kind !== 'subquery' || predicate.operand.mode !== 'exists')
    return null;
  const subquery = plan.subqueries.get(predicate.operand.query)!;
  const operators = subquery.filter(({ kind }) => kind !== 'requireEntity');
  const [step, ...more] =
    operators.length === 1 && operators[0].kind === 'countApply' && !operators[0].optional
      ? operators[0].operators
      : operators;
  if (step?.kind !== 'expand' || more.length > 0 || !step.into || step.from === step.to || step.types.length === 0)
    return null;
  // A null in any other variable of the pattern would make it false for all neighbours.
  const ends = [step.from, step.to];
  if (subquery.some((operator) => operator.kind === 'requireEntity' && !ends.includes(operator.variable))) return null;
  if (step.to === node) return step;
  return step.from === node ? { ...step, from: step.to, to: node, direction: reverseOf(step.direction) } : null;
}

/** The trailing expansion and its checks, if their rows can be counted without enumerating them. */
export function countedTailOf(operators: readonly Operator[], stage: Stage): CountedExpansion | null {
  const start = operators.findLastIndex(({ kind }) => kind !== 'filter' && kind !== 'different');
  const expand = operators[start];
  if (expand?.kind !== 'expand' || expand.closing !== null) return null;
  let [exceptNode, exceptRelationship]: (number | null)[] = [null, null];
  const otherThan = (own: number, pair: readonly number[] | null): number | null =>
    pair === null || pair[0] === pair[1] || !pair.includes(own) ? null : pair[1 - pair.indexOf(own)];

  const isPlain = !expand.into && expand.labels.length === 0 && !stage.writes;
  let exceptLinked: Expand | null = null;
  for (const check of operators.slice(start + 1)) {
    const forbidden =
      isPlain && check.kind === 'filter' ? forbiddenStepOf(check.predicate, expand.to, stage.unit.plan) : null;
    if (forbidden !== null && exceptLinked === null && forbidden.from !== expand.relationship) {
      exceptLinked = forbidden;
    } else if (check.kind === 'filter' && exceptNode === null) {
      exceptNode = otherThan(expand.to, unequalVariables(check.predicate));
      if (exceptNode === null || exceptNode === expand.relationship || expand.into) return null;
    } else if (check.kind === 'different' && exceptRelationship === null && !check.left.isList && !check.right.isList) {
      exceptRelationship = otherThan(expand.relationship, [check.left.variable, check.right.variable]);
      if (exceptRelationship === null || expand.into) return null;
    } else {
      return null;
    }
  }
  return { expand, exceptNode, exceptRelationship, exceptLinked, operators: operators.slice(start) };
}

/** Whether the relationship is part of the counted degree, and was not already subtracted with `exceptNode`. */
function isAmongCounted(expand: Expand, from: Code, relationship: Code, exceptNode: Code | null, stage: Stage): Code {
  const table = stage.table('relationship');
  const start = stage.int(js`relationshipStart(${table}, ${relationship})`);
  const end = stage.int(js`relationshipEnd(${table}, ${relationship})`);
  const leads = (near: Code, far: Code): Code => js`${near} === ${from} && ${far} !== ${exceptNode ?? -1}`;
  const ways = { out: [leads(start, end)], in: [leads(end, start)], both: [leads(start, end), leads(end, start)] };
  const fits =
    expand.types.length === 0 ? js`true` : disjunction(expand.types.map((type) => hasType(relationship, type, stage)));
  return js`${disjunction(ways[expand.direction])} && ${fits}`;
}

function emitEdgeCount(expand: Expand, scope: Scope, stage: Stage): Code {
  const [from, to] = [scope.id(expand.from), scope.id(expand.to)];
  const probe = edgeProbeOf(expand, stage);
  if (probe !== null) return stage.int(js`${probe}.count(${from}, ${to})`);
  const count = stage.int(js`0`);
  emitGroups({ ...expand, node: from }, stage, ({ group, skippedNeighbour }) => {
    stage.line(js`if (${to} !== ${skippedNeighbour ?? -1}) ${count} += countNeighbour(${group}, ${to});`);
  });
  return count;
}

/**
 * Counts an expansion's rows as the degree minus the exclusions. It reads the list only for a label or edge test. The
 * excluded variables must hold bare ids.
 */
export function emitExpansionCount(
  { expand, exceptNode, exceptRelationship, exceptLinked }: CountedExpansion,
  scope: Scope,
  stage: Stage,
): Code {
  if (expand.into) return emitEdgeCount(fromOuterEnd(expand, scope), scope, stage);
  const [from, count] = [scope.id(expand.from), stage.int(js`0`)];
  const [node, relationship] = [exceptNode, exceptRelationship].map((id) => (id === null ? null : scope.id(id)));
  const step = { ...expand, node: from };

  const bySubtracting = (): void => {
    emitGroups(step, stage, ({ group, skippedNeighbour: skipped }) => {
      stage.line(js`${count} += groupDegree(${group});`);
      if (skipped !== null) stage.line(js`if (${skipped} >= 0) ${count} -= countNeighbour(${group}, ${skipped});`);
      if (node !== null)
        stage.line(js`if (${node} !== ${skipped ?? -1}) ${count} -= countNeighbour(${group}, ${node});`);
    });
    if (relationship !== null)
      stage.line(js`if (${isAmongCounted(expand, from, relationship, node, stage)}) ${count}--;`);
  };
  const byReading = (): void =>
    emitGroups(step, stage, (group) =>
      emitPairs(group, stage, (neighbour, id) => {
        const isKept = js`${neighbour} !== ${node ?? -1} && ${id} !== ${relationship ?? -1}`;
        stage.line(js`if (${isKept} && ${hasLabels(expand, neighbour, stage)}) ${count}++;`);
      }),
    );
  const byProbing = (linked: Expand): void =>
    emitGroups(step, stage, ({ group, skippedNeighbour }) => {
      const excepted = [skippedNeighbour, node, relationship].map((id) => id ?? js`-1`);
      stage.burn(js`1 + groupDegree(${group})`);
      stage.line(
        js`${count} += ${edgeProbeOf(linked, stage)!}.countUnlinked(${scope.id(linked.from)}, ${group}, ${excepted});`,
      );
    });
  if (exceptLinked !== null) byProbing(exceptLinked);
  else if (expand.labels.length === 0) bySubtracting();
  else byReading();
  return count;
}
