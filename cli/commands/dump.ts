import type { Command } from 'commander';
import { addConnectionOptions, type ConnectionOptions, withConnection } from '../client/connection.js';
import { Output } from '../client/output.js';
import { formatCount, Progress } from '../progress.js';
import { dump, type DumpObserver } from '../transfer/dump.js';

export function define(command: Command): void {
  addConnectionOptions(command).action((options: ConnectionOptions) =>
    withConnection(options, async (connection) => {
      const output = new Output();
      const progress = new Progress();
      const counts = { nodes: 0, relationships: 0 };
      const tally = (): string =>
        `${formatCount(counts.nodes, 'node')}, ${formatCount(counts.relationships, 'relationship')}`;
      const observer: DumpObserver = {
        wrote({ kind, entities }) {
          counts[kind] += entities.length;
          if (!process.stdout.isTTY) progress.update(tally());
        },
        note: (text) => progress.note(text),
      };
      try {
        for await (const text of dump(connection, observer)) await output.write(text);
      } catch (error) {
        // A script that is cut short must not replay as if it were whole.
        await output.write('THIS DUMP FAILED AND IS INCOMPLETE;\n');
        throw error;
      } finally {
        await output.flush();
        progress.clear();
      }
      progress.note(`Dumped ${tally()}`);
    }),
  );
}
