/**
 * What `require('magpie')` gives. Both functions are asynchronous, so they can load the ES modules, and a process has
 * one engine and one store however it asks for them.
 *
 * Jest runs each test file in a sandbox that has no `import()`. The engine is therefore loaded by Node's own `require`,
 * as a native addon would be, and the test files of a process share it.
 */
import type Module from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runInThisContext } from 'node:vm';
import type * as Embedded from '../embedded/database.js';
import type * as Magpie from '../index.js';
import type * as Loader from './load.js';

function load<Exports>(file: string): Promise<Exports> {
  const host = runInThisContext('process') as NodeJS.Process;
  // `getBuiltinModule` came with Node 20.16.
  const modules = (host.getBuiltinModule?.('module') ?? host.mainModule?.require('module')) as
    typeof Module | undefined;
  const loader = (modules?.createRequire(__filename) ?? require)('./load.cjs') as typeof Loader;
  return loader.load(pathToFileURL(join(__dirname, file)).href) as Promise<Exports>;
}

export const startServer: typeof Magpie.startServer = async (options) =>
  (await load<typeof Magpie>('index.js')).startServer(options);

export const openDatabase: typeof Magpie.openDatabase = async (options = {}) =>
  (await load<typeof Embedded>('embedded.js')).openDatabaseIn(globalThis, options);
