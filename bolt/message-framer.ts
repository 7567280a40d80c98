export interface MessageReceiver {
  /** The bytes are never changed afterwards, so the receiver may keep them. */
  message(bytes: Buffer, start: number, end: number): void;
  /** Stands for a message that has passed the limit. The rest of it is skipped. */
  oversizedMessage(limitBytes: number): void;
}

const noBytes = Buffer.alloc(0);

/**
 * Cuts a stream of bytes into messages. A message is a run of chunks, each a big-endian u16 length and that many
 * bytes, closed by a length of 0. A length of 0 between messages is a keep-alive.
 */
export class MessageFramer {
  limitBytes: number;
  readonly #receiver: MessageReceiver;
  #body: Buffer = noBytes;
  /** Goes on counting past the limit. */
  #bodyBytes = 0;
  #skipping = false;
  #chunkBytesLeft = 0;
  /** The first byte of a length that was cut in two, or -1. */
  #lengthHigh = -1;

  constructor(receiver: MessageReceiver, limitBytes: number) {
    this.#receiver = receiver;
    this.limitBytes = limitBytes;
  }

  /** How much has come of a message that is not whole yet. */
  get partialBytes(): number {
    return this.#skipping ? 0 : this.#bodyBytes;
  }

  receive(bytes: Buffer): void {
    let at = 0;
    while (at < bytes.length) {
      if (this.#chunkBytesLeft > 0) {
        const end = Math.min(bytes.length, at + this.#chunkBytesLeft);
        this.#chunkBytesLeft -= end - at;
        this.#append(bytes, at, end);
        at = end;
        continue;
      }
      const high = this.#lengthHigh < 0 ? bytes[at++] : this.#lengthHigh;
      if (at === bytes.length) {
        this.#lengthHigh = high;
        return;
      }
      this.#lengthHigh = -1;
      const length = (high << 8) | bytes[at++];
      const end = at + length;
      if (length === 0) {
        this.#endMessage();
      } else if (
        this.#bodyBytes === 0 &&
        end + 2 <= bytes.length &&
        (bytes[end] | bytes[end + 1]) === 0 &&
        length <= this.limitBytes
      ) {
        // Most messages are one chunk that arrived whole, and are read where they lie.
        this.#receiver.message(bytes, at, end);
        at = end + 2;
      } else {
        this.#chunkBytesLeft = length;
      }
    }
  }

  #append(bytes: Buffer, start: number, end: number): void {
    const at = this.#bodyBytes;
    this.#bodyBytes += end - start;
    if (this.#skipping) return;
    if (this.#bodyBytes > this.limitBytes) {
      this.#skipping = true;
      this.#body = noBytes;
      this.#receiver.oversizedMessage(this.limitBytes);
      return;
    }
    if (this.#bodyBytes > this.#body.length) {
      const larger = Buffer.allocUnsafe(Math.min(this.limitBytes, Math.max(1024, 2 * this.#bodyBytes)));
      this.#body.copy(larger, 0, 0, at);
      this.#body = larger;
    }
    bytes.copy(this.#body, at, start, end);
  }

  #endMessage(): void {
    const body = this.#body;
    const bodyBytes = this.#skipping ? 0 : this.#bodyBytes;
    this.#body = noBytes;
    this.#bodyBytes = 0;
    this.#skipping = false;
    if (bodyBytes > 0) this.#receiver.message(body, 0, bodyBytes);
  }
}
