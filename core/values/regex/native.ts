import type { RegexNode } from './syntax.js';

// V8's matcher is fast, but it backtracks and cannot be interrupted. It gets only what is sure to end soon.

const stepsMax = 2_000_000;

/** Null if the node needs something that JavaScript lacks or does differently. Nothing is captured. */
export function nativeSource(node: RegexNode): string | null {
  switch (node.kind) {
    case 'character':
    case 'boundary':
      return node.source;
    case 'sequence':
    case 'choice': {
      const items = node.items.map(nativeSource);
      return items.includes(null) ? null : `(?:${items.join(node.kind === 'choice' ? '|' : '')})`;
    }
    case 'atomic':
    case 'backreference':
      return null;
  }
  const body = nativeSource(node.body);
  if (body === null || node.kind === 'capture') return body;
  if (node.kind === 'look') return `(?${node.behind ? '<' : ''}${node.negated ? '!' : '='}${body})`;
  return `(?:${body}){${node.min},${node.max === Infinity ? '' : node.max}}${node.greedy ? '' : '?'}`;
}

/** Whether it is one character, or a run of them as in `\s+`. A search for that never backtracks, nor matches nothing. */
export function isRunOfCharacters(node: RegexNode): boolean {
  return node.kind === 'character' || (node.kind === 'repeat' && node.min === 1 && node.body.kind === 'character');
}

const requiredRunMin = 3;
const requiredRunMax = 16;

/**
 * For a pattern such as `.*word.*`: the source of a run of characters that every match contains. A search for that turns
 * most texts away in one quick pass, where the pattern would backtrack through each.
 */
export function requiredRunOf(root: RegexNode): string | null {
  if (root.kind !== 'sequence' || root.items[0]?.kind !== 'repeat') return null;
  let [longest, run]: string[][] = [[], []];
  for (const item of root.items) {
    if (item.kind !== 'character') run = [];
    else if (run.length < requiredRunMax && run.push(item.source) > longest.length) longest = run;
  }
  return longest.length >= requiredRunMin ? longest.join('') : null;
}

/** At most how many ways a node has to match from one position of a text, and how many steps trying them all takes. */
function worstCase(node: RegexNode, length: number): readonly [ways: number, steps: number] {
  switch (node.kind) {
    case 'sequence':
    case 'choice': {
      let [ways, steps] = [node.kind === 'sequence' ? 1 : 0, 1];
      for (const item of node.items) {
        const [itemWays, itemSteps] = worstCase(item, length);
        if (node.kind === 'sequence') [ways, steps] = [ways * itemWays, steps + ways * itemSteps];
        else [ways, steps] = [ways + itemWays, steps + itemSteps];
      }
      return [ways, steps];
    }
    case 'repeat': {
      const [bodyWays, bodySteps] = worstCase(node.body, length);
      const rounds = Math.min(node.max, node.min + length);
      const ways = (rounds - node.min + 1) * bodyWays ** rounds;
      return [ways, (rounds + 1) * bodyWays ** rounds * bodySteps];
    }
    case 'capture':
      return worstCase(node.body, length);
    case 'look':
      return [1, worstCase(node.body, length)[1]];
    default:
      return [1, 1];
  }
}

/** The longest text that V8 may match as a whole against this pattern, or -1. */
export function safeNativeLength(root: RegexNode): number {
  let safe = -1;
  for (let length = 1; length <= stepsMax; length = Math.ceil(length * 1.5)) {
    const [ways, steps] = worstCase(root, length);
    if (!(ways + steps <= stepsMax)) break;
    safe = length;
  }
  return safe;
}
