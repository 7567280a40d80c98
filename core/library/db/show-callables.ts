import {
  formatDeclaredType,
  formatDefault,
  formatProcedureSignature,
  formatSignature,
  type Parameter,
  type ProcedureContext,
  type ProcedureDefinition,
  type Signature,
} from '../../callables/index.js';
import { settle } from '../../tasks/index.js';
import { listOf, mapOf, type MapValue, Types, type Value } from '../../values/index.js';
import { type Column, defineListing } from './listing.js';
import { type ListedFunction, syntaxFunctions } from './syntax-functions.js';

const maps = listOf(Types.map);

/** Null, as in Neo4j's free edition. SHOW PRIVILEGES has what the roles may execute. */
const roleColumns: readonly Column<unknown>[] = [
  ['rolesExecution', listOf(Types.string), () => null],
  ['rolesBoostedExecution', listOf(Types.string), () => null],
];

/** The rights that EXECUTABLE asks about: undefined without it, and null for an unknown user. */
function askedRights(context: ProcedureContext, filter: MapValue): ProcedureContext['rights'] | null | undefined {
  const user = filter.get('executableBy');
  return user === undefined ? undefined : typeof user === 'string' ? context.rightsOf(user) : context.rights;
}

function describeFields(fields: readonly Parameter[]): Value {
  return fields.map(({ name, type, defaultValue }) =>
    mapOf({
      name,
      description: `${name} :: ${formatDeclaredType(type)}`,
      isDeprecated: false,
      type: formatDeclaredType(type),
      ...(defaultValue !== undefined && {
        default: `DefaultParameterValue{value=${formatDefault(defaultValue)}, type=${formatDeclaredType(type)}}`,
      }),
    }),
  );
}

const functions = defineListing<{ definition: ListedFunction; signature: Signature }>('functions', {
  brief: [
    ['name', Types.string, ({ definition }) => definition.name],
    ['category', Types.string, ({ definition }) => definition.category],
    ['description', Types.string, ({ definition }) => definition.description],
  ],
  verbose: [
    ['signature', Types.string, ({ definition, signature }) => formatSignature(definition.name, signature)],
    ['isBuiltIn', Types.boolean, ({ definition }) => definition.origin === 'language'],
    ['argumentDescription', maps, ({ signature }) => describeFields(signature.parameters)],
    ['returnDescription', Types.string, ({ signature }) => formatDeclaredType(signature.returns)],
    ['aggregating', Types.boolean, ({ definition }) => definition.kind === 'aggregate'],
    ...roleColumns,
    ['isDeprecated', Types.boolean, ({ definition }) => definition.deprecatedBy !== undefined],
    ['deprecatedBy', Types.string, ({ definition }) => definition.deprecatedBy ?? null],
  ],
  items(context, filter) {
    const { functions, environment } = context;
    const rights = askedRights(context, filter);
    if (rights === null) return [];
    const origin = filter.get('origin');
    return [...functions.list(environment.language), ...syntaxFunctions]
      .sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name))
      .filter((definition) => origin === undefined || (origin === 'builtIn') === (definition.origin === 'language'))
      .filter(({ name, origin }) => origin === 'language' || (rights?.allows('execute_function', name) ?? true))
      .flatMap((definition) => definition.signatures.map((signature) => ({ definition, signature })));
  },
});

const procedures = defineListing<ProcedureDefinition>('procedures', {
  brief: [
    ['name', Types.string, ({ name }) => name],
    ['description', Types.string, ({ description }) => description],
    ['mode', Types.string, ({ mode }) => mode],
    ['worksOnSystem', Types.boolean, ({ worksOnSystem }) => worksOnSystem === true],
  ],
  verbose: [
    ['signature', Types.string, formatProcedureSignature],
    ['argumentDescription', maps, ({ inputs }) => describeFields(inputs)],
    ['returnDescription', maps, ({ outputs }) => describeFields(outputs)],
    ['admin', Types.boolean, ({ admin }) => admin === true],
    ...roleColumns,
    ['isDeprecated', Types.boolean, ({ deprecatedBy }) => deprecatedBy !== undefined],
    ['deprecatedBy', Types.string, ({ deprecatedBy }) => deprecatedBy || null],
    ['option', Types.map, ({ deprecatedBy }) => mapOf({ deprecated: deprecatedBy !== undefined })],
  ],
  items(context, filter) {
    const rights = askedRights(context, filter);
    if (rights === undefined) return context.listProcedures();
    return context
      .listProcedures()
      .filter(({ name, admin }) => rights?.allows('execute_procedure', name) && (rights.admin || !admin));
  },
});

/** Tables list only the libraries that are loaded. */
export const callableListings: readonly ProcedureDefinition[] = [functions, procedures].map((listing) => ({
  ...listing,
  *call(context, args) {
    for (const library of context.functions.libraries) if (library.contents === null) yield* settle(library.load());
    yield* listing.call(context, args) as Value[][];
  },
}));
