import { DatabaseError } from '../errors/index.js';

/** How Neo4j reports a failure inside a procedure or a plug-in's function. Tools read the `Caused by`. */
export function callFailed(
  kind: 'function' | 'procedure',
  name: string,
  reason: string,
  cause?: unknown,
): DatabaseError {
  const message = `Failed to invoke ${kind} \`${name}\`: Caused by: ${reason}`;
  const gqlStatus = kind === 'function' ? '53N37' : '52N37';
  return new DatabaseError('Neo.ClientError.Procedure.ProcedureCallFailed', message, { gqlStatus, cause });
}

/** Thrown inside a built-in procedure or a library function, whose name is added on the way out. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly javaClass: string = 'java.lang.IllegalArgumentException',
  ) {
    super(message);
  }
}

export function required<T>(value: T | null, name: string): T {
  if (value === null) throw new Refusal(`'${name}' must not be null`);
  return value;
}

export function reportRefusal(kind: 'function' | 'procedure', name: string, error: unknown): unknown {
  return error instanceof Refusal ? callFailed(kind, name, `${error.javaClass}: ${error.message}`) : error;
}
