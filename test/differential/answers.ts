import { appendFileSync, existsSync, readFileSync } from 'node:fs';

/** Neo4j's answers by a hash of the question, kept in a file if one is named. */
export class StoredAnswers {
  readonly #answers = new Map<string, unknown>();

  constructor(readonly file?: string) {
    if (file === undefined || !existsSync(file)) return;
    for (const line of readFileSync(file, 'utf8').split('\n').filter(Boolean)) {
      this.#answers.set(...(JSON.parse(line) as [string, unknown]));
    }
  }

  has(key: string) {
    return this.#answers.has(key);
  }

  get(key: string) {
    return this.#answers.get(key);
  }

  set(key: string, answer: unknown) {
    this.#answers.set(key, answer);
    if (this.file !== undefined) appendFileSync(this.file, `${JSON.stringify([key, answer])}\n`);
  }
}
