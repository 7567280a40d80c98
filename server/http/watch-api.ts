// A live query as server-sent events, under /db/NAME/watch/INDEX. Each row is an event, and so is the end of each commit.

import type { EntityReader, Value } from '../../core/index.js';
import { badRequest, errorsJson } from './errors.js';
import { beginTransaction, type Exchange, reportable } from './exchange.js';
import { PlainJsonWriter } from './plain-json.js';

const statement = 'CALL magpie.index.watch($name, {marks: true}) YIELD row, count, commit RETURN row, count, commit';
/** Proxies close a connection that is silent for long. */
const keepAliveMs = 15_000;

function* eventOf([row, count, commit]: readonly Value[], entities: EntityReader): Iterable<string> {
  if (row === null) return yield `event: commit\ndata: {"commit":${commit}}\n\n`;
  // JSON has no line break outside its strings, and escapes those inside, so a value cannot end the event.
  const pieces = [...new PlainJsonWriter(entities).row([row])].join('');
  yield `data: {"row":${pieces.slice(1, -1)},"count":${count},"commit":${commit}}\n\n`;
}

export async function watchIndex(exchange: Exchange, encodedName: string): Promise<void> {
  const { reply } = exchange;
  let name: string;
  try {
    name = decodeURIComponent(encodedName);
  } catch {
    throw badRequest("The index's name is not validly percent-encoded");
  }
  const settings = { readOnly: true, timeoutMs: 0, bookmarks: [], impersonatedUser: null };
  const transaction = await beginTransaction(exchange, settings, 'autoCommit');
  const keepAlive = setInterval(() => reply.hasBegun && reply.send(':\n\n'), keepAliveMs).unref();
  try {
    reply.begin(200, 'text/event-stream');
    reply.setHeader('Cache-Control', 'no-store');
    await reply.writeRows(await transaction.run(statement, new Map([['name', name]])), eventOf, '');
  } catch (error) {
    transaction.rollback();
    if (!reply.hasBegun) throw error;
    reply.end(`event: error\ndata: {${errorsJson(reportable(error, exchange))}}\n\n`);
  } finally {
    clearInterval(keepAlive);
  }
}
