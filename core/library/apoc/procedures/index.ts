import type { ProcedureDefinition } from '../../../callables/index.js';
import { apocExport } from '../export/procedures.js';
import { apocImport } from '../import/procedures.js';
import { apocAlgo } from './algo.js';
import { apocAtomic } from './atomic.js';
import { apocCombining } from './combining.js';
import { apocCreate } from './create.js';
import { apocCypher } from './cypher.js';
import { apocDocuments } from './documents.js';
import { apocGeneralProcedures } from './general.js';
import { apocGraphs } from './graphs.js';
import { apocGrouping } from './grouping.js';
import { apocJobs } from './jobs.js';
import { apocLoad } from './load.js';
import { apocMerge } from './merge.js';
import { apocMeta } from './meta.js';
import { apocNeighbours } from './neighbours.js';
import { apocPaths } from './paths.js';
import { apocPeriodic } from './periodic.js';
import { apocRefactor } from './refactor.js';
import { apocRenaming } from './renaming.js';
import { apocSchema } from './schema.js';
import { apocSearch } from './search.js';
import { apocStatistics } from './statistics.js';
import { apocTrees } from './trees.js';
import { apocTriggers } from './triggers.js';
import { apocTypeProperties } from './type-properties.js';

export const apocProcedures: readonly ProcedureDefinition[] = [
  ...[
    apocAlgo,
    apocAtomic,
    apocCombining,
    apocCreate,
    apocCypher,
    apocDocuments,
    apocExport,
    apocGeneralProcedures,
    apocGraphs,
  ],
  ...[
    apocGrouping,
    apocImport,
    apocJobs,
    apocLoad,
    apocMerge,
    apocMeta,
    apocNeighbours,
    apocPaths,
    apocPeriodic,
    apocRefactor,
  ],
  ...[apocRenaming, apocSchema, apocSearch, apocStatistics, apocTrees, apocTriggers, apocTypeProperties],
].flat();
