// Every built-in function and procedure is registered here, and nowhere else.
import {
  type FunctionDefinition,
  FunctionTable,
  LazyLibrary,
  type ProcedureDefinition,
  ProcedureTable,
} from '../callables/index.js';
import { aggregates } from './cypher/aggregates.js';
import { conversionGroups } from './cypher/conversion.js';
import { generalGroups } from './cypher/general.js';
import { graphElementGroups } from './cypher/graph-elements.js';
import { lists } from './cypher/lists.js';
import { numericGroups } from './cypher/numeric.js';
import { strings } from './cypher/strings.js';
import { temporal } from './cypher/temporal.js';
import { vectorGroups } from './cypher/vectors.js';
import { cdcProcedures } from './db/cdc/procedures.js';
import { indexProcedures } from './db/index-procedures.js';
import { schemaProcedures } from './db/schema.js';
import { searchProcedures } from './db/search.js';
import { callableListings } from './db/show-callables.js';
import { schemaListings } from './db/show-schema.js';
import { transactionProcedures } from './db/transactions.js';

const functionGroups = [
  aggregates,
  lists,
  strings,
  temporal,
  ...conversionGroups,
  ...generalGroups,
  ...graphElementGroups,
  ...numericGroups,
  ...vectorGroups,
];

const builtInFunctions: readonly FunctionDefinition[] = functionGroups.flatMap((group) => group.definitions);

const builtInProcedures: readonly ProcedureDefinition[] = [
  ...[schemaProcedures, searchProcedures].flatMap((group) => group.definitions),
  ...functionGroups.flatMap((group) => group.procedures),
  ...schemaListings,
  ...callableListings,
  ...indexProcedures,
  ...cdcProcedures.definitions,
  ...transactionProcedures,
];

interface Library {
  readonly functions: FunctionTable;
  readonly procedures: ProcedureTable;
}

const lazyLibraries = [
  new LazyLibrary<Library>('apoc.', () => import('./apoc/index.js')),
  new LazyLibrary<Library>('gds.', () => import('./gds/index.js')),
];

/** A table of the built-in functions, to which a server adds its users' own. */
export function createFunctionTable(): FunctionTable {
  return new FunctionTable(builtInFunctions, lazyLibraries);
}

/** A table of the built-in procedures, to which a server adds its own and its users'. */
export function createProcedureTable(): ProcedureTable {
  return new ProcedureTable(builtInProcedures, lazyLibraries);
}
