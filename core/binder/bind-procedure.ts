import type { Expression as Syntax, ProcedureCallClause, YieldItem } from '../../grammar/index.js';
import type { ProcedureDefinition } from '../callables/index.js';
import { unsupportedError } from '../errors/index.js';
import { asList, kindOf, type Value, WholeFloat } from '../values/index.js';
import { bindAs, bindPredicate } from './bind-expression.js';
import type { Column } from './bind-projection.js';
import type { Expression } from './bound-expression.js';
import type { Clause } from './bound-query.js';
import type { BindContext } from './context.js';
import type { Scope } from './scope.js';
import { fromCypherType, isOnly, T } from './static-type.js';

export interface Yielded {
  readonly clauses: Clause[];
  readonly columns: Column[];
}

/** A default value as an expression. */
export function constantOf(value: Value): Expression {
  if (value instanceof WholeFloat) return { kind: 'float', value: value.value };
  if (typeof value === 'number' && kindOf(value) === 'float') return { kind: 'float', value };
  if (value === null || typeof value !== 'object') return { kind: 'literal', value };
  if (value instanceof Map)
    return { kind: 'map', entries: [...value].map(([key, item]) => ({ key, value: constantOf(item) })) };
  const items = asList(value);
  if (!items) throw unsupportedError(`A value of the kind ${kindOf(value)} cannot be the default of an argument`);
  return { kind: 'list', items: items.map(constantOf) };
}

export function findProcedure(context: BindContext, { procedure }: ProcedureCallClause): ProcedureDefinition {
  const definition = context.options.procedures.find(procedure.name, context.version);
  if (definition !== undefined && definition.hidden !== true) return definition;
  const advice = context.options.procedures.whyAbsent(procedure.name) ?? 'SHOW PROCEDURES lists those that exist.';
  const message = `There is no procedure with the name \`${procedure.name}\`. ${advice}`;
  return context.failWith('Neo.ClientError.Procedure.ProcedureNotFound', procedure, ['42001', '42N08'], message);
}

/** A call that is the whole statement may leave out its arguments and its YIELD, and returns what it yields. */
export function bindProcedureCall(scope: Scope, syntax: ProcedureCallClause, standalone: boolean): Yielded {
  const { context } = scope;
  const definition = findProcedure(context, syntax);
  const { name, outputs, mode, deprecatedBy } = definition;
  if (mode === 'WRITE' || mode === 'SCHEMA') context.writes++;
  if (mode === 'SCHEMA') context.changesSchema = true;
  if (deprecatedBy !== undefined) context.notify('replaced', syntax, `${name} is deprecated. Use ${deprecatedBy}.`);
  if (outputs.length === 0) {
    if (syntax.yield !== undefined) context.fail(syntax, '42I42', `${name} has nothing to yield.`);
    if (syntax.optional)
      context.notify('optionalProcedure', syntax, `${name} gives no rows, so OPTIONAL has no effect.`);
  } else if (!standalone && syntax.yield === undefined) {
    context.fail(syntax, '42N25', `Within a query, a call of ${name} needs a YIELD that names its columns.`);
  } else if (!standalone && syntax.yield?.star) {
    context.fail(syntax, '42I43', 'Within a query, YIELD must name its columns.');
  }
  const where = syntax.yield?.where;
  if (standalone && where !== undefined) context.fail(where, '42N71', 'A call with a WHERE needs a RETURN after it.');
  const args = bindArguments(scope, syntax, definition, standalone);
  const items =
    syntax.yield === undefined || syntax.yield.star
      ? yieldAll(
          outputs.map((output) => output.name),
          syntax,
        )
      : syntax.yield.items;
  const { clauses, columns } = bindYield(scope, definition, args, items, syntax.optional && where === undefined);
  if (where === undefined) return { clauses, columns };
  clauses.push({ kind: 'filter', predicate: bindPredicate(scope, where) });
  if (!syntax.optional) return { clauses, columns };
  // As with OPTIONAL MATCH, the WHERE is part of what may find nothing.
  const query = { clauses, results: columns.map((column) => column.declared.id) };
  return { clauses: [{ kind: 'subquery', query, optional: true, batching: null }], columns };
}

export function yieldAll(names: readonly string[], { start, end }: { start: number; end: number }): YieldItem[] {
  return names.map((name) => ({
    column: { name, start, end },
    variable: { kind: 'variable', name, start, end },
    start,
    end,
  }));
}

/** Calls a procedure and declares what it yields. */
export function bindYield(
  scope: Scope,
  { name, outputs, mode, hidden }: ProcedureDefinition,
  args: readonly Expression[],
  items: readonly YieldItem[],
  optional: boolean,
): Yielded {
  const { context } = scope;
  context.procedures.add(name);
  const columns: Column[] = [];
  const yields = items.map(({ column: wanted, variable }) => {
    const column = outputs.findIndex((output) => output.name === wanted.name);
    if (column < 0) {
      const known = outputs.map((output) => output.name).join(', ');
      context.fail(
        wanted,
        hidden ? '22N04' : '42N50',
        `There is no column \`${wanted.name}\` to yield. There are: ${known}.`,
      );
    }
    const type = fromCypherType(outputs[column].type);
    // What is declared as a map may be a node or a relationship.
    const declared = scope.declare(variable, isOnly(type, T.map) ? T.mapLike : type);
    columns.push({ name: variable.name, declared, at: variable });
    return { column, variable: declared.id };
  });
  const writes = mode === 'WRITE' || mode === 'SCHEMA';
  const clause: Clause = {
    kind: 'procedure',
    name,
    writes,
    optional,
    arguments: args,
    yields: outputs.length === 0 ? null : yields,
  };
  return { clauses: [clause], columns };
}

function bindArguments(
  scope: Scope,
  syntax: ProcedureCallClause,
  { name, inputs }: ProcedureDefinition,
  standalone: boolean,
): Expression[] {
  const { context } = scope;
  const required = inputs.filter((input) => !('defaultValue' in input)).length;
  const written = syntax.arguments;
  if (written === undefined) {
    if (!standalone) context.fail(syntax, '42N36', `Within a query, a call needs parentheses: \`${name}()\`.`);
    return inputs.map((input, i) => {
      if (i >= required) return { kind: 'parameter', name: input.name, otherwise: constantOf(input.defaultValue!) };
      const parameter: Syntax = { kind: 'parameter', name: input.name, start: syntax.start, end: syntax.end };
      return bindAs(scope, parameter, fromCypherType(input.type)).expression;
    });
  }
  if (written.length < required || written.length > inputs.length) {
    const range = required === inputs.length ? `${required}` : `${required} to ${inputs.length}`;
    const names = inputs.map((input) => input.name).join(', ');
    context.fail(syntax, '42I13', `${name}(${names}) takes ${range} arguments, but was given ${written.length}.`);
  }
  return inputs.map((input, i) =>
    i < written.length
      ? bindAs(scope, written[i], fromCypherType(input.type)).expression
      : constantOf(input.defaultValue!),
  );
}
