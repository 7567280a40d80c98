import type { Expression, VariableId } from '../../binder/index.js';
import { DONE, type SearchSpec } from '../../paths/index.js';
import { type Search, type SearchLink, searchTalliesOf } from '../../planner/index.js';
import type { CompiledFilters, StageFunction } from '../../runtime/index.js';
import { type Code, js } from '../codegen/code.js';
import { box, entityOf, Scope, valueOf } from '../codegen/scope.js';
import { Stage } from '../codegen/stage.js';
import { emitValue } from '../expressions/expression.js';
import { emitTruth } from '../expressions/logic.js';
import type { Next } from '../pipeline.js';
import { sourcesOf } from './search-sources.js';

/** More fuel than a time slice has, so that a TICK from the search always ends the slice. */
const tickFuel = 1 << 20;

function bindElements(
  scope: Scope,
  elements: readonly VariableId[],
  idAt: (element: number) => Code,
  stage: Stage,
): Scope {
  elements.forEach((variable, at) =>
    scope.set(variable, entityOf(at % 2 === 0 ? 'node' : 'relationship', stage.int(idAt(at)))),
  );
  return scope;
}

/** Leaves `label` unless all predicates are true. */
function emitRequire(predicates: readonly Expression[], scope: Scope, stage: Stage, label: Code): void {
  for (const predicate of predicates)
    stage.line(js`if (${emitTruth(predicate, scope, stage)} !== true) break ${label};`);
}

/** Compiles a search's filters, each to a function of its own. */
class FilterCompiler {
  /** Whether some filter can pause. `FilterFrame` may abandon such a filter, so results must be checked again. */
  mayPause = false;

  constructor(
    readonly search: Search,
    readonly outer: Stage,
  ) {}

