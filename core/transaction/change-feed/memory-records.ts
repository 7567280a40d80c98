import { type CommitRecord, eventsOf, type RecordSource, TrimmedError } from '../../durability/index.js';

const bytesMax = 32 << 20;
const recordOverheadBytes = 600;
const noChanges = new Uint8Array(0);

const sizeOf = (record: CommitRecord): number =>
  eventsOf(record)!.length + (record.metadata?.length ?? 0) + recordOverheadBytes;

/** The change feed of a database that has no log: the newest commits that have events, without their change lists. */
export class MemoryRecords implements RecordSource {
  trimmed = 0;
  readonly #records = new Map<number, CommitRecord>();
  #bytes = 0;

  add(record: CommitRecord): void {
    this.#records.set(record.number, { ...record, changes: noChanges });
    this.#bytes += sizeOf(record);
    if (this.#bytes <= bytesMax) return;
    for (const [number, oldest] of this.#records) {
      if (this.#bytes <= 0.9 * bytesMax || number === record.number) return;
      this.#records.delete(number);
      this.#bytes -= sizeOf(oldest);
      this.trimmed = number;
    }
  }

  async *read(first: number, last: number): AsyncIterable<CommitRecord> {
    for (let number = first; number <= last; number++) {
      if (number <= this.trimmed) throw new TrimmedError(number);
      const record = this.#records.get(number);
      if (record !== undefined) yield record;
    }
  }
}
