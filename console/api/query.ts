// The client of the Query API, through which the console does everything.
import { Cell } from '../ui/cell.js';
import { AnswerReader } from './answer-reader.js';
import { connectionLost, request, ServerError } from './connection.js';
import { type Properties, type Row, toPlain } from './values.js';

export interface Login {
  readonly user: string;
  readonly password: string;
}

/** It is kept in memory only. Null before a login, and on a server that asks for none. */
export const login = new Cell<Login | null>(null);
/** Set when the server no longer accepts the login. */
export const loginRefusal = new Cell<ServerError | null>(null);

export interface Notification {
  readonly code: string;
  readonly title: string;
  readonly description: string;
  readonly severity: string;
  readonly position?: { readonly offset: number } | null;
}

export interface PlanOperator {
  readonly operatorType: string;
  readonly arguments: { Id: number; Details?: string; EstimatedRows: number; Rows?: number; DbHits?: number };
  readonly children: readonly PlanOperator[];
}

export interface Summary {
  readonly counters?: Readonly<Record<string, number | boolean>>;
  readonly notifications?: readonly Notification[];
  readonly queryPlan?: PlanOperator;
  readonly profiledQueryPlan?: PlanOperator;
}

export interface QueryOptions {
  readonly database: string;
  readonly parameters?: Properties;
  readonly signal?: AbortSignal;
  /** A statement that the user wrote. No other counts in the server's workload. */
  readonly isUsers?: boolean;
  readonly isReadOnly?: boolean;
  /** In place of the current one. */
  readonly login?: Login | null;
}

export interface RowSink {
  fields?(fields: string[]): void;
  /** `length` is that of the row's JSON. */
  row(parse: () => Row, length: number): void;
}

const mediaType = 'application/vnd.neo4j.query';
/** Reading gives way to typing after so long. */
const sliceMs = 8;
const pieceLength = 1 << 16;

function authorization({ user, password }: Login): string {
  return `Basic ${btoa(String.fromCharCode(...new TextEncoder().encode(`${user}:${password}`)))}`;
}

/** Unlike a timer, a message is not delayed in a hidden tab. */
function nextTurn(): Promise<unknown> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resolve) => (port1.onmessage = resolve)).finally(() => port1.close());
}

async function readAnswer(response: Response, sink: RowSink, signal?: AbortSignal): Promise<unknown> {
  const answer = new AnswerReader((fields) => sink.fields?.(fields), sink.row);
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  for (let sliceEnd = performance.now() + sliceMs; ;) {
    const { done, value } = await reader.read().catch((error: unknown) => {
      throw signal?.aborted ? error : connectionLost();
    });
    if (done) break;
    for (let at = 0; at < value.length; at += pieceLength) {
      signal?.throwIfAborted();
      answer.push(value.slice(at, at + pieceLength));
      if (performance.now() < sliceEnd) continue;
      await nextTurn();
      sliceEnd = performance.now() + sliceMs;
    }
  }
  try {
    return answer.end();
  } catch {
    throw new ServerError(`The answer, with status ${response.status}, is not one of the Query API.`);
  }
}

/** Aborting the signal closes the request, at which the server stops the statement and rolls it back. */
export async function stream(statement: string, options: QueryOptions, sink: RowSink): Promise<Summary> {
  const { database, parameters, signal, isUsers, isReadOnly, login: credentials = login.value } = options;
  const response = await request(`db/${encodeURIComponent(database)}/query/v2`, {
    method: 'POST',
    signal,
    headers: {
      'Content-Type': mediaType,
      Accept: mediaType,
      ...(credentials && { Authorization: authorization(credentials) }),
    },
    body: JSON.stringify({
      statement,
      parameters,
      includeCounters: true,
      accessMode: isReadOnly ? 'READ' : 'WRITE',
      txMetadata: { app: 'magpie-console', type: isUsers ? 'user-direct' : 'system' },
    }),
  });
  const answer = (await readAnswer(response, sink, signal)) as Summary & { errors?: ServerError[] };
  if (answer.errors === undefined) return answer;
  const error = new ServerError(answer.errors[0].message, answer.errors[0].code);
  const isCurrent = options.login === undefined && credentials === login.value;
  if (isCurrent && /\.(Unauthorized|AuthorizationExpired|CredentialsExpired)$/.test(error.code))
    loginRefusal.value = error;
  throw error;
}

export async function typedRows(statement: string, options: QueryOptions): Promise<Row[]> {
  const rows: Row[] = [];
  await stream(statement, options, { row: (parse) => void rows.push(parse()) });
  return rows;
}

/** Each row as an object of plain values, by column. */
export async function records<Shape>(statement: string, options: QueryOptions): Promise<Shape[]> {
  let fields: string[] = [];
  const rows: Shape[] = [];
  await stream(statement, options, {
    fields: (given) => (fields = given),
    row: (parse) =>
      void rows.push(Object.fromEntries(parse().map((value, at) => [fields[at], toPlain(value)])) as Shape),
  });
  return rows;
}
