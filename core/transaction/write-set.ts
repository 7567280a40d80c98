import { NumberList } from '../tasks/index.js';
import { ChangeList } from './change-list.js';
import { IdRuns } from './id-runs.js';

/** What replaying a schema change costs, in bytes of other changes: it may build an index. */
const schemaReplayCost = 2 ** 32;

/** What a transaction has done, beside its private version. Statement writers add to it. */
export class WriteSet {
  readonly changes = new ChangeList();
  /** By `EntityKind`. */
  readonly created = [new IdRuns(), new IdRuns()];
  readonly deleted = [new IdRuns(), new IdRuns()];
  /** Nodes that still had relationships when they were deleted. */
  readonly danglingNodes = new NumberList();
  /** Until it adds anything, it may use the store's reserve. */
  onlyRemoves = true;
  schemaChanges = 0;

  get replayCost(): number {
    return this.changes.byteLength + this.schemaChanges * schemaReplayCost;
  }
}
