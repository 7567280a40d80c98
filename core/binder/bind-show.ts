import type { Expression as Syntax, ShowClause, TerminateClause } from '../../grammar/index.js';
import { unsupportedError } from '../errors/index.js';
import { bindAs, bindPredicate } from './bind-expression.js';
import { bindOrdering } from './bind-ordering.js';
import { bindYield, yieldAll, type Yielded } from './bind-procedure.js';
import type { Expression, MapEntry } from './bound-expression.js';
import type { Scope } from './scope.js';
import { either, listType, T } from './static-type.js';

const names = either(T.string, listType(T.string));

/** The hidden procedure behind a command, and the settings that it is given as one map. */
function targetOf(syntax: ShowClause | TerminateClause): { name: string; settings: object } {
  if (syntax.kind === 'terminate') return { name: 'magpie.terminate.transactions', settings: { ids: syntax.ids } };
  const { of, ...settings } = syntax.subject;
  return { name: `magpie.show.${variantOf(syntax.subject) ?? of}`, settings };
}

/** A form of a command that has columns of its own has a procedure of its own. */
function variantOf(subject: ShowClause['subject']): string | null {
  if (subject.of === 'indexes' && ['PATH', 'REACHABILITY', 'VIEW'].includes(subject.type ?? '')) return 'pathIndexes';
  if (subject.of === 'databases' && subject.only !== undefined) return 'oneDatabase';
  if (subject.of === 'users' && subject.withAuth) return 'usersWithAuth';
  if (subject.of === 'roles' && subject.withUsers) return 'rolesWithUsers';
  if (subject.of === 'privileges' && subject.form !== 'columns') return 'privilegeCommands';
  if (subject.of === 'privileges' && subject.holders === 'users') return 'userPrivileges';
  return null;
}

/** SHOW and TERMINATE are calls of hidden procedures, so that YIELD, WHERE and RETURN mean what they always do. */
export function bindCommand(scope: Scope, syntax: ShowClause | TerminateClause): Yielded {
  const { context } = scope;
  const { name, settings } = targetOf(syntax);
  const definition = context.options.procedures.find(name, context.version);
  if (definition === undefined) throw unsupportedError('This command is not supported by this database');
  const entries = Object.entries(settings).flatMap(
    ([key, setting]: [string, Syntax | string | boolean | undefined]): MapEntry[] => {
      if (setting === undefined) return [];
      const value: Expression =
        typeof setting === 'object' ? bindAs(scope, setting, names).expression : { kind: 'literal', value: setting };
      return [{ key, value }];
    },
  );
  const all = definition.outputs.map((output) => output.name);
  const written = syntax.yield;
  const shown = written === undefined ? (definition.defaultOutputs ?? all) : all;
  const items = written === undefined || written.star ? yieldAll(shown, syntax) : written.items;
  const yielded = bindYield(scope, definition, [{ kind: 'map', entries }], items, false);
  // The command's own ORDER BY and WHERE also see a column under its name before AS.
  const own = scope.child();
  items.forEach(({ column: { name: original } }, at) => {
    if (scope.find(original) === undefined) own.set(original, yielded.columns[at].declared);
  });
  if (written !== undefined) yielded.clauses.push(...bindOrdering(own, written));
  const where = syntax.where ?? written?.where;
  if (where !== undefined) yielded.clauses.push({ kind: 'filter', predicate: bindPredicate(own, where) });
  return yielded;
}
