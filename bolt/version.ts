/** A protocol version as `major << 8 | minor`, so that versions compare as numbers. */
export type BoltVersion = number;

/** The first version with each feature. */
export const Since = {
  KeepAlive: 0x403,
  Route: 0x403,
  RouteExtra: 0x404,
  ElementIds: 0x500,
  UtcDateTimes: 0x500,
  Logon: 0x501,
  NotificationFilters: 0x502,
  Telemetry: 0x504,
  Statuses: 0x506,
  GqlFailures: 0x507,
  HomeDatabase: 0x508,
  Vectors: 0x600,
  Uuids: 0x601,
} as const;

/** Best first. 5.5 was withdrawn, though it lies inside the ranges that drivers offer. */
export const supportedVersions: readonly BoltVersion[] = [
  0x601, 0x600, 0x508, 0x507, 0x506, 0x504, 0x503, 0x502, 0x501, 0x500, 0x404, 0x403, 0x402, 0x401, 0x400,
];

export function formatVersion(version: BoltVersion): string {
  return `${version >> 8}.${version & 0xff}`;
}

/** What was agreed with one client about the form of values. */
export interface Dialect {
  readonly version: BoltVersion;
  /** Whether date-times count their seconds in UTC: always from 5.0, and before that if the client asks. */
  readonly utc: boolean;
}
