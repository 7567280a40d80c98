import type { Operator } from '../../planner/index.js';
import { js } from '../codegen/code.js';
import { integerOf, type Scope } from '../codegen/scope.js';
import { emitExpression, emitValue } from '../expressions/expression.js';
import { emitItems } from '../expressions/iteration.js';
import { emitIf } from '../expressions/logic.js';
import type { Next, Pipeline } from '../pipeline.js';
import { emitApply, emitOptional, emitUnion } from './apply.js';
import { emitBatches } from './batches.js';
import { emitCountApply, emitStoredCount } from './count-apply.js';
import { emitCreate } from './create.js';
import { emitDistinct } from './distinct.js';
import { emitEndpoints, emitExpand } from './expand.js';
import { emitLoadCsv, emitProcedure } from './external.js';
import { emitHashJoin } from './hash-join.js';
import { emitFirstRuns, emitLimit, emitSkip } from './limit.js';
import { emitMerge } from './merge.js';
import { emitMorsel } from './morsel.js';
import { emitPathIndexRead } from './path-index.js';
import { emitDifferent, emitRepeat } from './repeat.js';
import { emitIdSeek, emitNodeScan, emitRelationshipScan, emitRequireEntity, emitTableSeek } from './scan.js';
import { emitSearch } from './search.js';
import { emitIndexSeek } from './seek.js';
import { emitDeferredSet, emitDelete, emitSetItems } from './update.js';
import { emitViewRead } from './view.js';

type Streaming = Exclude<Operator, { readonly kind: 'aggregate' | 'sort' | 'eager' }>;

/** Emits an operator that gives its rows as it finds them. */
export function emitOperator(operator: Streaming, scope: Scope, pipeline: Pipeline, next: Next): void {
  const { stage } = pipeline;
  switch (operator.kind) {
    case 'nodeScan':
      return emitNodeScan(operator, scope, stage, next);
    case 'morsel':
      return emitMorsel(operator, scope, pipeline, next);
    case 'relationshipScan':
      return emitRelationshipScan(operator, scope, stage, next);
    case 'tableSeek':
      return emitTableSeek(operator, scope, stage, next);
    case 'idSeek':
      return emitIdSeek(operator, scope, stage, next);
    case 'indexSeek':
      return emitIndexSeek(operator, scope, pipeline, next);
    case 'pathIndex':
      return emitPathIndexRead(operator, scope, stage, next);
    case 'view':
      return emitViewRead(operator, scope, pipeline, next);
    case 'weight':
      return next(scope.nested().set(operator.variable, integerOf(scope.weight ?? js`1`)));
    case 'requireEntity':
      return emitRequireEntity(operator, scope, stage, next);
    case 'expand':
      return emitExpand(operator, scope, stage, next);
    case 'endpoints':
      return emitEndpoints(operator, scope, stage, next);
    case 'repeat':
      return emitRepeat(operator, scope, stage, next);
    case 'search':
      return emitSearch(operator, scope, stage, next);
    case 'different':
      return emitDifferent(operator, scope, stage, next);
    case 'acyclic':
      return stage.if(js`isAcyclic(${emitValue(operator.path, scope, stage)})`, () => next(scope));
    case 'hashJoin':
      return emitHashJoin(operator, scope, stage, next);
    case 'countApply':
      return emitCountApply(operator, scope, stage, next);
    case 'storedCount':
      return emitStoredCount(operator, scope, stage, next);
    case 'filter':
      return emitIf(operator.predicate, scope, stage, () => next(scope));
    case 'project':
      for (const { variable, expression } of operator.items)
        scope.set(variable, emitExpression(expression, scope, stage));
      return next(scope);
    case 'unwind':
      return emitItems(operator.list, scope, stage).forEach((item) => next(scope.set(operator.variable, item)));
    case 'distinct':
      return emitDistinct(operator, scope, pipeline, next);
    case 'skip':
      return emitSkip(operator, scope, pipeline, next);
    case 'limit':
      return emitLimit(operator, scope, pipeline, next);
    case 'firstRuns':
      return emitFirstRuns(operator, scope, pipeline, next);
    case 'apply':
      return emitApply(operator, scope, stage, next);
    case 'optional':
      return emitOptional(operator, scope, stage, next);
    case 'union':
      return emitUnion(operator, scope, stage, next);
    case 'procedure':
      return emitProcedure(operator, scope, stage, next);
    case 'loadCsv':
      return emitLoadCsv(operator, scope, stage, next);
    case 'batches':
      return emitBatches(operator, scope, pipeline, next);
    case 'create':
      emitCreate(operator.elements, scope, stage);
      return next(scope);
    case 'merge':
      return emitMerge(operator, scope, stage, next);
    case 'set':
      if (operator.pending === undefined) emitSetItems(operator.items, scope, stage);
      else emitDeferredSet(operator, operator.pending, scope, pipeline);
      return next(scope);
    case 'delete':
      emitDelete(operator, scope, stage);
      return next(scope);
  }
}
