import { Cell } from '../ui/cell.js';

export const isConnected = new Cell(true);

/** A failure that the server reported, or the lack of any answer. */
export class ServerError extends Error {
  readonly code: string;

  constructor(message: string, code: string = '') {
    super(message);
    this.code = code;
  }
}

export function connectionLost(): ServerError {
  isConnected.value = false;
  return new ServerError('The connection to the server was lost.');
}

/** Addresses are relative, so that the console also works under a proxy's path. */
export async function request(path: string, init: RequestInit = {}): Promise<Response> {
  // Without `omit`, a refused login would bring up the browser's own dialog.
  const response = await fetch(path, { ...init, credentials: 'omit', cache: 'no-store' }).catch((error: unknown) => {
    throw init.signal?.aborted ? error : connectionLost();
  });
  // These come from a proxy that cannot reach the server.
  if (response.status === 502 || response.status === 504) throw connectionLost();
  isConnected.value = true;
  return response;
}

const [connectedPauseMs, lostPauseMs] = [5000, 1000];

/** Notices a lost connection while the user does nothing, and its return. */
export function watchConnection(): void {
  let lastAsked = 0;
  setInterval(() => {
    if (document.hidden || (isConnected.value && Date.now() - lastAsked < connectedPauseMs)) return;
    lastAsked = Date.now();
    request('health')
      .then((response) => response.text())
      .catch(() => {});
  }, lostPauseMs);
}
