import { type Graph, GraphBuilder } from '../../core/index.js';
import { ExportLoader } from './exports/loader.js';
import type { ImportState } from './rows.js';
import type { ImportObserver, ImportSettings, Source } from './settings.js';
import { SourceReader } from './source-reader.js';

/** Builds a graph in memory from the files, with the relationships of CSV files last. The caller releases it. */
export async function importGraph(
  sources: readonly Source[],
  settings: ImportSettings,
  observer: ImportObserver,
): Promise<{ graph: Graph; propertyCount: number }> {
  const state: ImportState = { settings, builder: new GraphBuilder(), idSpaces: new Map(), propertyCount: 0 };
  const exports = new ExportLoader(state, observer);
  try {
    for (const kind of ['graph', 'nodes', 'relationships']) {
      for (const source of sources)
        if (source.kind === kind) await new SourceReader(source, state, observer, exports).read();
    }
    exports.finish();
    state.idSpaces.clear();
    return { graph: (await state.builder.finishDraftInParallel()).seal(), propertyCount: state.propertyCount };
  } catch (error) {
    state.builder.abandon();
    throw error;
  }
}
