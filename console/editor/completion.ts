import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { quoteName } from '../../grammar/names.js';
import { isBlank, phrases, type Token, tokensOf } from '../cypher/tokens.js';
import { type Callable, callables, catalog } from '../schema/catalog.js';
import { formatCount } from '../ui/format.js';

const lookBackMax = 30_000;

function called(list: readonly Callable[], type: string): Completion[] {
  return [...new Map(list.map((one) => [one.name, one])).values()].map(({ name, signature, description }) => ({
    label: name,
    type,
    boost: name.includes('.') ? -2 : -1,
    info: `${signature}\n\n${description}`,
  }));
}

function innermostBracket(tokens: readonly Token[]): string | undefined {
  const open: string[] = [];
  for (const { text } of tokens) {
    if (/^[([{]$/.test(text)) open.push(text);
    else if (/^[)\]}]$/.test(text)) open.pop();
  }
  return open.at(-1);
}

/** Offers what fits the place: labels, types, keys, procedures, or else keywords, variables and functions. */
export function complete({ state, pos, explicit }: CompletionContext): CompletionResult | null {
  const text = state.sliceDoc(Math.max(0, pos - lookBackMax), pos);
  // With one more letter, the last token is the word that is being typed, even if none of it is yet.
  const all = [...tokensOf(`${text}_`)].filter((token) => !isBlank(token));
  const word = all.pop();
  if (word === undefined || !word.text.endsWith('_') || word.start + word.text.length <= text.length) return null;
  if (word.kind === 'string' || word.kind === 'parameter' || word.kind === 'number' || word.text.startsWith('`'))
    return null;
  const before = all.slice(all.findLastIndex((token) => token.text === ';') + 1);
  const from = pos - (word.text.length - 1);
  const { labels = [], types = [], keys = [] } = catalog.value.data ?? {};
  const { functions, procedures } = callables.value;

  if (word.kind === 'label') {
    const options = (innermostBracket(before) === '[' ? types : labels).map(({ name, count }) => ({
      label: name,
      apply: quoteName(name),
      detail: formatCount(count),
    }));
    return { from, options, validFor: /^\w*$/ };
  }
  const dotted = /[\w.]*$/.exec(text.slice(-200))![0];
  const named = { from: pos - dotted.length, validFor: /^\w*$/ };
  if (/\bCALL\s+$/i.test(text.slice(0, text.length - dotted.length).slice(-200)))
    return { ...named, options: called(procedures, 'procedure') };
  const keyOptions = keys.map((key) => ({ label: key, apply: quoteName(key) }));
  if (word.kind === 'key') {
    const isNamespace =
      functions.some(({ name }) => name.startsWith(dotted.replace(/\w*$/, ''))) && dotted.includes('.');
    return isNamespace
      ? { ...named, options: called(functions, 'function') }
      : { from, options: keyOptions, validFor: /^\w*$/ };
  }
  if (from === pos && !explicit) return null;
  // A new name is being given here, which no list has.
  if (before.at(-1)?.text.toUpperCase() === 'AS' && !explicit) return null;
  const variables = new Set(before.filter(({ kind }) => kind === 'name').map((token) => token.text));
  const mayBeKey = innermostBracket(before) === '{' && /^[{,]$/.test(before.at(-1)!.text);
  const options = [
    ...[...variables].map((label) => ({ label, boost: 2 })),
    ...(mayBeKey ? keyOptions : []),
    ...phrases.map((label) => ({ label })),
    ...called(functions, 'function'),
  ];
  return { from, options, validFor: /^\w*$/ };
}
