import { CypherSyntaxError, type Expression, parse } from '../../grammar/index.js';

type StringLiteral = Extract<Expression, { kind: 'string' }>;

function* stringsIn(node: object): Iterable<StringLiteral> {
  const { kind } = node as Partial<Expression>;
  if (kind === 'string') return yield node as StringLiteral;
  if (kind === 'interpolatedString') return;
  for (const child of Object.values(node) as unknown[])
    if (typeof child === 'object' && child !== null) yield* stringsIn(child);
}

/** The error's own message would quote the statement around the expression, which the user did not write. */
function treeOf(statement: string): object {
  try {
    return parse(statement, { lenient: true });
  } catch (cause) {
    if (!(cause instanceof CypherSyntaxError)) throw cause;
    const reason = cause.reason.replace("Invalid input ')'", 'Unexpected end');
    throw new Error(`the parameter's value is not a Cypher expression. ${reason}`, { cause });
  }
}

/**
 * The statement that evaluates the expression of a `:param`. Its strings may be passwords, so they travel as
 * parameters, under names that a query log hides.
 */
export function evaluationOf(expression: string): { text: string; strings: Record<string, string> } {
  const written = `RETURN (${expression}\n) AS value`;
  const literals = [...stringsIn(treeOf(written))].sort((a, b) => a.start - b.start);
  const strings: Record<string, string> = {};
  let [text, copied] = ['', 0];
  for (const [index, { start, end, value }] of literals.entries()) {
    strings[`_secret${index}`] = value;
    text += `${written.slice(copied, start)} $_secret${index} `;
    copied = end;
  }
  return { text: text + written.slice(copied), strings };
}
