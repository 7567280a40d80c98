import * as P from '../generated/CypherParser.js';
import { T } from '../scan/vocabulary.js';
import type {
  Clause,
  Expression,
  IndexType,
  ShowClause,
  ShowSubject,
  TerminateClause,
  Text,
  Yield,
} from '../syntax/index.js';
import { buildExpressions, buildWhere } from './operators.js';
import { buildYield } from './projections.js';
import { type Source, spanOf } from './source.js';
import { qualifiedName } from './subqueries.js';

const constraintTypes = new Map<number, 'unique' | 'key' | 'exists' | 'type'>([
  [T.UNIQUE, 'unique'],
  [T.UNIQUENESS, 'unique'],
  [T.KEY, 'key'],
  [T.EXIST, 'exists'],
  [T.EXISTENCE, 'exists'],
  [T.TYPE, 'type'],
]);

export function buildDatabaseName(source: Source, context: P.DatabaseNameContext): Text {
  return context._name ? qualifiedName(source, context._name).name : source.parameter(context._parameter);
}

function buildFilters(
  source: Source,
  { _yielded: yielded, _filter: filter }: P.ShowClauseContext | P.TerminateClauseContext,
): { yield?: Yield; where?: Expression } {
  return {
    yield: yielded && buildYield(source, yielded._yielded!, yielded._order, yielded._filter),
    where: buildWhere(source, filter),
  };
}

export function buildShow(source: Source, context: P.ShowClauseContext): ShowClause {
  return {
    kind: 'show',
    subject: buildSubject(source, context._subject!),
    ...buildFilters(source, context),
    ...spanOf(context),
  };
}

export function buildTerminate(source: Source, context: P.TerminateClauseContext): TerminateClause {
  return {
    kind: 'terminate',
    ids: buildNames(source, context._ids!),
    ...buildFilters(source, context),
    ...spanOf(context),
  };
}

/** Cypher 5 lets SHOW and TERMINATE be followed only by each other, and by a RETURN if they have a YIELD. */
export function checkShowSequence(source: Source, clauses: readonly Clause[]): void {
  if (source.language === '25' || !clauses.some((clause) => clause.kind === 'show' || clause.kind === 'terminate'))
    return;
  clauses.forEach((clause, i) => {
    if (clause.kind === 'show' || clause.kind === 'terminate' || (clause.kind === 'use' && i === 0)) return;
    if (clause.kind !== 'return') source.needsCypher25('mixing SHOW or TERMINATE with other clauses', clause.start);
    else if (!(clauses[i - 1] as ShowClause | undefined)?.yield)
      source.fail("Invalid input 'RETURN': it needs a YIELD before it", clause.start);
  });
}

function buildNames(source: Source, context: P.ExpressionListContext): Expression {
  const elements = buildExpressions(source, context);
  if (elements.length === 1) return elements[0];
  const other = elements.find((element) => element.kind !== 'string');
  if (other) source.fail('Invalid input: expected strings, or a single expression', other.start);
  return { kind: 'list', elements, ...spanOf(context) };
}

function buildExecutableBy(source: Source, context: P.ExecutableByContext | undefined): string | true | undefined {
  return context && (context._user ? source.nameText(context._user) : true);
}

function buildPrivileges(
  source: Source,
  holders: 'roles' | 'users',
  { _commands: commands, _revoke: revoke }: P.PrivilegeFormContext,
  list: P.TextListContext | undefined,
): ShowSubject {
  if (commands && !/^COMMANDS?$/.test(source.keyword(commands)))
    source.fail('Invalid input: expected COMMANDS', commands.start);
  const elements = list?._texts.map((token): Expression => {
    const text = source.textOf(token);
    return typeof text === 'string' ? { kind: 'string', value: text, ...spanOf(list) } : text;
  });
  const names: Expression | undefined = list && { kind: 'list', elements: elements!, ...spanOf(list) };
  return { of: 'privileges', holders, names, form: revoke ? 'revokeCommands' : commands ? 'commands' : 'columns' };
}

function buildSubject(source: Source, context: P.ShowSubjectContext): ShowSubject {
  if (context instanceof P.ShowViewsContext) return { of: 'indexes', type: 'VIEW' };
  if (context instanceof P.ShowIndexesContext) {
    const type = context._type_;
    if (type?.type === T.BTREE) source.removed('`SHOW BTREE INDEXES` is now written `SHOW RANGE INDEXES`', type.start);
    return { of: 'indexes', type: type ? (source.keyword(type).replace('BTREE', 'RANGE') as IndexType) : undefined };
  }
  if (context instanceof P.ShowConstraintsContext) {
    const type = constraintTypes.get(context._type_?.type ?? 0);
    if (type === (context._property ? 'key' : 'type'))
      source.fail('Invalid input: expected KEY or PROPERTY TYPE', context._type_!.start);
    const entity = context._entity ? (context._entity.type === T.NODE ? 'node' : 'relationship') : undefined;
    return { of: 'constraints', entity, type };
  }
  if (context instanceof P.ShowFunctionsContext) {
    const origin = context._builtIn ? 'builtIn' : context._userDefined ? 'userDefined' : undefined;
    return { of: 'functions', origin, executableBy: buildExecutableBy(source, context._executable) };
  }
  if (context instanceof P.ShowProceduresContext)
    return { of: 'procedures', executableBy: buildExecutableBy(source, context._executable) };
  if (context instanceof P.ShowNamedContext) {
    return {
      of: context._settings ? 'settings' : 'transactions',
      names: context._names && buildNames(source, context._names),
    };
  }
  if (context instanceof P.ShowDatabasesContext) {
    const only = context._only ? (context._only.type === T.HOME ? 'home' : 'default') : undefined;
    return { of: 'databases', name: context._name && buildDatabaseName(source, context._name), only };
  }
  if (context instanceof P.ShowPrivilegesContext)
    return buildPrivileges(source, 'roles', context._privileges!, undefined);
  if ((context instanceof P.ShowUsersContext || context instanceof P.ShowRolesContext) && context._privileges) {
    return buildPrivileges(
      source,
      context instanceof P.ShowUsersContext ? 'users' : 'roles',
      context._privileges,
      context._names,
    );
  }
  if (context instanceof P.ShowServersContext) return { of: 'servers' };
  if (context instanceof P.ShowUsersContext) return { of: 'users', withAuth: Boolean(context._auth) };
  if (context instanceof P.ShowRolesContext)
    return { of: 'roles', populated: Boolean(context._populated), withUsers: Boolean(context._users) };
  if (context instanceof P.ShowAliasesContext)
    return { of: 'aliases', name: context._name && buildDatabaseName(source, context._name) };
  return { of: 'currentUser' };
}
