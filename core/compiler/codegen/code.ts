import { assert } from '../../errors/index.js';

const seal = Symbol('code');

/** A fragment of generated JavaScript. Only `js` and `identifier` make one, so no text of a user's can get in. */
export class Code {
  constructor(
    key: typeof seal,
    readonly text: string,
  ) {
    assert(key === seal, 'code is made by its builder');
  }
}

/** A list is joined with commas. Strings are not accepted: they travel as constants. */
export type CodePart = Code | number | boolean | readonly Code[];

function textOf(part: CodePart): string {
  if (part instanceof Code) return part.text;
  if (typeof part === 'number') return part < 0 ? `(${part})` : String(part);
  if (typeof part === 'boolean') return String(part);
  assert(Array.isArray(part), 'generated code takes only code, numbers and booleans');
  return part.map(textOf).join(', ');
}

export function js(template: TemplateStringsArray, ...parts: CodePart[]): Code {
  let text = template[0];
  for (let index = 0; index < parts.length; index++) text += textOf(parts[index]) + template[index + 1];
  return new Code(seal, text);
}

/**
 * A generated name. The families are constants (k), hoisted values (h), labels (L), resume points (P) and variables
 * (v).
 */
export function identifier(family: 'k' | 'h' | 'L' | 'P' | 'v', number: number): Code {
  return new Code(seal, family + number);
}

export function conjunction(conditions: readonly Code[]): Code {
  return conditions.length === 0 ? js`true` : js`(${conditions.reduce((all, next) => js`${all} && ${next}`)})`;
}

export function disjunction(conditions: readonly Code[]): Code {
  return conditions.length === 0 ? js`false` : js`(${conditions.reduce((all, next) => js`${all} || ${next}`)})`;
}
