import { Cell } from '../ui/cell.js';
import { load, store } from '../ui/storage.js';

type Theme = 'light' | 'dark';

const prefersDark = matchMedia('(prefers-color-scheme: dark)');
const systemTheme = (): Theme => (prefersDark.matches ? 'dark' : 'light');
const wanted = (): Theme => load('theme', systemTheme(), (stored) => stored === 'light' || stored === 'dark');

export const theme = new Cell(wanted());

function apply(chosen: Theme): void {
  document.documentElement.style.colorScheme = chosen;
  theme.value = chosen;
}

export function followTheme(): void {
  apply(wanted());
  prefersDark.addEventListener('change', () => apply(wanted()));
}

/** Choosing the system's own theme means following the system again. */
export function toggleTheme(): void {
  const chosen = theme.value === 'dark' ? 'light' : 'dark';
  store('theme', chosen === systemTheme() ? null : chosen);
  apply(chosen);
}
