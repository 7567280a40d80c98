export interface IndexStatus {
  readonly state: 'ONLINE' | 'POPULATING' | 'FAILED';
  readonly populationPercent: number;
  readonly failure: string | null;
  readonly entries: number;
  /** Includes the trees that it shares with other path indexes. */
  readonly bytes: number;
  readonly subIndexBytes: number;
  /** The patterns of a path index's sub-indexes. */
  readonly subIndexes: readonly string[];
  readonly readCount: number;
  /** In milliseconds since 1970. */
  readonly lastRead: number | null;
}
