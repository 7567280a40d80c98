export { type Arena, arenaWorkerData, capacityOf, cellArena, indexArena, moveWords, words } from './arena.js';
export { Block } from './blocks.js';
export {
  areEqualBlobs,
  blobBytes,
  freeBlob,
  hashBlob,
  hasTextAt,
  isFarFromWord,
  latin1Length,
  readString,
  viewBytes,
  writeBytes,
  writeString,
} from './blobs.js';
export {
  blobOfCell,
  compareStringCell,
  encodedBlobOfCell,
  freeCell,
  latin1BlobOfCell,
  stringBlobOfCell,
  writeCell,
} from './cells.js';
export { GraphBuilder } from './graph-builder.js';
export { Graph, type GraphHandle, type RelationshipVisitor } from './graph.js';
export { IdAllocator } from './id-allocator.js';
export * from './kernels.js';
export { BOTH, CHUNK_IDS, INCOMING, NODE, OUTGOING, RELATIONSHIP, SEGMENT_PAIRS_MAX } from './layout.js';
export type { Direction, EntityKind } from './layout.js';
export { bytesFreeIn, setStoreLimit, storeLimitFor, storeUsage } from './slabs.js';
export { addMember, freeIdSet } from './tables.js';
export { type LabelSets, Tokens, type TokenTable } from './tokens.js';
export type { DetachedPages, Pages } from './version.js';
export { attachGraph, createGraph, WritableGraph } from './writable-graph.js';
export { checkGraph } from './check.js';
export { decodeChunkPart } from './chunk-decoder.js';
export { chunkCount, encodeChunk } from './chunk-encoder.js';
export { knownStrings } from './dictionary.js';
export { differingIds } from './difference.js';
export { prefaultRelationships } from './prefault.js';
