import type { IncomingMessage, ServerResponse } from 'node:http';
import type { SecureContextOptions } from 'node:tls';
import type { BoltBackend } from './backend.js';
import type { BoltLimits } from './limits.js';

export interface BoltServerOptions {
  readonly host: string;
  readonly port: number;
  readonly backend: BoltBackend;
  readonly limits: BoltLimits;
  /** With it, the port speaks TLS only. */
  readonly tls?: SecureContextOptions;
  /** Why an HTTP request or a WebSocket may not use the port, or null if it may. */
  readonly webRefusal: (request: IncomingMessage) => string | null;
  /** Answers plain HTTP requests. */
  readonly answerHttp: (request: IncomingMessage, response: ServerResponse) => void;
}
