import type { OperatorOf } from '../../planner/index.js';
import { js } from '../codegen/code.js';
import type { Block } from '../codegen/flow.js';
import { box, declareLike, detach, entityOf, isEntity, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitOperators, type Next } from '../pipeline.js';

export function emitApply({ operators, variables }: OperatorOf<'apply'>, scope: Scope, stage: Stage, next: Next): void {
  if (variables === null) {
    emitOperators(operators, scope, stage, () => {});
    return next(scope);
  }
  emitOperators(operators, scope, stage, (inner) => {
    next(variables.reduce((row, variable) => row.set(variable, inner.get(variable)), scope.fork()));
  });
}

/** If the operators give no row, this jumps into their loops with nulls, so that `next` is generated only once. */
export function emitOptional(
  { operators, variables }: OperatorOf<'optional'>,
  scope: Scope,
  stage: Stage,
  next: Next,
): void {
  const [none, some, nulls] = [0, 1, 2];
  const rowsGiven = stage.int(js`${none}`);
  const declarations = stage.reserve();
  const rowPoint = stage.newPoint();
  stage.withJumps((jump, end) => {
    emitOperators(operators, scope, stage, (inner) => {
      const row = scope.fork();
      for (const variable of variables) {
        const found = detach(inner.get(variable));
        const form: Typed = isEntity(found) ? entityOf(found.type, found.code, true) : valueOf(found.code);
        const kept = stage.within(declarations, () => declareLike(form, isEntity(form) ? js`-1` : js`null`, stage));
        stage.line(js`${kept.code} = ${found.code};`);
        row.set(variable, kept);
      }
      stage.line(js`${rowsGiven} = ${some};`);
      stage.point(rowPoint);
      stage.labelled(() => next(row));
      stage.line(js`if (${rowsGiven} === ${nulls}) break ${end};`);
    });
    stage.if(js`${rowsGiven} === ${none}`, () => {
      stage.line(js`${rowsGiven} = ${nulls};`);
      jump(rowPoint);
    });
  });
}

/** The form of a union's column: a bare id if every branch gives one kind of entity, or null. */
function formOfColumn(values: readonly Typed[]): Typed {
  const present = values.filter(({ code }) => code.text !== 'null');
  const [first] = present;
  if (first === undefined || !isEntity(first) || present.some(({ type }) => type !== first.type))
    return valueOf(js`null`);
  return entityOf(
    first.type,
    js`-1`,
    values.some((value) => !isEntity(value) || value.nullable),
  );
}

/** What follows is generated once, inside the last branch. The others jump there with each row, and back. */
export function emitUnion({ branches, outputs }: OperatorOf<'union'>, scope: Scope, stage: Stage, next: Next): void {
  const declarations = stage.reserve();
  const [wayBack, rowPoint] = [stage.int(js`0`), stage.newPoint()];
  const rows: { readonly values: readonly Typed[]; readonly place: Block }[] = [];

  /** The columns' forms are known only in the last branch, so the code that sets them is filled in then. */
  const emitColumns = (): Scope =>
    outputs.reduce((row, variable, at) => {
      const form = formOfColumn(rows.map(({ values }) => values[at]));
      const column = stage.within(declarations, () => declareLike(form, form.code, stage));
      for (const { values, place } of rows) {
        const code = !isEntity(form) ? box(values[at]) : isEntity(values[at]) ? values[at].code : js`-1`;
        stage.within(place, () => stage.line(js`${column.code} = ${code};`));
      }
      return row.set(variable, column);
    }, scope.fork());

  stage.withJumps((jump) => {
    for (const [index, { operators, results }] of branches.entries()) {
      emitOperators(operators, scope, stage, (inner) => {
        rows.push({ values: results.map((variable) => inner.get(variable)), place: stage.reserve() });
        if (index < branches.length - 1) {
          const back = stage.newPoint();
          stage.line(js`${wayBack} = ${back};`);
          jump(rowPoint);
          return stage.point(back);
        }
        stage.line(js`${wayBack} = 0;`);
        stage.point(rowPoint);
        stage.labelled(() => next(emitColumns()));
        stage.if(js`${wayBack} !== 0`, () => jump(wayBack));
      });
    }
  });
}