  all(): CompiledFilters {
    const { links, junctions, nodes, endPredicates, spec } = this.search;
    const filters = {
      links: links.map(({ elements, stepPredicates, repetitionPredicates }) => ({
        steps: stepPredicates.map((predicates, step) => this.#one(predicates, elements.slice(2 * step, 2 * step + 3))),
        repetition: this.#one(repetitionPredicates, elements),
      })),
      junctions: junctions.map((predicates, at) => this.#one(predicates, [nodes[at + 1]])),
    };
    // Later operators test the end node anyway, so its filter never calls for a recheck.
    const { mayPause } = this;
    const end = this.#one(endPredicates, [nodes.at(spec.fromRight ? 0 : -1)!]);
    this.mayPause = mayPause;
    return { ...filters, end };
  }

  #one(predicates: readonly Expression[], elements: readonly VariableId[]): StageFunction | null {
    if (predicates.length === 0) return null;
    const stage = new Stage(this.outer.unit, this.outer.writes);
    const scope = new Scope();
    this.search.given.forEach((variable, at) => scope.set(variable, valueOf(stage.hoist(js`frame.row[${at}]`))));
    stage.line(js`frame.verdict = false;`);
    stage.labelled((fails) => {
      emitRequire(
        predicates,
        bindElements(scope, elements, (at) => js`frame.ids[${at}]`, stage),
        stage,
        fails,
      );
      stage.line(js`frame.verdict = true;`);
    });
    this.mayPause ||= stage.mayPause;
    return stage.unit.link([stage.render()])[0];
  }
}

function emitStart(search: Search, run: Code, scope: Scope, stage: Stage): void {
  const { nodes, spec, into, origin, given, taken, lengthBounds } = search;
  const [from, to] = spec.fromRight ? [nodes.at(-1)!, nodes[0]] : [nodes[0], nodes.at(-1)!];
  if (origin === 'shortestPath' && spec.links[0].min > 0) {
    stage.line(js`if (${scope.id(from)} === ${scope.id(to)}) throw sameEndsError();`);
  }
  const bounds = lengthBounds.map(
    ({ value, inclusive }) => js`lengthBound(${emitValue(value, scope, stage)}, ${inclusive})`,
  );
  const inputs = [
    js`graph`,
    scope.id(from),
    into ? scope.id(to) : js`-1`,
    js`[${given.map((variable) => box(scope.get(variable)))}]`,
    taken.length === 0 ? js`null` : js`[${taken.map(({ variable }) => scope.get(variable).code)}]`,
    js`Math.min(${bounds})`,
  ];
  stage.line(js`${run}.start(${inputs});`);
}

/** Binds the variables inside the path, and gives each link's trail. */
function emitParts({ links, nodes }: Search, run: Code, row: Scope, stage: Stage): Code[] {
  stage.line(js`${run}.split();`);
  return links.map(({ elements, trail, groups }, at) => {
    const link = stage.declare(js`${run}.links[${at}]`);
    if (at > 0) row.set(nodes[at], entityOf('node', stage.int(js`${link}.elementAt(0, 0)`)));
    if (trail === null) row.set(elements[1], entityOf('relationship', stage.int(js`${link}.relationshipAt(0)`)));
    else row.set(trail, { type: 'trail', code: link });
    for (const { inner, list } of groups) row.set(list, valueOf(js`${link}.group(${elements.indexOf(inner)})`));
    return link;
  });
}

/** Binds the path's inner variables to null. Nothing reads them, but a hash join stores all of its build side's. */
function bindNothing({ links, nodes }: Search, row: Scope): Code[] {
  const inner = links.flatMap(({ trail, elements, groups }) => [
    trail ?? elements[1],
    ...groups.map(({ list }) => list),
  ]);
  for (const variable of [...nodes.slice(1, -1), ...inner]) row.set(variable, valueOf(js`null`));
  return [];
}

/** Breaks out of `label` unless the result passes the residual predicates and, with `isRechecked`, the filters too. */
function emitResidualCheck(
  search: Search,
  trails: Code[],
  isRechecked: boolean,
  row: Scope,
  stage: Stage,
  label: Code,
): void {
  const predicatesOf = (link: SearchLink): Expression[] => [
    ...(isRechecked ? [...link.stepPredicates.flat(), ...link.repetitionPredicates] : []),
    ...link.residualPredicates,
  ];
  search.links.forEach((link, at) => {
    if (predicatesOf(link).length === 0) return;
    stage.count(js`${trails[at]}.length / ${link.stepPredicates.length}`, (repetition) => {
      const inner = bindElements(
        row.fork(),
        link.elements,
        (element) => js`${trails[at]}.elementAt(${repetition}, ${element})`,
        stage,
      );
      emitRequire(predicatesOf(link), inner, stage, label);
    });
  });
  emitRequire(
    [...(isRechecked ? search.junctions.flat() : []), ...search.residualPredicates],
    row.fork(),
    stage,
    label,
  );
}

export function emitSearch(search: Search, scope: Scope, stage: Stage, next: Next): void {
  const compiler = new FilterCompiler(search, stage);
  const filters = stage.constant(compiler.all());
  const hasResidual = search.spec.hasResidual || compiler.mayPause;
  const spec: SearchSpec = { ...search.spec, hasResidual };
  const count = emitValue(search.count, scope, stage);
  const sources = stage.constant(sourcesOf(search, stage.unit));
  const run = stage.declare(
    stage.kept(js`new PathRun(frame, ${stage.constant(spec)}, ${filters}, ${count}, ${sources})`),
  );
  emitStart(search, run, scope, stage);
  stage.loop({ fuel: null }, (loop) => {
    const end = stage.int(js`${run}.search.next()`);
    const note = stage.unit.options.profile ? stage.unit.plan.notes.get(search) : undefined;
    if (note !== undefined)
      stage.line(js`${run}.tally(frame.rowCounts, ${searchTalliesOf(stage.unit.plan, note.id)});`);
    stage.line(js`if (${end} === ${DONE}) break ${loop};`);
    stage.burn(js`${end} < 0 ? ${tickFuel} : 1`);
    stage.line(js`if (${end} < 0) continue ${loop};`);
    const row = scope.fork();
    if (!search.into) row.set(search.nodes.at(spec.fromRight ? 0 : -1)!, entityOf('node', end));
    const trails = hasResidual || spec.needs !== 'ends' ? emitParts(search, run, row, stage) : bindNothing(search, row);
    if (hasResidual) {
      stage.labelled((accepted) => {
        stage.labelled((fails) => {
          emitResidualCheck(search, trails, compiler.mayPause, row, stage, fails);
          stage.line(js`break ${accepted};`);
        });
        stage.line(js`${run}.search.reject(); continue ${loop};`);
      });
    }
    next(row);
  });
}
