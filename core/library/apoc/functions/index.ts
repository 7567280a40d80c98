import type { FunctionDefinition } from '../../../callables/index.js';
import { apocAggregates } from './aggregates.js';
import { apocCollections } from './collections.js';
import { apocConversions } from './conversion.js';
import { apocDates } from './dates.js';
import { apocEncodings } from './encodings.js';
import { apocGeneral } from './general.js';
import { apocGraph } from './graph.js';
import { apocHashing } from './hashing.js';
import { apocMaps } from './maps.js';
import { apocNumbers } from './numbers.js';
import { apocSets } from './sets.js';
import { apocSimilarity } from './similarity.js';
import { apocText } from './text.js';
import { apocWords } from './words.js';

export const apocFunctions: readonly FunctionDefinition[] = [
  apocAggregates,
  apocCollections,
  apocConversions,
  apocDates,
  apocEncodings,
  apocGeneral,
  apocGraph,
  apocHashing,
  apocMaps,
  apocNumbers,
  apocSets,
  apocSimilarity,
  apocText,
  apocWords,
].flat();
