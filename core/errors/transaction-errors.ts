import { DatabaseError } from './database-error.js';

export function terminatedError(reason: string): DatabaseError {
  return new DatabaseError('Neo.ClientError.Transaction.Terminated', `The transaction has been terminated. ${reason}`, {
    gqlStatus: '25N14',
  });
}

export function timedOutError(reason: string, setByClient: boolean): DatabaseError {
  return new DatabaseError(
    `Neo.ClientError.Transaction.TransactionTimedOut${setByClient ? 'ClientConfiguration' : ''}`,
    `The transaction has been terminated. ${reason}`,
    { gqlStatus: '25N14' },
  );
}

export function endedError(): DatabaseError {
  return new DatabaseError('Neo.ClientError.Transaction.TransactionNotFound', 'The transaction has already ended.');
}

export function outdatedError(): DatabaseError {
  return new DatabaseError(
    'Neo.TransientError.Transaction.Outdated',
    'The batches have committed, but the writes after them met those of another transaction and were rolled back.',
  );
}

export function unavailableError(name: string): DatabaseError {
  return new DatabaseError('Neo.TransientError.General.DatabaseUnavailable', `The database '${name}' is closed.`);
}
