import { argumentError } from '../errors/index.js';
import { existsIn } from './function-table.js';
import type { CypherVersion } from './function.js';
import { type LazyLibrary, libraryFor } from './lazy-library.js';
import type { ProcedureDefinition } from './procedure.js';

interface LibraryProcedures {
  readonly procedures: ProcedureTable;
  /** Explains a name with the library's prefix that it lacks. */
  whyAbsent?(name: string): string;
}

/** The procedures of a server: the binder, the runtime and SHOW PROCEDURES all read this. Names keep their case. */
export class ProcedureTable {
  readonly #byName = new Map<string, ProcedureDefinition>();
  readonly #libraries: readonly LazyLibrary<LibraryProcedures>[];

  /** A registered name hides a library's. */
  constructor(definitions: readonly ProcedureDefinition[], libraries: readonly LazyLibrary<LibraryProcedures>[] = []) {
    this.#libraries = libraries;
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
    const definition = this.#byName.get(name) ?? libraryFor(this.#libraries, name)?.procedures.find(name);
    return definition !== undefined && existsIn(definition, language) ? definition : undefined;
  }

  whyAbsent(name: string): string | undefined {
    return libraryFor(this.#libraries, name)?.whyAbsent?.(name);
  }

  /** Those that are not hidden, sorted by name, and without the libraries that are not loaded. */
  list(language?: CypherVersion): ProcedureDefinition[] {
    const loaded = this.#libraries.flatMap(({ contents }) => contents?.procedures.list() ?? []);
    const visible = loaded.filter(({ name }) => !this.#byName.has(name));
    const all = [...this.#byName.values(), ...visible].filter(
      (entry) => entry.hidden !== true && existsIn(entry, language),
    );
    return all.sort((a, b) => (a.name < b.name ? -1 : 1));
  }
}
