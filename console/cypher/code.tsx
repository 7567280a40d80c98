import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { shorten } from '../ui/format.js';
import { type TokenKind, tokensOf } from './tokens.js';

/** Null for a token in the colour of plain text. */
export function classOf(kind: TokenKind): string | null {
  return kind === 'space' || kind === 'name' || kind === 'symbol' ? null : `token-${kind}`;
}

/** Cypher in colour. */
export function Code({ text, lengthMax = 2000 }: { text: string; lengthMax?: number }): VNode {
  return useMemo(() => {
    const parts = [...tokensOf(shorten(text, lengthMax))].map((token) => {
      const name = classOf(token.kind);
      return name === null ? token.text : <span class={name}>{token.text}</span>;
    });
    return <code>{parts}</code>;
  }, [text, lengthMax]);
}
