export { resolveSchemaCommand, type ResolvedCommand } from './schema-command.js';
export type { SchemaContext } from './constants.js';
export { patternIndexDefinition, viewDefinition } from './pattern-index.js';
export { providers } from './options.js';
