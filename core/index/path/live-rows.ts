/* A chain's paths as the rows of a live query: its nodes, and then its relationships. */

import { NodeRef, RelationshipRef, type Value } from '../../values/index.js';
import type { IndexedPattern } from '../definitions.js';
import type { CommitFeed } from '../feed.js';
import type { IndexRows } from '../plugin.js';
import { RowBuffer, TreeCursor } from '../tree/index.js';
import type { PathIndex, TreePair } from './layout.js';
import type { PairRoots } from './translator.js';

function rowAt({ data, width }: RowBuffer, at: number): Value[] {
  const ids = [...data.subarray(at * width, (at + 1) * width)];
  return [
    ...ids.filter((_, position) => position % 2 === 0).map((id) => new NodeRef(id)),
    ...ids.filter((_, position) => position % 2 === 1).map((id) => new RelationshipRef(id)),
  ];
}

export function pathRows({ nodes, steps }: IndexedPattern, root: number): IndexRows {
  const columns = [
    ...nodes.map(({ variable }, at) => variable ?? `_node${at}`),
    ...steps.map(({ variable }, at) => variable ?? `_relationship${at}`),
  ];
  function* rows(): IndexRows['rows'] {
    const tree = new TreeCursor().open(root);
    const buffer = new RowBuffer(columns.length);
    for (let rank = 0; rank < tree.size; buffer.count = 0) {
      rank += tree.unpack(rank, tree.size, buffer);
      for (let at = 0; at < buffer.count; at++) yield [rowAt(buffer, at), 1];
    }
  }
  return { columns, rows: rows() };
}

/** Tells the feed of the changes of those trees of a pair that hold a watched index's own paths. */
export function observerOf({ trees }: TreePair, users: readonly PathIndex[], feed: CommitFeed): PairRoots['observe'] {
  return (tree, rows, isAddition) => {
    for (const { id, ends } of users) {
      const record = ends[0] === trees[tree] ? feed.recorderOf(id) : null;
      for (let at = 0; record !== null && at < rows.count; at++) record(rowAt(rows, at), isAddition ? 1 : -1);
    }
  };
}
