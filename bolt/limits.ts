import { allowance } from '../core/index.js';

export interface BoltLimits {
  /** Open connections to the port, logged in or not. */
  readonly connections: number;
  readonly messageBytes: number;
  /** What the values of one message may take once they are decoded. One byte on the wire can become a large object. */
  readonly messageMemoryBytes: number;
  /** Lists and maps inside one another. */
  readonly nestingDepth: number;
  /** From connecting to a successful login. */
  readonly loginTimeoutMs: number;
  /** The longest that a client waits for an answer without a sign of life. With 0 none is sent or promised. */
  readonly keepAliveMs: number;
  /** Open results in one transaction. */
  readonly openResults: number;
}

/** At least the size of one socket read, so that a request pipelined behind the login is never refused. */
export const messageBytesBeforeLogin = 64 * 1024;

export function defaultBoltLimits(): BoltLimits {
  return {
    connections: 10_000,
    messageBytes: 256 * 1024 * 1024,
    messageMemoryBytes: Math.floor(allowance.heapBytes / 3 / 2 ** 20) * 2 ** 20,
    nestingDepth: 500,
    loginTimeoutMs: 10_000,
    keepAliveMs: 60_000,
    openResults: 10_000,
  };
}
