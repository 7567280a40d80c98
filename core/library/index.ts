export { createFunctionTable, createProcedureTable } from './built-in.js';
