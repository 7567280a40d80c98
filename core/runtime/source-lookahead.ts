import type { Forecast } from '../paths/index.js';
import { NodeRef } from '../values/index.js';
import { type ExecutionContext, type RowSink, Step } from './execution.js';
import type { Frame, Program } from './frame.js';

/** The most time slices that one forecast may take, which bounds the waste if the start of the plan is costly. */
const slicesMax = 8;

/** Tells which sources a search will get next, by running the start of the plan a second time and a little ahead. */
export class SourceLookahead implements Forecast {
  readonly #sources: () => Program | null;
  readonly #context: ExecutionContext;
  #frame: Frame | null = null;
  #isDone = false;
  #ahead: number[] = [];

  constructor(sources: () => Program | null, context: ExecutionContext) {
    this.#sources = sources;
    this.#context = context;
  }

  from(source: number, count: number): readonly number[] | null {
    const frame = (this.#frame ??= this.#sources()?.start(this.#context) ?? null);
    if (frame === null) return null;
    const at = this.#ahead.indexOf(source);
    const ahead = (this.#ahead = at < 0 ? [] : this.#ahead.slice(at));
    const sink: RowSink = ([node]) => {
      if (node instanceof NodeRef && (ahead.length === 0 ? node.nodeId === source : node.nodeId !== ahead.at(-1)))
        ahead.push(node.nodeId);
      return ahead.length < count;
    };
    try {
      for (let slices = 0; !this.#isDone && ahead.length < count && slices < slicesMax; slices++)
        this.#isDone = frame.step(sink) === Step.Done;
    } catch {
      // The statement meets the same error itself, if it gets that far.
      this.#isDone = true;
    }
    return ahead;
  }

  close(): void {
    this.#frame?.close();
  }
}
