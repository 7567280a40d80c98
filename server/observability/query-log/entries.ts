import { DatabaseError, type StatementEvent } from '../../../core/index.js';
import { maskPasswords } from '../../../grammar/index.js';
import { mapText, withoutPasswords } from './values.js';

export interface EntrySettings {
  readonly format: 'plain' | 'json';
  readonly parameters: boolean;
  /** `HOST:PORT` of the Bolt listener. */
  readonly serverAddress: string;
}

const runtime = 'compiled';
const failureLengthMax = 2000;
const breaksLines = /[\p{Cc}\u2028\u2029]/gu;

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** A query keeps its lines, but none may start with a digit, as an entry does. */
function queryField(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(breaksLines, (character) =>
      character === '\n' || character === '\t' ? character : unicodeEscape(character),
    )
    .replace(/\n(?=\d)/g, '\n ');
}

/** The fields after the query are on one line and hold no separator, so the query's end can be found from the right. */
function laterField(text: string): string {
  return text.replace(breaksLines, unicodeEscape).replace(/ -(?= )/g, ' \\u002d');
}

/** Names and addresses, which a client can choose. */
function word(text: string): string {
  return text.slice(0, 200).replace(/[\s\p{Cc}>]/gu, '_');
}

function sourceOf({ options: { client }, databaseName }: StatementEvent, { serverAddress }: EntrySettings): string {
  if (client === undefined) return 'embedded-session\t';
  if (client.protocol !== 'bolt')
    return `server-session\t${client.protocol}\t${word(client.address)}\t/db/${databaseName}`;
  const agent = client.agent
    .slice(0, 200)
    .replace(breaksLines, ' ')
    .replaceAll('>', '_')
    .replace(/ -(?= )/g, ' _');
  return `bolt-session\tbolt\t${agent}\t\tclient/${word(client.address)}\tserver/${serverAddress}>`;
}

/** An error may quote the statement, and with it a password. */
function failureOf(error: Error, hasSecrets: boolean): string {
  if (!hasSecrets) return withoutPasswords(error.message).slice(0, failureLengthMax);
  return error instanceof DatabaseError ? error.code : error.name;
}

/** One entry with its line end. */
export function formatEntry(event: StatementEvent, id: number, endedAt: Date, settings: EntrySettings): string {
  const { databaseName: database, options, error } = event;
  const { text, hasSecrets } = maskPasswords(event.text);
  const query = withoutPasswords(text);
  const parameters = settings.parameters ? mapText(event.parameters, hasSecrets || event.administrative) : undefined;
  const metadata = mapText(options.metadata);
  const failure = error === null ? undefined : failureOf(error, hasSecrets);
  const time = `${endedAt.toISOString().slice(0, -1).replace('T', ' ')}+0000`;
  const level = error === null ? 'INFO' : 'ERROR';
  const transactionId = Number(/\d+$/.exec(event.transactionId)?.[0] ?? -1);
  const [elapsed, planning, waiting] = [event.elapsedMs, event.planningMs, event.waitingMs].map(Math.round);
  const source = sourceOf(event, settings);
  const username = options.user?.name ?? '';
  if (settings.format === 'json') {
    const fields = {
      ...{ time, level, type: 'query', event: error === null ? 'success' : 'fail', id: String(id), transactionId },
      ...{ elapsedTimeMs: elapsed, planning, waiting, source, database },
      ...{ username, executingUser: username, authenticatedUser: username },
      ...{ query, queryParameters: parameters, runtime, annotationData: metadata, failureReason: failure },
    };
    return `${JSON.stringify(fields).replace(breaksLines, unicodeEscape)}\n`;
  }
  const head = `${time} ${level.padEnd(5)} id:${id} - transaction id:${transactionId} - ${elapsed} ms: (planning: ${planning}, waiting: ${waiting})`;
  // An error message that starts like a field gets a prefix, so that a log reader does not mistake it for one.
  const tail = [
    parameters ?? '{}',
    `runtime=${runtime}`,
    metadata,
    ...(failure === undefined ? [] : [failure.replace(/^(?=runtime=|[{-])/, 'Error: ')]),
  ];
  return `${head} - ${source}\t${database} - ${word(username)} - ${queryField(query)} - ${tail.map(laterField).join(' - ')}\n`;
}
