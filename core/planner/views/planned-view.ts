import { hasPendingChanges, obstacleOf, type TableStatistics, tableStatistics, viewsOf } from '../../index/index.js';
import type { Graph } from '../../store/index.js';
import type { ViewOutline } from './outline.js';

/** A view as the planner sees it. It may be one that is only being considered. */
export interface PlannedView {
  readonly id: number;
  readonly name: string;
  readonly isPathIndex: boolean;
  readonly outline: ViewOutline;
  /** Why it cannot be read now, or null. */
  readonly obstacle: string | null;
  statistics(table: number): TableStatistics;
}

/** The views of a version, those that cannot be read too: EXPLAIN says why they were not. */
export function plannedViewsOf(graph: Graph): PlannedView[] {
  return viewsOf(graph).flatMap((view) => {
    const { id, name, isPathIndex, tables, contents } = view;
    const known: TableStatistics[] = [];
    const statistics = (table: number): TableStatistics =>
      (known[table] ??= tableStatistics(tables[table], contents!.tables[table]));
    const obstacle = obstacleOf(view) ?? (hasPendingChanges(graph, id) ? pendingChangesReason : null);
    return view.outline === null
      ? []
      : { id, name, isPathIndex, outline: view.outline as ViewOutline, obstacle, statistics };
  });
}

export const pendingChangesReason = 'this transaction has changes that it takes in only at commit';

/** Why an index was not used. Of several reasons, the user is told the one that got furthest. */
export interface Mismatch {
  readonly progress: number;
  readonly reason: string;
}
