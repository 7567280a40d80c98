import { keywords } from '../../grammar/index.js';
import { nameLiteral } from '../client/literals.js';
import { commands } from './commands.js';
import type { Shell } from './shell.js';

export interface Completion {
  /** The text just before the cursor that a candidate replaces. */
  readonly word: string;
  readonly candidates: readonly string[];
}

const listings = {
  labels: 'CALL db.labels()',
  types: 'CALL db.relationshipTypes()',
  keys: 'CALL db.propertyKeys()',
  procedures: 'SHOW PROCEDURES YIELD name',
  functions: 'SHOW FUNCTIONS YIELD name',
  databases: 'SHOW DATABASES YIELD name',
};

/** Asked when Tab is pressed, so it is always current. A server that refuses offers nothing. */
async function namesOf(shell: Shell, listing: keyof typeof listings): Promise<string[]> {
  const rows = await shell.connection.rows<[string]>(listings[listing], {}, shell.sessionSettings).catch(() => []);
  return rows.map(([name]) => (/^(labels|types|keys)$/.test(listing) ? nameLiteral(name) : name));
}

function innermostBracket(text: string): string | undefined {
  const open: string[] = [];
  for (const [token] of text.matchAll(/'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|[()[\]{}]/g)) {
    if ('([{'.includes(token)) open.push(token);
    else if (')]}'.includes(token)) open.pop();
  }
  return open.at(-1);
}

/** `before` is the text up to the cursor. */
export async function complete(shell: Shell, before: string): Promise<Completion> {
  const offer = (word: string, names: readonly string[]): Completion => {
    const bare = (name: string): string => name.replace(/^`/, '').toLowerCase();
    return { word, candidates: [...new Set(names)].filter((name) => bare(name).startsWith(bare(word))).sort() };
  };
  const isInBackticks = before.split('`').length % 2 === 0;
  const word = isInBackticks ? before.slice(before.lastIndexOf('`')) : /[\p{L}\w]*$/u.exec(before.slice(-200))![0];
  const context = before.slice(0, before.length - word.length);
  const dotted = /[\w.]*$/.exec(before.slice(-200))![0];
  const bracket = innermostBracket(context);

  if (/^\s*:[\w-]*$/.test(before)) return offer(before.trim().slice(1), Object.keys(commands));
  if (/^\s*:use\s+[\w.-]*$/.test(before)) return offer(before.split(/\s+/).at(-1)!, await namesOf(shell, 'databases'));
  if (context.endsWith('$')) return offer(word, [...shell.parameters.keys()].map(nameLiteral));
  if (/\bCALL\s+[\w.]*$/i.test(before)) return offer(dotted, await namesOf(shell, 'procedures'));
  if (/:(?:[^\s()[\]{}]*[|&!])?$/.test(context) && bracket !== '{') {
    return offer(word, await namesOf(shell, bracket === '[' ? 'types' : 'labels'));
  }
  if (context.endsWith('.')) {
    const functions = offer(dotted, await namesOf(shell, 'functions'));
    return functions.candidates.length > 0 && dotted.length > word.length + 1
      ? functions
      : offer(word, await namesOf(shell, 'keys'));
  }
  if (
    bracket === '{' &&
    /[{,]\s*$/.test(context) &&
    !/\b(CALL|EXISTS|COUNT|COLLECT)\s*(\([^)]*\)\s*)?\{\s*$/i.test(context)
  ) {
    return offer(word, await namesOf(shell, 'keys'));
  }
  if (word === '') return offer(word, []);
  const functions = (await namesOf(shell, 'functions')).filter((name) => !keywords.includes(name.toUpperCase()));
  // Elsewhere this rare word would only keep `mat` from completing to MATCH.
  const fitting = keywords.filter((one) => one !== 'MATERIALIZED' || /\b(CREATE|DROP|SHOW|USING)\s+$/i.test(context));
  return offer(word, [...fitting, ...(context.trim() === '' ? [] : functions)]);
}
