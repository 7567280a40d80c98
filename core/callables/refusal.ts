import { classify, DatabaseError } from '../errors/index.js';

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

/** The exception that Neo4j names as the cause, by the last word of a status code. */
const causeClasses: Readonly<Record<string, string | undefined>> = {
  SyntaxError: 'org.neo4j.exceptions.SyntaxException',
  ArithmeticError: 'org.neo4j.exceptions.ArithmeticException',
  ParameterMissing: 'org.neo4j.exceptions.ParameterNotFoundException',
  SemanticError: 'org.neo4j.exceptions.InvalidSemanticsException',
  TypeError: 'org.neo4j.exceptions.CypherTypeException',
  EntityNotFound: 'org.neo4j.graphdb.NotFoundException',
  ConstraintValidationFailed: 'org.neo4j.kernel.api.exceptions.index.IndexEntryConflictException',
  ExternalResourceFailed: 'java.io.IOException',
};
const faultsOfWork = /^Neo\.(?:Client|Database)Error\.(?:Statement\.(?!AccessMode)|Schema\.|Procedure\.)/;

/**
 * In a plug-in such as APOC, a bad statement, value or file is also a failed call. Rights, limits and the end of the
 * transaction keep their own codes, since a client acts on those.
 */
export function reportPluginFailure(kind: 'function' | 'procedure', name: string, thrown: unknown): unknown {
  const error = classify(thrown);
  if (!(error instanceof DatabaseError) || !faultsOfWork.test(error.code)) return reportRefusal(kind, name, error);
  const inner = /^Failed to invoke \w+ `[^`]*`: Caused by: (.*)/s.exec(error.message)?.[1];
  const javaClass = causeClasses[error.code.split('.')[3]] ?? 'java.lang.IllegalArgumentException';
  return callFailed(kind, name, inner ?? `${javaClass}: ${error.message}`, error);
}
