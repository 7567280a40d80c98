/** APOC core. It is loaded on first use, so no file outside this folder imports from it. */
import { FunctionTable, ProcedureTable } from '../../callables/index.js';
import { apocFunctions } from './functions/index.js';
import { apocCypherFunctions } from './procedures/cypher.js';
import { apocProcedures } from './procedures/index.js';

export const functions = new FunctionTable([...apocCypherFunctions.definitions, ...apocFunctions]);
export const procedures = new ProcedureTable([...apocCypherFunctions.procedures, ...apocProcedures]);
