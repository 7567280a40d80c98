import { DatabaseError } from '../errors/index.js';
import { settle, type Task } from '../tasks/index.js';

/**
 * The built-in functions, procedures and kernels under one prefix, whose code each thread loads on first use, so that a
 * launch does not pay for it. Tables are read synchronously, so a look-up before that throws `NotLoaded`, and whoever can
 * wait runs it in `withLibraries`.
 */
export class LazyLibrary<Contents> {
  /** Null until it is loaded. */
  contents: Contents | null = null;
  readonly #prefix: string;
  readonly #importContents: () => Promise<Contents>;

  constructor(prefix: string, importContents: () => Promise<Contents>) {
    this.#prefix = prefix;
    this.#importContents = importContents;
  }

  async load(): Promise<void> {
    this.contents ??= await this.#importContents();
  }

  covers(name: string): boolean {
    return name.startsWith(this.#prefix);
  }

  /** True of every text that could call it. */
  isMentionedIn(text: string): boolean {
    return new RegExp(this.#prefix.slice(0, -1), 'i').test(text);
  }
}

/** A client sees it only where no library may be called anyway, as in the definition of a view. */
export class NotLoaded extends DatabaseError {
  constructor(
    readonly library: LazyLibrary<unknown>,
    name: string,
  ) {
    super('Neo.ClientError.Statement.UnsupportedOperationError', `\`${name}\` cannot be called here.`);
  }
}

/** The contents of the library that has this name's prefix, if there is one. */
export function libraryFor<Contents>(libraries: readonly LazyLibrary<Contents>[], name: string): Contents | undefined {
  const library = libraries.find((each) => each.covers(name));
  if (library?.contents === null) throw new NotLoaded(library, name);
  return library?.contents;
}

/** Runs `work` again after loading each library that it asks for. */
export function* withLibraries<T>(work: () => T): Task<T> {
  for (;;) {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof NotLoaded)) throw error;
      yield* settle(error.library.load());
    }
  }
}
