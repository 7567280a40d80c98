import { DatabaseError } from '../core/index.js';

/** The client has broken the protocol, so nothing that it sends can be trusted: it gets a FAILURE and is closed. */
export class ProtocolViolation extends DatabaseError {
  constructor(message: string) {
    super('Neo.ClientError.Request.Invalid', message, { gqlStatus: '08N06' });
  }
}

/** A request that cannot be read or accepted. The framing around it is whole, so the connection lives on. */
export function invalidRequest(message: string): DatabaseError {
  return new DatabaseError('Neo.ClientError.Request.Invalid', message, { gqlStatus: '08N06' });
}

export function hex(byte: number): string {
  return `0x${byte.toString(16).toUpperCase().padStart(2, '0')}`;
}
