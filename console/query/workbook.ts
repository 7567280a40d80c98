// What a user has typed, run and saved. It outlasts a reload, a logout and a lost connection, in the browser's storage.
import { mayHoldPassword } from '../cypher/statements.js';
import { Cell } from '../ui/cell.js';
import { load, store } from '../ui/storage.js';

export interface Script {
  readonly text: string;
  /** A Cypher map, as it was typed. */
  readonly parameters: string;
}

export interface SavedScript extends Script {
  readonly name: string;
}

const historyMax = 100;
/** Browsers give a site about five million characters. */
const [historyLengthMax, draftLengthMax] = [20_000, 1_000_000];

function isScript(stored: unknown): boolean {
  const { text, parameters } = (stored ?? {}) as Partial<Script>;
  return typeof text === 'string' && typeof parameters === 'string';
}

const isScriptList = (stored: unknown): boolean => Array.isArray(stored) && stored.every(isScript);

export const isSecret = ({ text, parameters }: Script): boolean => mayHoldPassword(`${text} ${parameters}`);

export class Workbook {
  readonly #user: string;
  readonly text = new Cell('');
  readonly parameters = new Cell('');
  /** Newest first. */
  readonly history: Cell<readonly Script[]>;
  readonly saved: Cell<readonly SavedScript[]>;
  /** While the user steps through the history: where they are, and what they had typed before. */
  #recall: { at: number; draft: Script } | null = null;

  constructor(user: string) {
    this.#user = user;
    this.history = new Cell(this.#load('history'));
    this.saved = new Cell(this.#load('saved'));
    this.draft = load(`draft.${user}`, this.draft, isScript);
    for (const cell of [this.text, this.parameters]) cell.subscribe(() => this.#storeDraft());
  }

  get draft(): Script {
    return { text: this.text.value, parameters: this.parameters.value };
  }

  set draft({ text, parameters }: Script) {
    this.text.value = text;
    this.parameters.value = parameters;
  }

  /** What it replaces goes to the history, so that a click loses no typed text. */
  open(script: Script): void {
    this.remember(this.draft);
    this.draft = script;
  }

  remember(script: Script): void {
    this.#recall = null;
    const { text, parameters } = script;
    if (text.trim() === '' || isSecret(script) || text.length + parameters.length > historyLengthMax) return;
    const others = this.#load('history', this.history.value).filter(
      (one) => one.text !== text || one.parameters !== parameters,
    );
    this.#setHistory([{ text, parameters }, ...others].slice(0, historyMax));
  }

  clearHistory(): void {
    this.#recall = null;
    this.#setHistory([]);
  }

  /** A step of 1 goes back in time. */
  recall(step: 1 | -1): void {
    const { at, draft } = this.#recall ?? { at: -1, draft: this.draft };
    const scripts = this.history.value.filter(
      ({ text, parameters }) => text !== draft.text || parameters !== draft.parameters,
    );
    if (at + step < -1 || at + step >= scripts.length) return;
    this.#recall = at + step < 0 ? null : { at: at + step, draft };
    this.draft = scripts[at + step] ?? draft;
  }

  /** Replaces any of the same name. */
  save(name: string): void {
    if (isSecret(this.draft)) throw new Error('A query that mentions a password is not stored in the browser.');
    this.#setSaved(name, [{ name, ...this.draft }]);
  }

  removeSaved(name: string): void {
    this.#setSaved(name, []);
  }

  /** The lists are read again before each change, since another tab may have added to them. */
  #load<Item extends Script>(list: 'history' | 'saved', otherwise: readonly Item[] = []): readonly Item[] {
    return load(`${list}.${this.#user}`, otherwise, isScriptList);
  }

  #setHistory(scripts: readonly Script[]): void {
    this.history.value = scripts;
    store(`history.${this.#user}`, scripts);
  }

  #setSaved(name: string, replacements: SavedScript[]): void {
    const saved = [...replacements, ...this.#load('saved', this.saved.value).filter((one) => one.name !== name)];
    if (!store(`saved.${this.#user}`, saved)) throw new Error("The browser's storage is full or switched off.");
    this.saved.value = saved;
  }

  #storeDraft(): void {
    const { draft } = this;
    store(`draft.${this.#user}`, isSecret(draft) || draft.text.length > draftLengthMax ? null : draft);
  }
}
