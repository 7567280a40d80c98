import { propertyOf, subscriptOf } from '../callables/index.js';
import { readViewCell, readViewEntity } from '../index/index.js';
import * as store from '../store/index.js';
import * as values from '../values/index.js';
import { Batcher } from './batcher.js';
import { CellMemo } from './cell-memo.js';
import * as cellTests from './cell-tests.js';
import * as coercions from './coercions.js';
import { createRow, tableValue } from './creation-table.js';
import { EdgeProbe } from './edge-probe.js';
import { fuelToRead } from './frame.js';
import * as graphReads from './graph-reads.js';
import { Holder, RowBuffer } from './holder.js';
import { HostStream } from './host-stream.js';
import { CombinedNumbering, IntegerNumbering } from './integer-numbering.js';
import { isIdentical, JoinTable } from './join-table.js';
import { listPartLength, ListParts } from './list-parts.js';
import { Membership } from './membership.js';
import { NodeMemo } from './node-memo.js';
import { lengthBound, PathRun, sameEndsError } from './path-run.js';
import * as paths from './paths.js';
import { PendingLists } from './pending-lists.js';
import { compareValues } from './row-sort.js';
import { ScanTable } from './scan-table.js';
import { Sorter } from './sorter.js';
import { TextSearch } from './text-search.js';
import { TrailSearch } from './trail-search.js';
import { CellNumbering, ValueNumbering } from './value-numbering.js';
import * as writes from './writes.js';

/** What generated code may call, by the name that it has here. */
export const library: Readonly<Record<string, unknown>> = {
  ...store,
  ...values,
  ...cellTests,
  ...coercions,
  ...graphReads,
  ...paths,
  ...writes,
  Batcher,
  CellMemo,
  CellNumbering,
  CombinedNumbering,
  compareValues,
  createRow,
  EdgeProbe,
  fuelToRead,
  Holder,
  HostStream,
  IntegerNumbering,
  isIdentical,
  JoinTable,
  listPartLength,
  ListParts,
  Membership,
  NodeMemo,
  lengthBound,
  PathRun,
  sameEndsError,
  propertyOf,
  readViewCell,
  readViewEntity,
  RowBuffer,
  PendingLists,
  ScanTable,
  Sorter,
  TextSearch,
  subscriptOf,
  tableValue,
  TrailSearch,
  ValueNumbering,
};
