import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { Cell } from '../ui/cell.js';
import { type Mode, Runs } from './runs.js';
import { type Script, Workbook } from './workbook.js';

/** One user's editor and results, as every screen reaches them. */
export class Desk {
  readonly workbook: Workbook;
  readonly runs = new Runs();
  readonly focusRequests = new Cell(0);

  constructor(user: string) {
    this.workbook = new Workbook(user);
  }

  /** Puts a script in the editor. A bare text keeps the parameters that are there. */
  edit(script: Script | string): void {
    this.workbook.open(typeof script === 'string' ? { ...this.workbook.draft, text: script } : script);
    location.hash = 'query';
    this.focusRequests.value++;
  }

  /** Runs what is in the editor. */
  run(mode: Mode = null): void {
    this.workbook.remember(this.workbook.draft);
    this.runs.start(this.workbook.draft, mode);
  }

  /** Runs a query that a click has built, and leaves it in the editor to be changed. */
  explore(text: string): void {
    this.edit(text);
    this.runs.start({ text, parameters: '' });
  }
}

export const DeskContext = createContext<Desk | null>(null);

export const useDesk = (): Desk => useContext(DeskContext)!;
