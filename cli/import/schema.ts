// `--schema`: indexes and constraints are created before anything is stored, so a broken constraint fails the import.
import { Database, type Graph } from '../../core/index.js';
import { InputError } from '../../csv/index.js';
import { readScriptFile } from '../shell/script.js';

export interface SchemaStatement {
  readonly text: string;
  /** Its file and line. */
  readonly place: string;
}

export async function readSchema(file: string): Promise<SchemaStatement[]> {
  const statements: SchemaStatement[] = [];
  try {
    for await (const { kind, text, line } of readScriptFile(file)) {
      if (kind === 'statement') statements.push({ text, place: `${file}, line ${line}` });
    }
  } catch (cause) {
    throw cause instanceof InputError ? new Error(cause.describe(file), { cause }) : cause;
  }
  return statements;
}

/** The graph after the statements, pinned once more. */
export async function applySchema(graph: Graph, statements: readonly SchemaStatement[]): Promise<Graph> {
  if (statements.length === 0) return graph.pin();
  const database = await Database.open({ graph });
  try {
    for (const { text, place } of statements) {
      try {
        await (await database.run(text)).discard();
      } catch (cause) {
        throw new Error(`${place}: ${(cause as Error).message}`, { cause });
      }
    }
    return database.snapshot();
  } finally {
    await database.close();
  }
}
