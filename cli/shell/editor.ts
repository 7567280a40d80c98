// A line editor with readline's keys. Node's own can neither colour its text nor edit more than one line.
import type { Completion } from './completion.js';
import { Draft } from './draft.js';
import type { History } from './history.js';
import type { Keyboard, Keystroke } from './keyboard.js';
import { Screen } from './screen.js';
import { padEnd, widthOf } from './width.js';

export interface EditorOptions {
  readonly history: History;
  /** Whether Enter runs this text. Otherwise it starts another line. */
  isComplete(text: string): boolean;
  complete(before: string): Promise<Completion>;
}

type Place = 'previous' | 'next' | 'previousWord' | 'nextWord' | 'lineStart' | 'lineEnd';

const byKey = (table: Partial<Record<Place, string>>): Map<string, Place> =>
  new Map(
    Object.entries(table).flatMap(([place, keys]) => keys.split(' ').map((key) => [key, place as Place] as const)),
  );

const moves = byKey({
  previous: 'left ctrl-b',
  next: 'right ctrl-f',
  previousWord: 'meta-b ctrl-left meta-left',
  nextWord: 'meta-f ctrl-right meta-right',
  lineStart: 'home ctrl-a',
  lineEnd: 'end ctrl-e',
});
const deletions = byKey({ previous: 'backspace ctrl-h', next: 'delete ctrl-d' });
const cuts = byKey({
  previousWord: 'ctrl-w meta-backspace',
  nextWord: 'meta-d',
  lineStart: 'ctrl-u',
  lineEnd: 'ctrl-k',
});
const candidatesShownMax = 100;

export class Editor {
  readonly #screen = new Screen(process.stdout);
  readonly #draft = new Draft();
  #prompt = '';
  #cut = '';
  /** The history as edited during this entry, and then the new entry. */
  #entries: string[] = [];
  #entryIndex = 0;

  constructor(
    readonly keyboard: Keyboard,
    readonly options: EditorOptions,
  ) {}

  /** One entry, or null at the end of the input. */
  async read(prompt: string): Promise<string | null> {
    const draft = this.#draft;
    this.#prompt = prompt;
    this.#restart();
    for (;;) {
      let key = await this.#nextKey(prompt);
      if (key.name === 'ctrl-r') key = await this.#search();
      const isEnd = key.name === 'close' || (key.name === 'ctrl-d' && draft.text === '');
      if (isEnd || (key.name === 'return' && this.options.isComplete(draft.text))) {
        this.#screen.finish(prompt, draft.text);
        return isEnd ? null : draft.text;
      }
      if (key.name === 'tab') await this.#complete();
      else this.#edit(key);
    }
  }

  #nextKey(prompt: string): Promise<Keystroke> {
    if (!this.keyboard.hasWaiting) this.#screen.draw(prompt, this.#draft.text, this.#draft.cursor);
    return this.keyboard.next();
  }

  #restart(): void {
    this.#draft.set('');
    this.#entries = [...this.options.history.all, ''];
    this.#entryIndex = this.#entries.length - 1;
  }

  #edit({ name, text }: Keystroke): void {
    const draft = this.#draft;
    if (name === 'text' || name === 'paste') draft.insert(text);
    else if (name === 'return' || name === 'meta-return') draft.insert('\n');
    else if (moves.has(name)) draft.cursor = draft[moves.get(name)!];
    else if (deletions.has(name)) draft.deleteTo(draft[deletions.get(name)!]);
    else if (cuts.has(name)) this.#cut = draft.deleteTo(draft[cuts.get(name)!]);
    else if (name === 'ctrl-y') draft.insert(this.#cut);
    else if (name === 'up' || name === 'ctrl-p') this.#moveVertically(-1);
    else if (name === 'down' || name === 'ctrl-n') this.#moveVertically(1);
    else if (name === 'ctrl-l') this.#screen.clear();
    else if (name === 'ctrl-c') {
      this.#screen.finish(this.#prompt, `${draft.text}^C`);
      this.#restart();
    }
  }

  #moveVertically(step: -1 | 1): void {
    if (this.#draft.moveLine(step) || this.#entries[this.#entryIndex + step] === undefined) return;
    this.#entries[this.#entryIndex] = this.#draft.text;
    this.#draft.set(this.#entries[(this.#entryIndex += step)]);
  }

  /** Searches the history backwards as the user types, and returns the key that ended that. */
  async #search(): Promise<Keystroke> {
    const { all } = this.options.history;
    let wanted = '';
    let found = all.length;
    for (;;) {
      const key = await this.#nextKey(`(search '${wanted}') `);
      if (key.name === 'text') wanted += key.text;
      else if (key.name === 'backspace') wanted = wanted.slice(0, -1);
      else if (key.name !== 'ctrl-r') return key;
      const limit = key.name === 'ctrl-r' ? found : all.length;
      const index = all.slice(0, limit).findLastIndex((entry) => entry.toLowerCase().includes(wanted.toLowerCase()));
      if (index >= 0) this.#draft.set(all[(found = index)]);
    }
  }

  async #complete(): Promise<void> {
    const draft = this.#draft;
    if (draft.before.slice(draft.lineStart).trim() === '') return draft.insert('  ');
    const { word, candidates } = await this.options.complete(draft.before);
    if (candidates.length === 0) return;
    let shared = candidates[0];
    while (!candidates.every((name) => name.toLowerCase().startsWith(shared.toLowerCase())))
      shared = shared.slice(0, -1);
    if (candidates.length === 1 || shared.length > word.length) {
      draft.deleteTo(draft.cursor - word.length);
      return draft.insert(shared);
    }
    this.#screen.finish(this.#prompt, draft.text);
    process.stdout.write(inColumns(candidates, this.#screen.width));
  }
}

function inColumns(names: readonly string[], width: number): string {
  const shown = names.slice(0, candidatesShownMax);
  const columnWidth = Math.max(...shown.map(widthOf)) + 2;
  const perRow = Math.max(1, Math.floor(width / columnWidth));
  const text = shown
    .map((name, index) => ((index + 1) % perRow === 0 ? `${name}\n` : padEnd(name, columnWidth)))
    .join('');
  return `${text.trimEnd()}\n${names.length > shown.length ? `and ${names.length - shown.length} more\n` : ''}`;
}
