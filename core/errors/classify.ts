import { CypherSyntaxError } from '../../grammar/index.js';
import { DatabaseError, outOfMemoryError } from './database-error.js';

/** Gives a status code to what the parser or the JavaScript engine refused. Anything else is left as it is. */
export function classify(error: unknown): Error {
  if (error instanceof CypherSyntaxError) {
    return new DatabaseError(error.code, error.message, { position: error.position });
  }
  if (error instanceof RangeError && error.message.includes('call stack')) {
    return new DatabaseError(
      'Neo.ClientError.Statement.SemanticError',
      'The statement, or a value in it, is nested too deeply.',
    );
  }
  if (error instanceof RangeError && /(string|array) length|maximum size|allocation failed/i.test(error.message)) {
    return outOfMemoryError(`The statement builds a value that is too large (${error.message}).`);
  }
  return error instanceof Error ? error : new Error(String(error));
}
