/**
 * The cells of a view's rows. They are the store's cells, with three more tags, so that the nodes, relationships and
 * dates by which views are so often keyed need no blob.
 */
import {
  blobBytes,
  blobOfCell,
  cellArena,
  compareStringCell,
  knownStrings,
  type Pages,
  readCell,
  writeCell,
} from '../../store/index.js';
import { compareForOrder, DateValue, NodeRef, RelationshipRef, type Value } from '../../values/index.js';

const memory = cellArena.words;
const [NODE_TAG, RELATIONSHIP_TAG, DATE_TAG] = [13, 14, 15];

export function readViewCell(cell: number): Value {
  const tag = memory[cell + 1];
  if (tag < NODE_TAG || tag > DATE_TAG) return readCell(cell);
  if (tag === DATE_TAG) return new DateValue(memory[cell]);
  return tag === NODE_TAG ? new NodeRef(memory[cell]) : new RelationshipRef(memory[cell]);
}

/** The id in a cell that holds a node, a relationship or null, which is -1. */
export function readViewEntity(cell: number): number {
  return memory[cell + 1] === 0 ? -1 : memory[cell];
}

/** The bytes that a cell takes outside its row. */
export function blobBytesOf(cell: number): number {
  const blob = blobOfCell(cell);
  return blob === 0 ? 0 : blobBytes(blob);
}

function fill(cell: number, tag: number, payload: number): void {
  memory[cell] = payload;
  memory[cell + 1] = tag;
}

export function writeViewCell(pages: Pages, cell: number, value: Value): void {
  if (value instanceof NodeRef) fill(cell, NODE_TAG, value.nodeId);
  else if (value instanceof RelationshipRef) fill(cell, RELATIONSHIP_TAG, value.relationshipId);
  else if (value instanceof DateValue && (value.epochDay | 0) === value.epochDay) fill(cell, DATE_TAG, value.epochDay);
  else writeCell(pages, cell, value, knownStrings);
}

/** As ORDER BY compares the cell's value with another. */
export function compareCell(cell: number, value: Value): number {
  const tag = memory[cell + 1];
  if (tag === NODE_TAG && value instanceof NodeRef) return memory[cell] - value.nodeId;
  if (tag === DATE_TAG && value instanceof DateValue) return memory[cell] - value.epochDay;
  const order = typeof value === 'string' ? compareStringCell(cell, value) : undefined;
  if (order !== undefined) return order;
  const own = readViewCell(cell);
  return own === value ? 0 : compareForOrder(own, value);
}
