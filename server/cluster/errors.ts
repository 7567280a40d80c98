import { DatabaseError } from '../../core/index.js';

/** Routing drivers forget this writer, and run the transaction again on the leader. */
export function notALeaderError(leaderAddress?: string): DatabaseError {
  return new DatabaseError(
    'Neo.ClientError.Cluster.NotALeader',
    `This member of the cluster is not its leader, and has written nothing. ${
      leaderAddress === undefined ? '' : `The leader is ${leaderAddress}. `
    }Connect with neo4j:// to have writes routed.`,
    { gqlStatus: '08N07' },
  );
}

export function noLeaderError(
  reason: string = 'it is choosing a leader, or this member cannot reach a majority of the NATS servers',
): DatabaseError {
  return new DatabaseError(
    'Neo.TransientError.Cluster.NoLeaderAvailable',
    `The cluster takes no writes now, because ${reason}. Nothing was written, and reads go on.`,
  );
}

/** It is not transient, or drivers would repeat a write that may have been committed. */
export function unknownOutcomeError(): DatabaseError {
  return new DatabaseError(
    'Neo.DatabaseError.Transaction.TransactionCommitFailed',
    'The commit was sent to the cluster, which has not said whether it stored it. It may or may not be there: ' +
      'look before you repeat it.',
  );
}

/** Going on would make this member differ from the others, so it stops serving. */
export class Divergence extends Error {}

/** The stream no longer has the next message that this member needs. */
export class LeftBehind extends Error {}

/** A setting or a data folder with which this member must not start. Waiting would not help. */
export class LaunchRefusal extends Error {}
