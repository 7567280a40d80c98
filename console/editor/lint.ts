// Errors and warnings in place. The server finds them, with EXPLAIN, which runs nothing.
import type { Diagnostic } from '@codemirror/lint';
import type { EditorView } from '@codemirror/view';
import { stream } from '../api/query.js';
import { database } from '../api/session.js';
import { mayHoldPassword, splitStatements, type Statement, withMode } from '../cypher/statements.js';
import { isBlank, tokensOf } from '../cypher/tokens.js';

const [scriptLengthMax, statementsMax] = [30_000, 20];

/** The token at an offset of the statement, or its last. */
function rangeAt({ text, start }: Statement, offset: number): { from: number; to: number } {
  const tokens = [...tokensOf(text)].filter((token) => !isBlank(token));
  const token = tokens.find((one) => one.start + one.text.length > offset) ?? tokens.at(-1)!;
  return { from: start + token.start, to: start + token.start + token.text.length };
}

async function check(statement: Statement): Promise<Diagnostic[]> {
  const explained = withMode(statement.text, 'EXPLAIN');
  const shift = explained.length - statement.text.length;
  try {
    const { notifications = [] } = await stream(explained, { database: database.value }, { row: () => {} });
    return notifications.flatMap(({ code, severity, position, description }) =>
      severity === 'WARNING' && position && !code.endsWith('ParameterNotProvided')
        ? [{ ...rangeAt(statement, position.offset - shift), severity: 'warning', message: description }]
        : [],
    );
  } catch (error) {
    // A failure without a place, such as a lost connection, is no fault of the text.
    const [, message, offset] =
      /^([^]*?) \(line \d+, column \d+ \(offset: (\d+)\)\)/.exec((error as Error).message) ?? [];
    return offset === undefined ? [] : [{ ...rangeAt(statement, Number(offset) - shift), severity: 'error', message }];
  }
}

export async function diagnose(view: EditorView): Promise<Diagnostic[]> {
  const { doc } = view.state;
  if (doc.length > scriptLengthMax) return [];
  const diagnostics: Diagnostic[] = [];
  for (const statement of splitStatements(doc.toString()).slice(0, statementsMax)) {
    if (view.state.doc !== doc) break;
    if (!mayHoldPassword(statement.text)) diagnostics.push(...(await check(statement)));
  }
  return diagnostics;
}
