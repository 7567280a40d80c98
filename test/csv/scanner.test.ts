import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RecordScanner } from '#dist/csv/scanner.js';
import { utf8Chunks } from '#dist/csv/text.js';
import { feed } from '#dist/csv/records.js';

async function scan(bytes: Buffer, chunkSize: number, dialect = {}) {
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize);
  }
  const scanner = new RecordScanner({
    separator: ',',
    quote: '"',
    backslashEscapes: false,
    skipLeadingSpaces: false,
    ...dialect,
  });
  const records = [];
  for await (const row of feed(scanner, utf8Chunks(chunks(), { encodingHint: '' }))) {
    while (row.next()) records.push({ line: row.line, fields: row.texts() });
  }
  return records;
}

const field = fc.string({
  unit: fc.constantFrom('a', 'é', '😀', '€', '₭', '"', ',', '\n', '\r', ' ', '\\'),
  maxLength: 5,
});
const table = fc.array(fc.array(field, { minLength: 2, maxLength: 4 }), { minLength: 1, maxLength: 5 });

test('any table is read back, however the chunks are cut, as csv-parse reads it', async () => {
  const choices = fc.record({
    separator: fc.constantFrom(',', '€', '\t'),
    lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
    encoding: fc.constantFrom('utf8' as const, 'utf16le' as const),
    chunkSize: fc.integer({ min: 1, max: 9 }),
    endsWithLine: fc.boolean(),
  });
  const readsBack = fc.asyncProperty(
    table,
    choices,
    async (rows, { separator, lineEnd, encoding, chunkSize, endsWithLine }) => {
      const cell = (text: string) =>
        /^$|["\r\n]/.test(text) || text.includes(separator) ? `"${text.replaceAll('"', '""')}"` : text;
      const lines = rows.map((row) => row.map(cell).join(separator));
      const text = lines.join(lineEnd) + (endsWithLine ? lineEnd : '');
      const records = await scan(Buffer.from(`\ufeff${text}`, encoding), chunkSize, { separator });

      expect(records.map(({ fields }) => fields)).toEqual(rows);
      expect(parse(text, { delimiter: separator, record_delimiter: lineEnd, relax_column_count: true })).toEqual(rows);
      expect(records.at(-1)!.line).toBe(
        lines.slice(0, -1).reduce((line, row) => line + row.split(/\r\n?|\n/).length, 1),
      );
    },
  );
  await fc.assert(readsBack, { seed: 10, numRuns: 150 });
});

test.each([1, 2, 3, 100])('backslash escapes and wide rows survive chunks of %i bytes', async (chunkSize) => {
  const text = `"p\\"q","x\\\\","a\\nb",c\\"\n${'1,'.repeat(199)}1`;
  const [first, second] = await scan(Buffer.from(text), chunkSize, { backslashEscapes: true });
  expect(first.fields).toEqual(['p"q', 'x\\', 'a\\nb', 'c\\"']);
  expect(second.fields).toEqual(Array(200).fill('1'));
});

test.each([1, 5, 100])('a byte that is not UTF-8 is placed on its line, in chunks of %i bytes', async (chunkSize) => {
  const bytes = Buffer.concat([Buffer.from('a,b\r\n"x\ny",é\nJos'), Buffer.from('\xe9,2\n', 'latin1')]);
  await expect(scan(bytes, chunkSize)).rejects.toMatchObject({ line: 4, message: expect.stringContaining('0xE9') });
});
