import { expect, test } from 'vitest';
import { analyzers } from '#dist/core/index/index.js';
import { seeded } from '../engine/support.js';
import { open, rows, run } from '../transactions/support.js';

const termsOf = (name: string, text: string) =>
  analyzers
    .get(name)
    .terms(text)
    .map((term: string | null) => term ?? '_')
    .join(' ');

// The expected terms are those of Neo4j 5.26's analyzers. `_` is a stop word.
test.each([
  [
    'cjk',
    '上海大桥 海 ＡＢＣ１２ the ｶﾀｶﾅｶﾞ 한국어 abc中def',
    '上海 海大 大桥 海 abc12 _ カタ タカ カナ ナガ 한국 국어 abc 中 def',
  ],
  [
    'url',
    'Mail Bob.X+y@Example.co.uk or http://Ex.org/a/b?q=1&r=2 www.ex.com/docs, wi-fi',
    'mail bob.x+y@example.co.uk _ http://ex.org/a/b?q=1&r=2 www.ex.com/docs wi fi',
  ],
  [
    'classic',
    "U.S.A. AT&T O'Neil's wi-fi B-52 12/05/2020 ab-cd-3 a@b.org",
    "usa at&t o'neil wi fi b-52 12/05/2020 ab cd-3 a@b.org",
  ],
  ['thai', 'แสดงว่างานดี ๑๒๓ Hello', 'แสดง _ งาน ดี 123 hello'],
  ['irish', "nAthair tAthair b'fhearr n-athair", 'athair athair fearr _ athair'],
  ['turkish', "İSTANBUL'da ISPARTA kitapları", 'istanbul ıspar kitap'],
  ['german', 'Häuser Haeuser Straße strasse Kindern', 'haus haus strass strass kind'],
  ['greek', 'ΆΝΘΡΩΠΟΣ άνθρωποι', 'ανθρωπ ανθρωπ'],
  ['arabic', 'الكتاب والكتاب كِتَاب أحمد ١٢٣', 'كتاب كتاب كتاب احمد 123'],
  ['french', "L'avion qu'il chevaux", 'avion _ cheval'],
  ['catalan', "l'Institut d'aigua", 'inst aigu'],
  ['russian', 'ёлка елка книги', 'елк елк книг'],
  ['bulgarian', 'книгата обединени', 'книг обединян'],
  ['spanish', 'canción canciones', 'cancion cancion'],
])('%s analyzes %s', (name, text, terms) => {
  expect(termsOf(name, text)).toBe(terms);
});

test('every analyzer takes any text', () => {
  const random = seeded(3);
  const alphabets = [
    "aeinrst'éüß-.@1",
    'аеинрстъщия',
    'αεηιοςτάσ',
    'الوكتبيةَـ',
    'कडलियाँों़',
    'աեինրս',
    'กาดีไม',
    '海カ한\ud800 ',
  ];
  const words = Array.from({ length: 1600 }, (_, at) => {
    const alphabet = alphabets[at % alphabets.length];
    return Array.from({ length: 1 + random() * 10 }, () => alphabet[Math.floor(random() * alphabet.length)]).join('');
  });
  expect(analyzers.size).toBe(45);
  for (const [name, analyzer] of analyzers) {
    const terms = analyzer.terms(words.join(' '));
    expect(
      terms.filter((term: unknown) => term !== null && (typeof term !== 'string' || term === '')),
      name,
    ).toEqual([]);
  }
});

test.each([
  ['cjk', ['上海大桥', '海南', '上午'], '上海', ['上海大桥']],
  ['german', ['Die Häuser', 'Die Hose'], 'das Haus', ['Die Häuser']],
])('an index with the analyzer %s finds what it should', async (name, texts, query, found) => {
  const database = await open();
  await run(
    database,
    `CREATE FULLTEXT INDEX words FOR (n:N) ON EACH [n.t] OPTIONS {indexConfig: {\`fulltext.analyzer\`: '${name}'}}`,
  );
  await run(database, 'UNWIND $texts AS t CREATE (:N {t: t})', { texts });
  await run(database, 'CALL db.awaitIndexes()');
  const search = "CALL db.index.fulltext.queryNodes('words', $query) YIELD node RETURN node.t";
  expect((await rows(database, search, { query })).flat()).toEqual(found);
});
