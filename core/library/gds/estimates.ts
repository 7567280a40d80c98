/** What the `.estimate` procedures share. */

import { checkMapping, type Mapping, sizeAtMost } from '../../algorithms/index.js';
import { type Graph, storeUsage } from '../../store/index.js';
import { float, integer, mapOf, type Value } from '../../values/index.js';
import type { countSettings } from './mappings.js';
import type { ValuesOf } from './settings.js';

export const estimateColumns =
  '(requiredMemory :: STRING, treeView :: STRING, mapView :: MAP, bytesMin :: INTEGER, bytesMax :: INTEGER, nodeCount :: INTEGER, ' +
  'relationshipCount :: INTEGER, heapPercentageMin :: FLOAT, heapPercentageMax :: FLOAT)';

export interface Counts {
  readonly nodes: number;
  readonly relationships: number;
}

export interface MemoryPart {
  readonly name: string;
  readonly min: number;
  readonly max: number;
}

/** With up to four digits, as GDS shows sizes. */
export function formatBytes(bytes: number): string {
  const units = ['Bytes', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];
  let unit = 0;
  for (; bytes >= 2 ** 14 && unit < units.length - 1; unit++) bytes /= 1024;
  return `${Math.floor(bytes)} ${units[unit]}`;
}

/** A list's length is not known beforehand, so the upper figure allows each node property this many items. */
const listItemsGuess = 128;

/** The size of a projection of the store, or of a graph with the given counts. */
export function estimateProjection(
  graph: Graph,
  mapping: Mapping,
  given: ValuesOf<typeof countSettings>,
): Counts & { part: MemoryPart } {
  const isImagined = given.nodeCount !== null || given.relationshipCount !== null;
  if (!isImagined) checkMapping(graph, mapping);
  const { types, labels } = mapping;
  const { nodeCount: nodes, typeCounts } = isImagined
    ? {
        nodeCount: given.nodeCount ?? 0,
        typeCounts: types.map(
          ({ orientation }) => ((given.relationshipCount ?? 0) / types.length) * (orientation === 'UNDIRECTED' ? 2 : 1),
        ),
      }
    : sizeAtMost(graph, mapping);
  const keys = new Set(labels.flatMap(({ properties }) => properties.map(({ key }) => key)));
  const listBytes = types.map(({ properties }, at) => 4 * (nodes + 1) + typeCounts[at] * (4 + 8 * properties.length));
  const min = nodes * (labels.length / 8 + 8 * keys.size) + listBytes.reduce((sum, bytes) => sum + bytes, 0);
  // While it is built, one type at a time also has its relationships' ids, or its lists before aggregation.
  const building = Math.max(
    ...types.map(({ collapsesParallel, properties }, at) =>
      collapsesParallel ? listBytes[at] : properties.length > 0 ? 4 * typeCounts[at] : 0,
    ),
  );
  const max =
    min +
    building +
    4 * nodes +
    (isImagined ? nodes : graph.nodeIdLimit) / 4 +
    8 * listItemsGuess * nodes * keys.size +
    256;
  return {
    nodes,
    relationships: Math.round(typeCounts.reduce((sum, count) => sum + count, 0)),
    part: { name: 'graph', min, max },
  };
}

/** The percentages are fractions of the store's limit, in steps of a tenth as GDS gives them. */
export function estimateRow({ nodes, relationships }: Counts, parts: readonly MemoryPart[]): Value[] {
  const [min, max] = (['min', 'max'] as const).map((bound) =>
    Math.ceil(parts.reduce((sum, part) => sum + part[bound], 0)),
  );
  const usageOf = (part: Omit<MemoryPart, 'name'>): string => {
    const [low, high] = [formatBytes(part.min), formatBytes(part.max)];
    return low === high ? low : `[${low} ... ${high}]`;
  };
  const memoryUsage = usageOf({ min, max });
  const tree = [
    `Memory Estimation: ${memoryUsage}\n`,
    ...parts.map((part) => `|-- ${part.name}: ${usageOf(part)}\n`),
  ].join('');
  const components = parts.map((part) => mapOf({ name: part.name, memoryUsage: usageOf(part) }));
  const whole = (number: number): Value => integer(BigInt(Math.min(Math.round(number), 2 ** 62)));
  const shares = [min, max].map((bytes) => float(Math.ceil((10 * bytes) / storeUsage().limitBytes) / 10));
  return [
    memoryUsage,
    tree,
    mapOf({ name: 'Memory Estimation', memoryUsage, components }),
    ...[min, max, nodes, relationships].map(whole),
    ...shares,
  ];
}
