import { argumentError } from '../errors/index.js';
import type { CypherVersion, FunctionDefinition } from './function.js';
import { type LazyLibrary, libraryFor } from './lazy-library.js';

/** The functions of a server: the binder, the compiler and SHOW FUNCTIONS all read this. Names ignore case. */
export class FunctionTable {
  readonly #byName = new Map<string, FunctionDefinition>();

  /** A registered name hides a library's. */
  constructor(
    definitions: readonly FunctionDefinition[],
    readonly libraries: readonly LazyLibrary<{ readonly functions: FunctionTable }>[] = [],
  ) {
    for (const definition of definitions) this.register(definition);
  }

  /** A name cannot be registered twice or removed, so no cached plan can go stale. */
  register(definition: FunctionDefinition): void {
    const key = definition.name.toLowerCase();
    if (this.#byName.has(key)) throw argumentError(`There is already a function named '${definition.name}'`);
    this.#byName.set(key, definition);
  }

  /** Without a `language`, finds the functions of either. */
  find(name: string, language?: CypherVersion): FunctionDefinition | undefined {
    const key = name.toLowerCase();
    const definition = this.#byName.get(key) ?? libraryFor(this.libraries, key)?.functions.find(key);
    return definition !== undefined && existsIn(definition, language) ? asIn(definition, language) : undefined;
  }

  /** The number of values in an aggregate's partial state, or null if its partial results do not merge. */
  stateWidthOf(name: string): number | null {
    const definition = this.find(name);
    return definition?.kind === 'aggregate' ? (definition.merging?.stateWidth ?? null) : null;
  }

  /** Sorted by name, and without the libraries that are not loaded. */
  list(language?: CypherVersion): FunctionDefinition[] {
    const loaded = this.libraries.flatMap(({ contents }) => contents?.functions.list() ?? []);
    const visible = loaded.filter(({ name }) => !this.#byName.has(name.toLowerCase()));
    const all = [...this.#byName.values(), ...visible].filter((definition) => existsIn(definition, language));
    return all.map((definition) => asIn(definition, language)).sort((a, b) => (a.name < b.name ? -1 : 1));
  }
}

export function existsIn(definition: { readonly onlyIn?: CypherVersion }, language?: CypherVersion): boolean {
  return language === undefined || (definition.onlyIn ?? language) === language;
}

function asIn(definition: FunctionDefinition, language?: CypherVersion): FunctionDefinition {
  const signatures = definition.signatures.filter((signature) => existsIn(signature, language));
  return signatures.length === definition.signatures.length ? definition : { ...definition, signatures };
}
