// Reading files, addresses and byte arrays, for `apoc.load.*` and `apoc.import.*`.

import {
  type FileSource,
  type FunctionEnvironment,
  type ProcedureContext,
  Refusal,
  type WebRequest,
} from '../../../callables/index.js';
import { settle, type Stream, type Task } from '../../../tasks/index.js';
import { typeNameOf, type Value } from '../../../values/index.js';
import type { Config } from '../config.js';
import { decompress } from '../formats/compression.js';
import { JsonSplitter } from '../formats/json-splitter.js';
import { parseXml, treeBytesPerCharacter } from '../formats/xml.js';

export function sourceOf({ memory }: FunctionEnvironment, given: Value, config: Config): FileSource {
  if (typeof given === 'string') return given;
  if (given instanceof Uint8Array) return decompress(memory, given, config.text('compression', 'NONE'));
  throw new Refusal(`Expected a URL or a byte array, but got ${typeNameOf(given)}`);
}

/** Hands each item of a source to `take`, which may yield rows. However it ends, the source is closed. */
export function* eachOf<Item, Row extends object>(
  source: AsyncIterable<Item>,
  take: (item: Item) => Stream<Row> | void,
): Stream<Row> {
  const iterator = source[Symbol.asyncIterator]();
  try {
    for (let step = yield* settle(iterator.next()); step.done !== true; step = yield* settle(iterator.next()))
      yield* take(step.value) ?? [];
  } finally {
    // Nobody reads the source any longer, so an error in closing it is ignored.
    iterator.return?.().catch(() => {});
  }
}

export function* eachJsonValue<Row extends object>(
  { files, environment }: ProcedureContext,
  source: FileSource,
  opensLists: boolean,
  take: (value: Value) => Iterable<Row> | void,
  request?: WebRequest,
): Stream<Row> {
  const splitter = new JsonSplitter(environment.memory, opensLists);
  function* takeAll(values: Iterable<Value>): Stream<Row> {
    for (const value of values) yield* take(value) ?? [undefined];
  }
  yield* eachOf(files.readText(source, request), (text) => takeAll(splitter.push(text)));
  yield* takeAll(splitter.end());
}

export function* readXml(
  { files, environment: { memory } }: ProcedureContext,
  source: FileSource,
  request?: WebRequest,
): Task<ReturnType<typeof parseXml>> {
  let whole = '';
  yield* eachOf<string, never>(files.readText(source, request), (text) => {
    // The tree is kept until the call ends.
    memory.charge(text.length * treeBytesPerCharacter);
    whole += text;
  });
  return parseXml(whole);
}
