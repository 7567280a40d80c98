import type { Command } from 'commander';
import { resolveConfiguration } from '../../server/config/index.js';
import { launch } from '../../server/server.js';
import { tuneV8 } from '../v8-flags.js';
import { defineServeFlags, readServeFlags, tlsReader } from './serve-flags.js';

const stopSignals = ['SIGTERM', 'SIGINT'] as const;

/** Resolves at the first signal. A second one then ends the process at once, as it would by default. */
function stopRequest(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      for (const signal of stopSignals) process.off(signal, stop);
      resolve();
    };
    for (const signal of stopSignals) process.on(signal, stop);
  });
}

export function define(command: Command): void {
  defineServeFlags(command);
  command.action(async () => {
    const options = readServeFlags(command, process.env);
    const readTls = tlsReader(command, process.env);
    const configuration = resolveConfiguration({ ...options, http: options.http ?? {} });
    // A reader of our output that goes away is no reason to stop serving.
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
    const server = await launch({ ...configuration, httpIsOptional: options.http === undefined, readTls });
    const stopped = stopRequest();
    tuneV8();
    const httpLine =
      server.httpUri === undefined
        ? ''
        : `HTTP is at ${server.httpUri}\nOpen ${server.httpUri} in a browser for the console\n`;
    process.stdout.write(`Magpie is ready at ${server.uri}\n${httpLine}`);
    await stopped;
    await server.close();
  });
}
