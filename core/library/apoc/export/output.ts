import { type OutputFile, type ProcedureContext, Refusal } from '../../../callables/index.js';
import { settle, type Task } from '../../../tasks/index.js';
import { bytesPerCharacter, ensureRoomForString, stringLengthMax, type Value } from '../../../values/index.js';
import type { Config } from '../config.js';
import { compress } from '../formats/compression.js';
import { encodeText } from '../java/charsets.js';

/** How much text gathers before it goes to the file. */
const flushedLength = 1 << 18;

/** Where an export's text goes: into a file, or into the result. */
export class Output {
  #text = '';
  #flushed = '';
  #file: OutputFile | null = null;
  readonly #compression: string;

  /** With a null name, the text is kept for `take` if `isKept`, and dropped otherwise. */
  constructor(
    readonly context: ProcedureContext,
    readonly config: Config,
    readonly name: string | null,
    readonly isKept: boolean,
  ) {
    this.#compression = config.text('compression', 'NONE');
    // The pieces of a file are packed one by one, and only gzip allows that.
    if (name !== null && this.#compression === 'DEFLATE') throw new Refusal('A file can be compressed only by GZIP');
  }

  write(text: string): void {
    this.#text += text;
  }

  /** Call it between entities. */
  *pause(): Task<void> {
    if (this.#text.length >= flushedLength) yield* this.#flush();
    yield;
  }

  /** What was written since the last call, as text or as compressed bytes. */
  take(): Value {
    const text = this.#flushed + this.#text;
    if (this.name !== null || !this.isKept) return null;
    this.context.environment.memory.release(this.#flushed.length * bytesPerCharacter);
    this.#flushed = this.#text = '';
    return this.#compression === 'NONE' ? text : this.#packed(text);
  }

  *finish(): Task<void> {
    if (this.name === null) return;
    yield* this.#flush();
    yield this.#file!.finish();
  }

  #packed(text: string): Uint8Array {
    return compress(encodeText(text, this.config.text('charset', 'UTF-8')), this.#compression);
  }

  *#flush(): Task<void> {
    const { files, environment, signal } = this.context;
    const text = this.#text;
    this.#text = '';
    if (this.name === null) {
      if (!this.isKept) return;
      ensureRoomForString(environment.memory, text.length);
      if (this.#flushed.length + text.length > stringLengthMax)
        throw new Refusal('The export is too long for one string');
      environment.memory.charge(text.length * bytesPerCharacter);
      this.#flushed += text;
      return;
    }
    // However the statement ends, even while the file is being made, no unfinished file stays.
    const discardAtEnd = (file: OutputFile): OutputFile => (
      signal.aborted ? file.discard() : signal.addEventListener('abort', file.discard),
      file
    );
    const file = (this.#file ??= yield* settle<OutputFile>(files.create(this.name).then(discardAtEnd)));
    yield file.write(this.#packed(text));
  }
}

export const reportOutputs =
  '(file :: STRING, source :: STRING, format :: STRING, nodes :: INTEGER, relationships :: INTEGER, properties :: INTEGER, ' +
  'time :: INTEGER, rows :: INTEGER, batchSize :: INTEGER, batches :: INTEGER, done :: BOOLEAN, data :: ANY)';

/** The counts that an export or import gives. */
export class Report {
  nodes = 0;
  relationships = 0;
  properties = 0;
  /** Entities, and the rows of a query. */
  rows = 0;
  batchSize = -1;
  batches = 0;
  readonly #startMillis = Date.now();

  constructor(
    readonly file: string | null,
    readonly source: string,
    readonly format: string,
  ) {}

  get millis(): number {
    return Date.now() - this.#startMillis;
  }

  count(entity: 'node' | 'relationship', properties: number): void {
    if (entity === 'node') this.nodes++;
    else this.relationships++;
    this.properties += properties;
    this.rows++;
  }

  /** The values of `reportOutputs`. */
  row(isDone: boolean, data: Value): Value[] {
    const { file, source, format, nodes, relationships, properties, millis, rows, batchSize, batches } = this;
    return [file, source, format, nodes, relationships, properties, millis, rows, batchSize, batches, isDone, data];
  }
}
