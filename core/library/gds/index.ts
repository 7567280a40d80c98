/**
 * The graph algorithms under the names of Neo4j's Graph Data Science library. `core/algorithms` does their work. Both are
 * loaded on first use, so no other file imports from either.
 */

import { FunctionTable, ProcedureTable } from '../../callables/index.js';
import { gdsCentrality } from './centrality.js';
import { gdsCommunities } from './communities.js';
import { gdsFunctions } from './functions.js';
import { gdsListing } from './listing.js';
import { gdsNodeProperties } from './node-properties.js';
import { gdsPaths } from './paths.js';
import { gdsProjecting } from './projecting.js';
import { gdsRelationships } from './relationships.js';
import { gdsSimilarity } from './similarity.js';

const catalogGroups = [gdsProjecting, gdsListing, gdsNodeProperties, gdsRelationships];
const algorithmGroups = [gdsCentrality, gdsCommunities, gdsSimilarity, gdsPaths];

export const functions = new FunctionTable(gdsFunctions.definitions);
export const procedures = new ProcedureTable(
  [...catalogGroups, ...algorithmGroups].flatMap((group) => group.definitions),
);
export { whyAbsent } from './absent.js';
