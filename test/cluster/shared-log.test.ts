// The cluster's log on a stream in memory, which misbehaves on cue.
import { expect, test } from 'vitest';
import { Divergence, LeftBehind } from '#dist/server/cluster/errors.js';
import { EntryKind, originOf } from '#dist/server/cluster/messages.js';
import { SharedLog } from '#dist/server/cluster/shared-log.js';

class MemoryStream {
  messageBytesMax = 4;
  messages: Uint8Array[] = [];
  first = 1;
  /** What the leading replica shows, if it is damaged. */
  damaged: ((messages: Uint8Array[]) => Uint8Array[]) | null = null;
  /** Stand in for the next appends, and are given the real one. */
  cues: ((append: () => string) => string | Promise<string>)[] = [];

  get #shown() {
    return this.damaged?.(this.messages) ?? this.messages;
  }

  async append(sequence: number, message: Uint8Array) {
    const append = () => (sequence === this.#shown.length + 1 && this.messages.push(message) ? 'stored' : 'refused');
    return this.cues.shift()?.(append) ?? append();
  }

  async state() {
    return { first: this.first, last: this.#shown.length, bytes: 0 };
  }

  async get(sequence: number) {
    return this.#shown[sequence - 1] ?? null;
  }

  async read(sequence: number) {
    return this.#shown.slice(Math.max(sequence, this.first) - 1);
  }

  async changeLeader() {
    this.damaged = null;
  }
}

const logOn = (stream: MemoryStream, cluster = 'a') => new SharedLog(stream as any, originOf(cluster), () => {});
const write = (log: SharedLog, text: string, kind: number = EntryKind.Shared, timeoutMs = 10_000) =>
  log.write(kind as any, Buffer.from(text), timeoutMs);

async function textsOf(log: SharedLog, last: number) {
  const texts = [];
  for (let entry; (entry = await log.next(last));) texts.push(Buffer.from(entry.body).toString());
  return texts;
}

test('a write whose answer was lost is found out, and stored once', async () => {
  const stream = new MemoryStream();
  stream.cues = [(append) => (append(), 'unknown')];
  expect(await write(logOn(stream), 'one')).toBe('stored');
  expect(await textsOf(logOn(stream), stream.messages.length)).toEqual(['one']);
});

test('a write is called lost only when another has its place, and otherwise unknown', async () => {
  const stream = new MemoryStream();
  stream.cues = [() => write(logOn(stream), 'new', EntryKind.Epoch).then(() => 'unknown')];
  expect(await write(logOn(stream), 'old')).toBe('deposed');
  for (const [first, text, outcome] of [
    ['unknown', 'x', 'unknown'],
    ['unsent', 'x', 'unsent'],
    ['unknown', 'two parts', 'unsent'],
  ]) {
    stream.cues = [() => first, ...Array(99).fill(() => 'unsent')];
    expect(await write(logOn(stream), text, EntryKind.Shared, 80)).toBe(outcome);
  }
});

test('an epoch voids a large entry that was left unfinished, and one that fails does not', async () => {
  const stream = new MemoryStream();
  const [old, rival] = [logOn(stream), logOn(stream)];
  const overtaken = async (append: () => string) => {
    await textsOf(rival, 1);
    const outcome = append();
    expect(await write(rival, 'late', EntryKind.Epoch)).toBe('deposed');
    return outcome;
  };
  stream.cues = [(append) => append(), overtaken];
  expect(await write(old, 'all of this')).toBe('stored');
  expect(await textsOf(rival, 3)).toEqual(['all of this']);
  const overtaking = async (append: () => string) => {
    await textsOf(rival, 4);
    await write(rival, 'new', EntryKind.Epoch);
    return append();
  };
  stream.cues = [(append) => append(), overtaking];
  expect(await write(old, 'none of this')).toBe('deposed');
  await write(rival, 'next');
  expect(await textsOf(logOn(stream), stream.messages.length)).toEqual(['all of this', 'new', 'next']);
});

test.each([
  ['its end', (messages: Uint8Array[]) => messages.slice(0, 1)],
  [
    'one bit',
    (messages: Uint8Array[]) =>
      messages.with(
        1,
        messages[1].map((byte, at) => (at === 42 ? byte ^ 1 : byte)),
      ),
  ],
])('a replica that has lost %s is never read past, and is made to give up the lead', async (_, damaged) => {
  const stream = new MemoryStream();
  const [writer, reader] = [logOn(stream), logOn(stream)];
  for (const text of ['one', 'two', 'six']) await write(writer, text);
  stream.damaged = damaged;
  await expect(textsOf(reader, 3)).rejects.toThrow(/the stream (ends at|has lost) message/);
  expect(await textsOf(reader, 3)).toEqual(['two', 'six']);
});

test('neither a leader nor a candidate takes a stream for whole that is shorter than a member has seen', async () => {
  const stream = new MemoryStream();
  const writer = logOn(stream);
  for (const text of ['one', 'two']) await write(writer, text);
  stream.damaged = (messages) => messages.slice(0, 1);
  await expect(logOn(stream).end(2)).rejects.toThrow('ends at message 1');
  stream.damaged = (messages) => messages.slice(0, 1);
  expect(await write(writer, 'six')).toBe('stored');
  expect(await textsOf(logOn(stream), 3)).toEqual(['one', 'two', 'six']);
});

test('another history is a divergence, and a trimmed one calls for a copy', async () => {
  const stream = new MemoryStream();
  await write(logOn(stream), 'two parts');
  await expect(logOn(stream, 'b').next(3)).rejects.toThrow(Divergence);
  stream.first = 2;
  await expect(logOn(stream).next(3)).rejects.toThrow(LeftBehind);
});
