import { type Graph, GraphBuilder } from '../../core/index.js';
import type { ImportState } from './rows.js';
import type { ImportSettings, Source } from './settings.js';
import { type ImportObserver, SourceReader } from './source-reader.js';

/** Builds a graph in memory from CSV files, all nodes first. The caller releases it. */
export async function importGraph(
  sources: readonly Source[],
  settings: ImportSettings,
  observer: ImportObserver,
): Promise<{ graph: Graph; propertyCount: number }> {
  const state: ImportState = { settings, builder: new GraphBuilder(), idSpaces: new Map(), propertyCount: 0 };
  try {
    for (const kind of ['nodes', 'relationships']) {
      for (const source of sources) if (source.kind === kind) await new SourceReader(source, state, observer).read();
    }
    state.idSpaces.clear();
    return { graph: state.builder.finish(), propertyCount: state.propertyCount };
  } catch (error) {
    state.builder.abandon();
    throw error;
  }
}
