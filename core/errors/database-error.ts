/** A place in a statement's text. `offset` counts from 0; `line` and `column` count from 1. */
export interface Position {
  readonly offset: number;
  readonly line: number;
  readonly column: number;
}

/** A Neo4j status code. Its second part tells the caller what to do: fix the request, retry, or call the operator. */
export type StatusCode = `Neo.${'ClientError' | 'TransientError' | 'DatabaseError'}.${string}.${string}`;

export interface ErrorDetails {
  /** The GQL status, where it is more specific than the code's default. */
  readonly gqlStatus?: string;
  readonly position?: Position;
  readonly cause?: unknown;
}

/** Every failure that a client is meant to see. Anything else that is thrown is a bug. */
export class DatabaseError extends Error {
  override readonly name: string = 'DatabaseError';
  readonly code: StatusCode;
  readonly gqlStatus: string | undefined;
  readonly position: Position | undefined;

  constructor(code: StatusCode, message: string, details: ErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.gqlStatus = details.gqlStatus;
    this.position = details.position;
  }
}

export function typeError(message: string): DatabaseError {
  return new DatabaseError('Neo.ClientError.Statement.TypeError', message, { gqlStatus: '22G03' });
}

export function argumentError(message: string): DatabaseError {
  return new DatabaseError('Neo.ClientError.Statement.ArgumentError', message);
}

export function arithmeticError(message: string, gqlStatus: string = '22003'): DatabaseError {
  return new DatabaseError('Neo.ClientError.Statement.ArithmeticError', message, { gqlStatus });
}

export function semanticError(message: string): DatabaseError {
  return new DatabaseError('Neo.ClientError.Statement.SemanticError', message);
}

export function entityNotFoundError(message: string): DatabaseError {
  return new DatabaseError('Neo.ClientError.Statement.EntityNotFound', message);
}

export function unsupportedError(message: string): DatabaseError {
  return new DatabaseError('Neo.ClientError.Statement.UnsupportedOperationError', message);
}

/** For the few bad arguments that Neo4j reports under this code, and not as the client's fault. */
export function executionFailedError(message: string): DatabaseError {
  return new DatabaseError('Neo.DatabaseError.Statement.ExecutionFailed', message, { gqlStatus: '50N00' });
}

/** Guards an invariant of ours. Stays on in production; bad input gets a DatabaseError instead. */
export function assert(condition: unknown, invariant: string): asserts condition {
  if (!condition) throw new Error(`Broken invariant: ${invariant}`);
}

export function outOfMemoryError(message: string): DatabaseError {
  return new DatabaseError('Neo.TransientError.General.MemoryPoolOutOfMemoryError', message, { gqlStatus: '51N72' });
}

export function noFilesError(): DatabaseError {
  return new DatabaseError('Neo.ClientError.Statement.ExternalResourceFailed', 'This database has no source of files.');
}
