// The differences from APOC that docs/apoc.md lists. A run counts each apart from those that nobody knew.
import type { Outcome } from '../outcome.js';

export interface Comparison {
  name: string;
  query: string;
  /** Each outcome's lines, joined. */
  apoc: string;
  magpie: string;
}

export const joined = (outcome: Outcome) => outcome.join('\n');

/** The same characters, in any order. */
const areAnagrams = (a: string, b: string) => [...a].sort().join('') === [...b].sort().join('');
const fails = (outcome: string) => outcome.startsWith('error');
const callIn = (query: string) => query.slice(query.indexOf('apoc.')).split(' YIELD ')[0];

/** The lines that `outcome` has more often than `other`. */
function surplus(outcome: string, other: string) {
  const left = outcome.split('\n');
  for (const line of other.split('\n')) if (left.includes(line)) left.splice(left.indexOf(line), 1);
  return left;
}

const javaFaults = new RegExp(
  'NullPointer|ClassCast|IndexOutOfBounds|NegativeArraySize|OutOfMemory|fromIndex\\(|highestTrackable|' +
    'UnsupportedOperation|character is not mapped|Character N is neither|' +
    'StreamConstraints|InputCoercion|character to be escaped|error unreadable|error Neo.DatabaseError',
);

/** In the words of the manual's table. */
export const knownDifferences: [what: string, applies: (comparison: Comparison) => boolean][] = [
  [
    'A value that APOC did not expect',
    ({ name, apoc }) =>
      fails(apoc) && (javaFaults.test(apoc) || (name.includes('.path.') && apoc.includes('/ by zero'))),
  ],
  [
    'A null that has no meaning',
    ({ query, apoc, magpie }) =>
      /\bnull\b/.test(callIn(query)) &&
      (/must not be null|convert NULL/.test(magpie) ||
        (fails(apoc) && /null|Available formats|No enum/i.test(apoc)) ||
        (query.includes("formatDuration(null, '')") && magpie.endsWith('row null')) ||
        (/graph\.from/.test(query) && /null\]/.test(apoc))),
  ],
  [
    "Java's and Neo4j's internal texts",
    ({ apoc }) => /\[[JDZB]@|\[Ljava|NO_VALUE|List\{|Map\{|\{geometry|`\(\d+\)`|`-\[\d+\]-`/.test(apoc),
  ],
  [
    'An order that APOC leaves to chance',
    ({ name, query, apoc, magpie }) => {
      const isSet =
        /coll\.(union|subtract|intersection|disjunction)$/.test(name) &&
        /null|[{(].*[{(]|\b[nrp]\d|\[\[/.test(callIn(query));
      return (isSet || /"type":"node"|`a\.b`/.test(apoc + query)) && areAnagrams(apoc, magpie);
    },
  ],
  [
    'Faults that APOC passes over',
    ({ name, apoc, magpie }) =>
      !fails(apoc) &&
      fails(magpie) &&
      (/runTimeboxed|runManyReadOnly|import\.graphml|unflatten/.test(name) ||
        magpie.includes('containing null values')),
  ],
  ['Half of a surrogate pair', ({ query, apoc }) => query.includes('😀') && /\?/.test(apoc)],
  [
    'Half of a surrogate pair',
    ({ query, apoc, magpie }) => {
      // The empty pattern also matches between the halves of each emoji.
      const matches = (outcome: string) => outcome.match(/\[''\]|group: ''/g)?.length ?? 0;
      const emoji = query.split('😀').length - 1;
      return emoji > 0 && /regexGroups\w*\(.*, ''\)/.test(query) && matches(apoc) === matches(magpie) + emoji;
    },
  ],
  [
    'A label that no node has',
    ({ name, query }) => /meta\.(subGraph|nodes\.count)/.test(name) && /'New'|null/.test(callIn(query)),
  ],
  [
    '`apoc.schema.properties.*`',
    ({ name, apoc, magpie }) =>
      name.includes('schema.properties') &&
      apoc.split('\n').every((line) => line === 'row []' || magpie.includes(line)),
  ],
  [
    '`apoc.meta.*`',
    ({ name, query }) => /meta\.(graph|subGraph)/.test(name) && /`sample`: 1000|relationships: \[r/.test(query),
  ],
  [
    '`apoc.meta.*`',
    ({ name, query, apoc, magpie }) => {
      // Where the chosen labels leave a type one start and one end, APOC joins them without looking.
      const joins = (outcome: string): string[] => outcome.match(/\[:\w+ \{.*?\}\]/g) ?? [];
      const typeOf = (join: string) => join.split(' ')[0];
      const isOnly = (join: string) => joins(apoc).filter((other) => typeOf(other) === typeOf(join)).length === 1;
      const checked = joins(apoc).filter((join) => !isOnly(join) || magpie.includes(join));
      return (
        name.endsWith('meta.subGraph') &&
        /Labels`: \['/.test(query) &&
        apoc.split(' | ')[0] === magpie.split(' | ')[0] &&
        checked.join() === joins(magpie).join()
      );
    },
  ],
  ['`apoc.meta.nodes.count`', ({ name, query }) => name.endsWith('meta.nodes.count') && /'<|'>/.test(query)],
  [
    'Choices among equals',
    ({ query, apoc, magpie }) => {
      const bare = (outcome: string) =>
        outcome
          .replace(/\| \[(:\w+) \{.*\}\] \|/g, '| $1 |')
          .split('\n')
          .sort()
          .join();
      return query.includes('`mergeRels`: true') && bare(apoc) === bare(magpie);
    },
  ],
  [
    '`apoc.convert.toSortedJsonMap`',
    ({ query, apoc, magpie }) => /toSortedJsonMap\(r\d/.test(query) && fails(apoc) && !fails(magpie),
  ],
  [
    '`apoc.date.convertFormat`',
    ({ query, apoc, magpie }) =>
      /convertFormat\('[^']*', 'iso_instant'/.test(query) && apoc.includes('Unsupported field') && !fails(magpie),
  ],
  [
    '`F` in a pattern',
    ({ query, apoc, magpie }) => query.includes(" F')") && apoc.replace(/\d'$/, '') === magpie.replace(/\d'$/, ''),
  ],
  [
    'An order that APOC leaves to chance',
    ({ name, apoc, magpie }) =>
      name.includes('refactor.rename') && apoc.replace(/\[('FOR [^']*'), ('FOR [^']*')\]/, '[$2, $1]') === magpie,
  ],
  ['`apoc.nodes.group`', ({ name, apoc }) => name.endsWith('nodes.group') && /max_\w+: 5e-324/.test(apoc)],
  [
    '`apoc.refactor.rename.type`',
    ({ name, apoc, magpie }) =>
      name.endsWith('rename.type') && magpie.replace(/^(row .* \| )\d+$/m, (_, head) => `${head}0`) === apoc,
  ],
  [
    '`apoc.schema.assert`',
    ({ name, apoc, magpie }) => name.endsWith('schema.assert') && apoc.includes('AlreadyConstrained') && !fails(magpie),
  ],
  [
    '`apoc.load.json*`',
    ({ query, apoc, magpie }) =>
      query.includes('`failOnError`: false') && /jackson|Incompatible Type/.test(apoc) && !fails(magpie),
  ],
  [
    '`apoc.load.xml`, `apoc.xml.parse`',
    ({ name, apoc, magpie }) => /load\.xml|xml\.parse/.test(name) && apoc.replaceAll('null, ', '') === magpie,
  ],
  [
    '`apoc.import.json` with `cleanup`',
    ({ query, apoc, magpie }) =>
      /import\.json.*`cleanup`: true/.test(query) &&
      surplus(apoc, magpie).length === 0 &&
      surplus(magpie, apoc).every((line) => line.includes('| [:K ')),
  ],
  [
    '`apoc.nodes.delete`',
    ({ query, apoc, magpie }) =>
      /nodes\.delete\(\[[^\]]*\b(n\d)\b[^\]]*\b\1\b/.test(query) &&
      apoc.includes('Unable to load NODE') &&
      !fails(magpie),
  ],
  [
    '`apoc.path.subgraphAll`',
    ({ query, apoc, magpie }) =>
      /subgraphAll\(\[[^\]]*\b(n\d)\b[^\]]*\b\1\b/.test(query) &&
      // The lists are sorted, so repeats are neighbours.
      apoc.replace(/(\([:\w ]*\{.*?\}\)|\[:\w+ \{.*?\}\])(?:, \1)+/g, '$1') === magpie,
  ],
  ['`apoc.math.*`', ({ name, query }) => /math\.(sinh|tanh|coth|csch)/.test(name) && /1000|123|1e/.test(callIn(query))],
  ['`apoc.number.arabicToRoman`', ({ name, apoc }) => name.endsWith('arabicToRoman') && /XM|XD|M{1000}/.test(apoc)],
  [
    '`apoc.text.doubleMetaphone`',
    ({ name, apoc, magpie }) => name.endsWith('doubleMetaphone') && apoc.replace('null', '') === magpie,
  ],
  [
    '`apoc.text.toCypher`',
    ({ name, apoc, magpie }) => name.endsWith('toCypher') && apoc.replaceAll('\\', '') === magpie.replaceAll('\\', ''),
  ],
  [
    '`apoc.text.toCypher`',
    ({ query, apoc, magpie }) => {
      const kept = new Set(/`keepValues`: \[(.*?)\]/.exec(query)?.[1].split(', '));
      const numbers = (outcome: string): string[] => outcome.match(/(?<=[[,:'])-?\d+(?=[\],}'])/g) ?? [];
      return kept.size > 1 && numbers(apoc).length === 0 && numbers(magpie).some((number) => kept.has(number));
    },
  ],
  ['`apoc.text.format`', ({ query }) => /format\(.*%t.*'(de|fr|it)'\)/.test(query)],
  [
    'Times of day and zones in a pattern',
    ({ name, query }) => /date\.(fields|convertFormat)/.test(name) && /24:00|HH:mm z'/.test(query),
  ],
  [
    'Years beyond 200,000',
    ({ query }) => /date\.(format|toISO8601)\(-?\d{8,}, '(h|d|hours|DAYS|m|minute)'/.test(query),
  ],
  [
    'Regions before 1900',
    ({ name, query, magpie }) =>
      name.endsWith('toZonedTemporal') && /'\w+\/\w+'\)/.test(query) && /row '-\d{13,} /.test(magpie),
  ],
  [
    '`apoc.refactor.deleteAndReconnect`',
    ({ name, apoc }) =>
      name.endsWith('deleteAndReconnect') && /^row .*(\(\)|\[:\w+\]|lat: ([\d.]+),.*lat: \2,)/m.test(apoc),
  ],
  [
    '`apoc.refactor.collapseNode`',
    ({ name, apoc }) => name.endsWith('collapseNode') && /^row \d+ \| \[:\w+\] \| true/m.test(apoc),
  ],
  [
    'A property with values of several types',
    ({ name, apoc, magpie }) => {
      // Only the key `m` has such values. An export is compared as sorted words.
      const count = (outcome: string, word: string) => outcome.split('\n').filter((own) => own === word).length;
      const lacksKey = count(magpie, 'attr.name') > count(apoc, 'attr.name') && count(magpie, 'm') > count(apoc, 'm');
      if (name.includes('export.graphml')) return lacksKey && count(magpie, 'data') === count(apoc, 'data');
      const withoutType = (outcome: string) =>
        outcome
          .replace(/^(row '\w+' \| 'm' \|).*/gm, '$1')
          .replace(/\bm: \{array: \w+, (.*?), type: '\w+'\}/g, 'm: {$1}');
      return /meta\.(data|schema)/.test(name) && withoutType(apoc) === withoutType(magpie);
    },
  ],
  [
    'A full-text index in a Cypher export',
    ({ name, apoc, magpie }) => {
      // An export is compared as sorted words.
      const statement = 'CREATE FULLTEXT INDEX words FOR ( n : A | B ) ON EACH [ n. ` name ` ] ;'.split(' ');
      return (
        name.includes('export.cypher') &&
        apoc.includes('FULLTEXT') &&
        magpie.includes('FULLTEXT') &&
        ['', statement.sort().join()].includes(surplus(apoc, magpie).join()) &&
        ['', 'EXISTS,IF,NOT'].includes(surplus(magpie, apoc).join())
      );
    },
  ],
  ['`apoc.agg.statistics`', ({ name, apoc }) => name.endsWith('statistics') && /minNonZero: [\d.]+e\+/.test(apoc)],
];
