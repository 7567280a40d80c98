/**
 * Turns a tree of statements into a plain function that can return in the middle and go on later. A generator would do
 * the same, but V8 runs loops inside one at half the speed.
 *
 * 1. `resume` is 0 while the function runs. Otherwise it is the number of the point that is being sought.
 * 2. Points are numbered in the order of the text, so each statement holds a range of them.
 * 3. While a point is sought, statements without it are skipped, and those with it are entered without their tests.
 * 4. A variable `v7` that is used on both sides of a point has a twin `s7` at the top. Leaving copies the variables in
 *    scope to their twins, and skipping a declaration copies back. Only twins are saved, so `v7` lives no longer than
 *    it would in a function that never pauses.
 *
 * A statement without a point, as an innermost loop is, comes out just as it was written. The tests and copies for
 * seeking need no type feedback of their own, or V8 would throw optimized code away at each point's first use.
 */
import type { Code } from './code.js';
import { type Block, keepVariables, type Statement, type Storage } from './flow.js';

const variablePattern = /\bv\d+\b/g;
const initialValues: Record<Storage, string> = { int32: '0', number: '0', any: 'null' };
const restorers: Record<Storage, (saved: string) => string> = {
  int32: (saved) => `${saved} | 0`,
  number: (saved) => `+${saved}`,
  any: (saved) => saved,
};

const twinOf = (name: string): string => `s${name.slice(1)}`;

function blocksOf(statement: Statement): Block[] {
  if (statement.kind === 'if') return [statement.then, statement.otherwise];
  return 'body' in statement ? [statement.body] : [];
}

function codeOf(statement: Statement): Code[] {
  if (statement.kind === 'line') return [statement.code];
  if (statement.kind === 'declare') return [statement.value];
  if (statement.kind === 'try') return [statement.handler];
  if (statement.kind === 'loop') return [statement.condition, statement.step];
  return statement.kind === 'if' ? [statement.condition] : [];
}

function countUses(block: Block, uses: Map<string, number> = new Map()): Map<string, number> {
  for (const statement of block) {
    for (const code of codeOf(statement)) {
      for (const name of code.text.match(variablePattern) ?? []) uses.set(name, (uses.get(name) ?? 0) + 1);
    }
    for (const inner of blocksOf(statement)) countUses(inner, uses);
  }
  return uses;
}

function flatten(block: Block): Block {
  return block.flatMap((statement) => (statement.kind === 'inline' ? flatten(statement.body) : [statement]));
}

class Renderer {
  readonly points = new Map<string, number>();
  readonly twins = new Map<string, Storage>();
  /** The variables in scope that have a twin. */
  readonly #kept: string[] = [];
  /** The last point in each statement and block that has one. */
  readonly #lastPoint = new Map<Statement | Block, number>();
  readonly #uses: ReadonlyMap<string, number>;

  constructor(body: Block) {
    this.#uses = countUses(body);
    this.#numberPoints(body);
  }

  block(block: Block): string {
    const statements = flatten(block);
    const last = statements.findLastIndex((statement) => this.#lastPoint.has(statement));
    const keptOutside = this.#kept.length;
    let [text, runStart] = ['', 0];
    for (let index = 0; index <= last; index++) {
      const lastPoint = this.#lastPoint.get(statements[index]);
      if (lastPoint === undefined) continue;
      if (runStart < index) text += this.#skippable(statements.slice(runStart, index));
      const entered = this.#enterable(statements[index]);
      text += index === last ? entered : `if (resume <= ${lastPoint}) {\n${entered}}\n`;
      runStart = index + 1;
    }
    for (const statement of statements.slice(runStart)) text += this.#plain(statement);
    this.#kept.length = keptOutside;
    return text;
  }

  #numberPoints(block: Block): void {
    const first = this.points.size;
    for (const statement of block) {
      const before = this.points.size;
      if (statement.kind === 'point') this.points.set(statement.name.text, before + 1);
      for (const inner of blocksOf(statement)) this.#numberPoints(inner);
      if (this.points.size > before) this.#lastPoint.set(statement, this.points.size);
    }
    if (this.points.size > first) this.#lastPoint.set(block, this.points.size);
  }

  #skippable(run: Block): string {
    const usesInside = countUses(run);
    let declarations = '';
    for (const statement of run) {
      if (statement.kind !== 'declare') continue;
      const name = statement.name.text;
      if (usesInside.get(name) === this.#uses.get(name)) continue;
      this.twins.set(twinOf(name), statement.storage);
      this.#kept.push(name);
      declarations += `let ${name} = ${twinOf(name)};\n`;
    }
    return `${declarations}if (!resume) {\n${run.map((statement) => this.#plain(statement)).join('')}}\n`;
  }

  #copiesToTwins(): string {
    return this.#kept.map((name) => `${twinOf(name)} = ${name};`).join(' ');
  }

  #enterable(statement: Statement): string {
    if (statement.kind === 'point') return 'resume = 0;\n';
    if (statement.kind === 'if') {
      const mayBeThen = this.#lastPoint.has(statement.otherwise)
        ? `resume <= ${this.#lastPoint.get(statement.then) ?? 0} && `
        : '';
      return this.#plain(statement, `${mayBeThen}(resume || (${statement.condition.text}))`);
    }
    return this.#plain(statement, statement.kind === 'loop' ? `resume || (${statement.condition.text})` : undefined);
  }

  #plain(statement: Statement, condition?: string): string {
    switch (statement.kind) {
      case 'line':
        return `${statement.code.text.replace(keepVariables.text, () => this.#copiesToTwins())}\n`;
      case 'declare':
        return `${this.twins.has(twinOf(statement.name.text)) ? '' : 'let '}${statement.name.text} = ${statement.value.text};\n`;
      case 'if': {
        const otherwise = statement.otherwise.length === 0 ? '' : ` else {\n${this.block(statement.otherwise)}}`;
        return `if (${condition ?? statement.condition.text}) {\n${this.block(statement.then)}}${otherwise}\n`;
      }
      case 'loop': {
        const head = `for (; ${condition ?? statement.condition.text}; ${statement.step.text})`;
        return `${statement.label.text}: ${head} {\n${this.block(statement.body)}}\n`;
      }
      case 'labelled':
        return `${statement.label.text}: {\n${this.block(statement.body)}}\n`;
      case 'try':
        return `try {\n${this.block(statement.body)}} catch (error) {\n${statement.handler.text}\n}\n`;
      case 'inline':
      case 'point':
        throw new Error(`Broken invariant: a ${statement.kind} statement is rendered by its block`);
    }
  }
}

/** The source of a `StageFunction`. The prologue runs on every call, so what it reads may change over a pause. */
export function renderFunction(prologue: readonly Code[], body: Block): string {
  const renderer = new Renderer(body);
  const text = renderer.block(body).replace(/\bP\d+\b/g, (name) => String(renderer.points.get(name)));
  const twins = [...renderer.twins];
  return `function (frame) {
${prologue.map((line) => line.text).join('\n')}
let resume = frame.resume | 0, reason = 0, fuel = frame.fuel | 0;
${twins.map(([name, storage]) => `let ${name} = ${initialValues[storage]};`).join('\n')}
if (resume) {
const saved = frame.saved;
${twins.map(([name, storage], index) => `${name} = ${restorers[storage](`saved[${index}]`)};`).join('\n')}
}
run: {
${text}return 0;
}
frame.resume = resume;
frame.saved = [${twins.map(([name]) => name).join(', ')}];
return reason;
}`;
}
