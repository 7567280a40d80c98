import { createRequire } from 'node:module';

/** Loads a package on first use, so that a launch does not pay for it. Functions cannot wait for an `import()`. */
export function onFirstUse<Exports>(name: string): () => Exports {
  let loaded: Exports | undefined;
  return () => (loaded ??= createRequire(import.meta.url)(name) as Exports);
}
