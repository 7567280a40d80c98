import { argumentError } from '../errors/index.js';
import { existsIn } from './function-table.js';
import type { CypherVersion } from './function.js';
import type { ProcedureDefinition } from './procedure.js';

/** The procedures of a server: the binder, the runtime and SHOW PROCEDURES all read this. Names keep their case. */
export class ProcedureTable {
  readonly #byName = new Map<string, ProcedureDefinition>();

  constructor(definitions: readonly ProcedureDefinition[]) {
    for (const definition of definitions) this.register(definition);
  }

  /** A name cannot be registered twice or removed, so no cached plan can go stale. */
  register(definition: ProcedureDefinition): void {
    if (this.#byName.has(definition.name)) {
      throw argumentError(`There is already a procedure named '${definition.name}'`);
    }
    this.#byName.set(definition.name, definition);
  }

  /** Finds hidden procedures too. Without a `language`, finds the procedures of either. */
  find(name: string, language?: CypherVersion): ProcedureDefinition | undefined {
    const definition = this.#byName.get(name);
    return definition !== undefined && existsIn(definition, language) ? definition : undefined;
  }

  /** Those that are not hidden, sorted by name. */
  list(language?: CypherVersion): ProcedureDefinition[] {
    const all = [...this.#byName.values()].filter((entry) => entry.hidden !== true && existsIn(entry, language));
    return all.sort((a, b) => (a.name < b.name ? -1 : 1));
  }
}
