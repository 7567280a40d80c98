import type { CypherVersion, FunctionTable } from '../../callables/index.js';
import type { Plan } from '../../planner/index.js';
import { library, type StageFunction, type TokenKind, TokenRef } from '../../runtime/index.js';
import { type Code, identifier } from './code.js';

export interface CompileOptions {
  readonly functions: FunctionTable;
  readonly language?: CypherVersion;
  /** Count the rows of each operator. */
  readonly profile: boolean;
}

/** Compiling cannot pause, so the later functions of a long script wait for their first call. */
const eagerFunctionsMax = 4;

/** What the functions of one compiled program share: constants, and slots in the frame of each execution. */
export class Unit {
  readonly #constants: unknown[] = [];
  readonly #names = new Map<unknown, Code>();
  readonly #tokens = new Map<string, TokenRef>();
  slotCount = 0;

  constructor(
    readonly plan: Plan,
    readonly options: CompileOptions,
  ) {}

  /** The only way for a name or a value to reach generated code. */
  constant(value: unknown): Code {
    let name = this.#names.get(value);
    if (name === undefined) this.#names.set(value, (name = identifier('k', this.#constants.push(value) - 1)));
    return name;
  }

  token(kind: TokenKind, name: string): TokenRef {
    const key = `${kind}:${name}`;
    let token = this.#tokens.get(key);
    if (token === undefined) this.#tokens.set(key, (token = new TokenRef(kind, name)));
    return token;
  }

  newSlot(): number {
    return this.slotCount++;
  }

  link(functions: readonly string[]): StageFunction[] {
    // Parentheses make V8 compile a function at once. It would otherwise parse it twice, as it is about to run.
    const body = functions.map((source, index) => (index < eagerFunctionsMax ? `(${source})` : source)).join(',\n');
    const used = [...new Set(body.match(/(?<![.\w])[A-Za-z]\w{2,}/g))].filter((word) => Object.hasOwn(library, word));
    const constants = [...new Set(body.match(/\bk\d+\b/g))];
    // The random comment makes the source unique. V8 embeds a closure's constants in optimized code only if its source
    // text has produced no other closure.
    const source = `// ${Math.random()}
'use strict';
const { ${used.join(', ')} } = library;
${constants.map((name) => `const ${name} = constants[${name.slice(1)}];`).join('\n')}
return [${body}];`;
    return new Function('library', 'constants', source)(library, this.#constants) as StageFunction[];
  }
}
