import type { Query } from '../../grammar/index.js';
import { DatabaseError } from '../errors/index.js';
import type { MapValue } from '../values/index.js';
import { bindQuery, type BoundPart } from './bind-query.js';
import type { Binding, BindOptions } from './binding.js';
import { BindContext } from './context.js';
import { Scope } from './scope.js';
import { parameterType, type StaticType } from './static-type.js';

const acceptedTypeListsMax = 16;

/** Resolves a query's names, checks it as Neo4j does before running anything, and desugars it. */
export function bind(query: Query, options: BindOptions): Binding {
  const context = new BindContext(options);
  const { clauses, columns } = bindStatement(context, query);
  const parameters = [...context.parameters];
  const writeType = columns === null ? 'w' : 'rw';
  return {
    statement: {
      query: { clauses, results: columns?.map((column) => column.declared.id) ?? null },
      variables: context.variables,
      requiredIndexes: [...context.requiredIndexes],
    },
    columns: columns?.map((column) => column.name) ?? [],
    type: context.changesSchema ? 's' : context.writes === 0 ? 'r' : writeType,
    batched: context.batched,
    graph: context.graph,
    procedures: [...context.procedures],
    parameters,
    acceptsParameters: parameters.length === 0 ? acceptsAll : parameterCheck(query, options, parameters),
    notices: context.notices,
    tokenUses: context.writes === 0 ? context.tokenUses : [],
    indexHints: context.indexHints,
  };
}

function bindStatement(context: BindContext, query: Query): BoundPart {
  try {
    return bindQuery(new Scope(context), query, { role: 'statement' });
  } catch (error) {
    if (error instanceof RangeError) context.fail(query, '42N84', 'The statement is nested too deeply.');
    throw error;
  }
}

function acceptsAll(): boolean {
  return true;
}

/** Binds again for each new combination of the parameters' types, of which a statement usually meets one. */
function parameterCheck(query: Query, bound: BindOptions, names: readonly string[]): Binding['acceptsParameters'] {
  const options = { ...bound, parameters: undefined };
  const accepted: StaticType[][] = [];
  return (parameters: MapValue): boolean => {
    if (accepted.some((types) => types.every((type, i) => type === parameterType(parameters.get(names[i])))))
      return true;
    try {
      bindStatement(new BindContext({ ...options, parameters }), query);
    } catch (error) {
      if (error instanceof DatabaseError) return false;
      throw error;
    }
    if (accepted.push(names.map((name) => parameterType(parameters.get(name)))) > acceptedTypeListsMax)
      accepted.shift();
    return true;
  };
}
