const plainName = /^[\p{L}_][\p{L}\p{Nd}_]*$/u;

// Cypher reads \uXXXX inside backticks, so a backslash must be written that way. So are the characters that would act
// on a terminal or break a line of a script.
// eslint-disable-next-line no-control-regex
const escaped = /[\\\0-\x1f\x7f-\x9f\u2028\u2029]/g;

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
}

/** A label, type, key or variable in backticks, as Cypher text that means just this name. */
export function backtickName(name: string): string {
  return `\`${name.replaceAll('`', '``').replace(escaped, unicodeEscape)}\``;
}

/** The same, with backticks only where the name needs them. */
export function quoteName(name: string): string {
  return plainName.test(name) ? name : backtickName(name);
}
