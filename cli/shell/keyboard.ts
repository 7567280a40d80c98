import { emitKeypressEvents, type Key } from 'node:readline';

export interface Keystroke {
  /** Such as `left`, `ctrl-a`, `meta-b`, `paste`, or `text` for a character. */
  readonly name: string;
  readonly text: string;
}

const [bracketedPasteOn, bracketedPasteOff] = ['\x1b[?2004h', '\x1b[?2004l'];

/** The terminal's keys, in raw mode. What is typed while a query runs waits here, except for Ctrl-C. */
export class Keyboard {
  /** Takes Ctrl-C while it is set. */
  onInterrupt: (() => void) | null = null;
  #queue: Keystroke[] = [];
  #wake: (() => void) | null = null;
  #pasted: string | null = null;
  #previous = '';

  constructor() {
    emitKeypressEvents(process.stdin);
    this.#open();
  }

  #open(): void {
    process.stdin.setRawMode(true).on('keypress', this.#onKeypress).on('end', this.#onEnd).resume();
    process.stdout.write(bracketedPasteOn);
  }

  get hasWaiting(): boolean {
    return this.#queue.length > 0;
  }

  async next(): Promise<Keystroke> {
    while (!this.hasWaiting) await new Promise<void>((resolve) => (this.#wake = resolve));
    return this.#queue.shift()!;
  }

  /** Makes `next` return a synthetic keystroke. */
  inject(name: string, text: string = ''): void {
    this.#queue.push({ name, text });
    this.#wake?.();
  }

  /** Leaves the terminal to other code for a while. */
  async lend<T>(work: () => Promise<T>): Promise<T> {
    this.close();
    try {
      return await work();
    } finally {
      this.#open();
    }
  }

  close(): void {
    process.stdout.write(bracketedPasteOff);
    process.stdin.off('keypress', this.#onKeypress).off('end', this.#onEnd).pause().setRawMode(false);
  }

  readonly #onEnd = (): void => this.inject('close');

  readonly #onKeypress = (text: string | undefined, { name, ctrl, meta, sequence = '' }: Key): void => {
    const isHalfOfLineEnd = sequence === '\n' && this.#previous === '\r';
    this.#previous = sequence;
    if (isHalfOfLineEnd) return;
    if (sequence === '\x1b[200~') this.#pasted = '';
    else if (sequence === '\x1b[201~') {
      this.inject('paste', this.#pasted ?? '');
      this.#pasted = null;
    } else if (this.#pasted !== null) this.#pasted += sequence === '\r' ? '\n' : sequence;
    else if (ctrl && name === 'c' && this.onInterrupt !== null) {
      this.#queue = [];
      this.onInterrupt();
    } else if (text !== undefined && !ctrl && !meta && text >= ' ' && text !== '\x7f') this.inject('text', text);
    else
      this.inject(
        `${ctrl ? 'ctrl-' : ''}${meta && name !== 'escape' ? 'meta-' : ''}${name === 'enter' ? 'return' : name}`,
      );
  };
}
