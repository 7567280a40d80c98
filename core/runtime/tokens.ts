import type { Graph } from '../store/index.js';
import type { GraphWriter } from '../transaction/index.js';

export type TokenKind = 'labels' | 'types' | 'keys';

/**
 * A label, type or key in a compiled query. Its id is cached once found, since tokens are never removed. A miss is not
 * cached.
 */
export class TokenRef {
  #id = -1;

  constructor(
    readonly kind: TokenKind,
    readonly name: string,
  ) {}

  idIn(graph: Graph): number {
    return this.#id >= 0 ? this.#id : (this.#id = graph.tokens[this.kind].idOf(this.name));
  }

  createIn(writer: GraphWriter): number {
    if (this.#id >= 0) return this.#id;
    const { kind, name } = this;
    return (this.#id =
      kind === 'labels' ? writer.labelToken(name) : kind === 'types' ? writer.typeToken(name) : writer.keyToken(name));
  }
}

export class TokenList {
  #ids: readonly number[] | null = null;

  constructor(readonly tokens: readonly TokenRef[]) {}

  createIn(writer: GraphWriter): readonly number[] {
    return (this.#ids ??= this.tokens.map((token) => token.createIn(writer)));
  }
}
