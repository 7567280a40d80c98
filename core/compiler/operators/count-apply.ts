import type { CountApply, Operator, StoredCount } from '../../planner/index.js';
import { INCOMING, OUTGOING } from '../../store/index.js';
import { type Code, js } from '../codegen/code.js';
import type { Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitOperators, type Next } from '../pipeline.js';
import { emitRowTally } from '../profile.js';
import { countedTailOf, emitExpansionCount } from './degree.js';
import { emitForkCount, forkAtEndOf } from './fork-count.js';
import { emitPathIndexCount, isCountable } from './path-index.js';
import { emitSeekCount } from './seek.js';

/**
 * Trailing operators whose rows can be counted without enumerating them. `emit` gives null if the row rules that out.
 */
interface Countable {
  readonly operators: readonly Operator[];
  emit(row: Scope): Code | null;
}

function countableEndOf(operators: readonly Operator[], mode: CountApply['mode'], stage: Stage): Countable | null {
  const last = operators.at(-1);
  if (last?.kind === 'pathIndex' && isCountable(last)) {
    return { operators: [last], emit: (row) => emitPathIndexCount(last, row, stage) };
  }
  if (last?.kind === 'indexSeek' && mode === 'count') {
    return { operators: [last], emit: (row) => emitSeekCount(last, row, stage) };
  }
  const fork = forkAtEndOf(operators, stage);
  if (fork !== null) return { operators: fork.operators, emit: (row) => emitForkCount(fork, row, stage) };
  const tail = countedTailOf(operators, stage);
  // With a label or edge test, counting reads the whole adjacency list, but `exists` can stop at the first match.
  if (tail === null || (mode === 'exists' && (tail.expand.labels.length > 0 || tail.exceptLinked !== null)))
    return null;
  const emit = (row: Scope): Code | null => {
    const nodes = [tail.exceptNode ?? [], tail.exceptLinked?.from ?? []].flat().map((variable) => row.get(variable));
    return nodes.every((node) => node.type === 'node' && !node.nullable) ? emitExpansionCount(tail, row, stage) : null;
  };
  return { operators: tail.operators, emit };
}

/** The number of rows that operators give. In `exists` mode it stops at the first, and only zero is exact. It also stops once it is above `enough`. */
export function emitRowCount(
  operators: readonly Operator[],
  mode: CountApply['mode'],
  scope: Scope,
  stage: Stage,
  enough: Code | undefined = mode === 'exists' ? js`0` : undefined,
): Code {
  const total = stage.declare(js`0`, 'number');
  const end = countableEndOf(operators, enough === undefined ? mode : 'exists', stage);
  stage.labelled((found) => {
    const add = (row: Scope, rows: Code): void => {
      stage.line(js`${total} += ${row.weight === null ? rows : js`${row.weight} * ${rows}`};`);
      if (enough !== undefined) stage.line(js`if (${total} > ${enough}) break ${found};`);
    };
    emitOperators(operators.slice(0, operators.length - (end?.operators.length ?? 0)), scope, stage, (row) => {
      if (end === null) return add(row, js`1`);
      const rows = end.emit(row);
      if (rows === null) return emitOperators(end.operators, row, stage, () => add(row, js`1`));
      for (const operator of end.operators) emitRowTally(operator, rows, stage);
      add(row, rows);
    });
  });
  return total;
}

function emitMemoizedCount({ operators, mode, memo }: CountApply, scope: Scope, stage: Stage): Code {
  if (memo === null) return emitRowCount(operators, mode, scope, stage);
  const table = stage.hoist(stage.kept(js`new NodeMemo(${stage.memory})`));
  const key = memo === 'once' ? js`0` : scope.id(memo);
  const count = stage.declare(js`${table}.get(${key})`, 'number');
  stage.if(js`${count} < 0`, () => {
    stage.line(js`${table}.set(${key}, (${count} = ${emitRowCount(operators, mode, scope, stage)}));`);
  });
  return count;
}

export function emitCountApply(apply: CountApply, scope: Scope, stage: Stage, next: Next): void {
  const count = emitMemoizedCount(apply, scope, stage);
  if (apply.optional) stage.line(js`if (${count} === 0) ${count} = 1;`);
  stage.if(js`${count} > 0`, () => next(apply.mode === 'count' ? scope.weighted(count, stage) : scope));
}

export function emitStoredCount({ label, step }: StoredCount, scope: Scope, stage: Stage, next: Next): void {
  const token = (kind: 'labels' | 'types', name: string | null): Code =>
    name === null ? js`null` : stage.token(kind, name);
  const count = stage.declare(
    step === null
      ? js`storedNodeCount(graph, ${token('labels', label)})`
      : js`storedStepCount(graph, ${token('labels', label)}, ${token('types', step.type)}, ${step.direction === 'out' ? OUTGOING : INCOMING})`,
    'number',
  );
  stage.if(js`${count} > 0`, () => next(scope.weighted(count, stage)));
}
