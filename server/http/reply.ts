import type { ServerResponse } from 'node:http';
import { rowTooLarge } from '../../bolt/index.js';
import type { EntityReader, Result, ResultSink, Summary, Value } from '../../core/index.js';

/** A body is sent in batches of this length. */
const batchLength = 64 * 1024;
const piecesPerSlice = 500;

/** The body of one response, sent as fast as the client takes it. */
export class Reply {
  readonly #response: ServerResponse;
  readonly #rowBytesMax: number;
  #text = '';

  constructor(response: ServerResponse, rowBytesMax: number) {
    this.#rowBytesMax = rowBytesMax;
    this.#response = response;
  }

  /** Once it has, the status and the headers are fixed. */
  get hasBegun(): boolean {
    return this.#response.headersSent;
  }

  /** Starts afresh, dropping what was written and not sent. */
  begin(status: number, contentType: string = 'application/json'): void {
    this.#text = '';
    this.#response.statusCode = status;
    this.#response.setHeader('Content-Type', contentType);
  }

  setHeader(name: string, value: string): void {
    this.#response.setHeader(name, value);
  }

  write(text: string): void {
    this.#text += text;
  }

  /** Sends what has been written, and this. With nothing to send, the status stays open. */
  send(text: string): void {
    if (this.#text + text !== '') this.#response.write(this.#text + text);
    this.#text = '';
  }

  end(text: string = ''): void {
    this.#response.end(this.#text + text);
  }

  /** Calls `onGone` if the client leaves before the end of the reply. */
  onAbandoned(onGone: () => void): void {
    if (this.#response.destroyed) return onGone();
    this.#response.once('close', () => this.#response.writableEnded || onGone());
  }

  /** Writes all rows of a result, with `between` between them. `format` gives a row in small pieces. */
  async writeRows(
    result: Result,
    format: (row: readonly Value[], entities: EntityReader) => Iterable<string>,
    between: string = ',',
  ): Promise<Summary> {
    let separator = '';
    const sink: ResultSink = {
      row: (row, entities) => {
        const work = this.#writeRow(separator, format(row, entities));
        separator = between;
        return work.next().done ? this.#text.length < batchLength : work;
      },
      flush: () => this.send(''),
    };
    for (;;) {
      const summary = await result.pull(-1, sink);
      if (summary !== null) return summary;
      await this.#sendBatch();
    }
  }

  /** Nothing is written until the row is whole, so that a failure never leaves half of one in the body. */
  *#writeRow(separator: string, pieces: Iterable<string>): Generator<void, void> {
    const parts: Buffer[] = [];
    let text = separator;
    let bytes = 0;
    let count = 0;
    for (const piece of pieces) {
      text += piece;
      if (text.length >= batchLength) {
        parts.push(Buffer.from(text));
        text = '';
        bytes += parts[parts.length - 1].length;
        if (bytes > this.#rowBytesMax) throw rowTooLarge(this.#rowBytesMax);
        yield;
      }
      if (++count % piecesPerSlice === 0) yield;
    }
    if (parts.length > 0) {
      for (const part of [this.#text, ...parts]) this.#response.write(part);
      this.#text = '';
    }
    this.#text += text;
  }

  #sendBatch(): Promise<void> {
    const response = this.#response;
    if (this.#text.length >= batchLength) {
      response.write(this.#text);
      this.#text = '';
    }
    return new Promise((resolve) => {
      // Always by way of the event loop: a fast reader must not keep other clients from their turn.
      const done = (): void => {
        response.off('drain', done).off('close', done);
        setImmediate(resolve);
      };
      if (response.writableNeedDrain) response.on('drain', done).on('close', done);
      else done();
    });
  }
}
