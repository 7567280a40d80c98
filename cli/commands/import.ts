import { statSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { checkedDatabaseName, defaultDatabaseName } from '../../server/config/index.js';
import { looksLikeFiles, readArguments, withFlagsRepeated } from '../import/arguments.js';
import { importGraph } from '../import/import.js';
import { applySchema, readSchema } from '../import/schema.js';
import type { IdType, ImportObserver, ImportSettings } from '../import/settings.js';
import { parseSource } from '../import/sources.js';
import { formatCount, Progress } from '../progress.js';
import { Destination } from '../transfer/destination.js';

interface Options extends ImportSettings {
  readonly data: string;
  readonly nodes?: string[];
  readonly relationships?: string[];
  readonly graph?: string[];
  readonly schema?: string;
  readonly overwriteDestination: boolean;
  readonly skipBadEntriesLogging: boolean;
  readonly badTolerance: number;
  readonly reportFile: string;
}

const switches: readonly (readonly [name: string, description: string, preset?: boolean])[] = [
  ['overwrite-destination', 'replace the database if it has data'],
  ['skip-bad-relationships', 'leave out relationships whose ends are missing'],
  ['skip-duplicate-nodes', 'keep only the first node with an id'],
  ['skip-bad-entries-logging', 'write no report of the rows left out'],
  ['ignore-extra-columns', 'ignore fields beyond the header'],
  ['ignore-empty-strings', 'take "" for an absent property'],
  ['trim-strings', 'remove the white space around strings'],
  ['legacy-style-quoting', 'read \\" as a quote'],
  ['multiline-fields', 'allow line breaks in quoted fields', true],
  ['normalize-types', 'read int as long and float as double', true],
];

// neo4j-admin's flags that have nothing to change here, so that its command lines work as they are.
const ignoredSwitches = ['strict', 'auto-skip-subsequent-headers', 'verbose', 'expand-commands'];
const ignoredSettings = [
  'threads',
  'max-off-heap-memory',
  'high-parallel-io',
  'read-buffer-size',
  'format',
  'multiline-fields-format',
  'additional-config',
];

function character(text: string): string {
  const code = /^U\+([\da-f]+)$/i.exec(text)?.[1] ?? /^\\u([\da-f]{4})$/i.exec(text)?.[1];
  if (code !== undefined) return String.fromCodePoint(parseInt(code, 16));
  if (/^\\\d+$/.test(text)) return String.fromCodePoint(Number(text.slice(1)));
  if (/^(TAB|\\t)$/i.test(text)) return '\t';
  if ([...text].length === 1 && !/[\r\n]/.test(text)) return text;
  throw new InvalidArgumentError('Give one character, TAB, or a code such as U+20AC.');
}

function quoteCharacter(text: string): string {
  if (character(text) < '\x80') return character(text);
  throw new InvalidArgumentError('The quote must be an ASCII character.');
}

function idType(text: string): IdType {
  if (/^(string|integer|actual)$/i.test(text)) return /^string$/i.test(text) ? 'string' : 'integer';
  throw new InvalidArgumentError('Use string or integer.');
}

function tolerance(text: string): number {
  if (/^(\d+|-1)$/.test(text)) return text === '-1' ? Infinity : Number(text);
  throw new InvalidArgumentError('Give a number of rows, or -1 for any.');
}

export function define(command: Command): void {
  const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  command
    .argument('[database...]', 'the database to create (default: neo4j); @FILE reads more arguments')
    .option('--data <dir>', 'the data folder', process.env.MAGPIE_DATA ?? './data')
    .option('--nodes <[Label:Label=]files>', 'node files, header first; commas between names or patterns', repeated)
    .option('--relationships <[TYPE=]files>', 'relationship files, likewise', repeated)
    .option('--graph <files>', "APOC's exports of whole graphs, as JSON or GraphML", repeated)
    .option('--schema <file>', 'Cypher statements that create indexes and constraints')
    .option('--id-type <type>', 'string or integer', idType, 'string')
    .option('--delimiter <char>', 'between fields (default: a comma, or what the header plainly has)', character)
    .option('--array-delimiter <char>', 'between the items of an array, and between labels', character, ';')
    .option('--quote <char>', 'around fields', quoteCharacter, '"')
    .option('--input-encoding <name>', 'for files without a byte-order mark (default: UTF-8)')
    .option('--bad-tolerance <rows>', 'how many rows may be left out; -1 for any', tolerance, 1000)
    .option('--report-file <file>', 'lists the rows left out', 'import.report')
    .addOption(new Option('--input-type <type>').choices(['csv']).hideHelp());

  // A switch takes =true or =false. Commander also hands it the next word, which is then an argument of the command.
  const words: string[] = [];
  const written = [...process.argv];
  const truth = (text: string): boolean => {
    if (/^(true|false)$/i.test(text)) return text.length === 4;
    if (!written.includes(text) || /^(no|off|0)$/i.test(text)) throw new InvalidArgumentError('Use true or false.');
    words.push(text);
    return true;
  };
  // In its second format, --multiline-fields lists the files that have such fields. Here any file may.
  const truthOrFiles = (text: string): boolean =>
    (written.join(' ').match(/--multiline-fields-format[= ]v2/i) !== null && !/^false$/i.test(text)) || truth(text);
  for (const [name, description, preset = false] of switches)
    command.option(`--${name} [bool]`, description, name === 'multiline-fields' ? truthOrFiles : truth, preset);
  for (const name of ignoredSwitches) command.addOption(new Option(`--${name} [bool]`).argParser(truth).hideHelp());
  for (const name of ignoredSettings) command.addOption(new Option(`--${name} <value>`).hideHelp());

  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (args) => parseOptions(withFlagsRepeated(args));

  command.action(async (operands: string[]) => {
    const names: string[] = [];
    words.unshift(...operands);
    // Parsing an @FILE may append to `words` while this loop runs.
    for (const word of words) {
      if (!word.startsWith('@')) names.push(word);
      else {
        const lines = await readArguments(word.slice(1));
        written.push(...lines);
        const { operands: others, unknown } = command.parseOptions(lines);
        if (unknown.length > 0) throw new Error(`${word.slice(1)}: unknown option ${unknown[0]}`);
        names.push(...others);
      }
    }
    if (names.length > 1 || names.some(looksLikeFiles)) {
      throw new Error(
        `expected at most a database name, but got ${names.join(' ')}; files follow --nodes, --relationships or --graph`,
      );
    }
    await runImport(checkedDatabaseName(names[0] ?? defaultDatabaseName), command.opts<Options>());
  });
}

function observe(progress: Progress, totalBytes: number, options: Options, skipped: string[]): ImportObserver {
  let readBytes = 0;
  return {
    read: (file, byteCount) => progress.update(basename(file), (readBytes += byteCount) / totalBytes),
    note: (text) => progress.note(text),
    skipped(text) {
      if (skipped.push(text) <= options.badTolerance) return;
      throw new Error(`${text}; that is more than ${options.badTolerance} bad rows (--bad-tolerance)`);
    },
  };
}

function writeReport(file: string, skipped: readonly string[]): void {
  try {
    writeFileSync(file, `${skipped.join('\n')}\n`);
  } catch (cause) {
    throw new Error(`cannot list the rows left out (--report-file): ${(cause as Error).message}`, { cause });
  }
}

async function runImport(database: string, options: Options): Promise<void> {
  const started = performance.now();
  const { graph: exports = [], nodes = [] } = options;
  if (exports.length + nodes.length === 0) throw new Error('name at least one file with --nodes or --graph');
  const sources = [
    ...exports.map((argument) => parseSource('graph', argument)),
    ...nodes.map((argument) => parseSource('nodes', argument)),
    ...(options.relationships ?? []).map((argument) => parseSource('relationships', argument)),
  ];
  const totalBytes = sources.flatMap(({ files }) => files).reduce((sum, file) => sum + statSync(file).size, 0);
  const schema = options.schema === undefined ? [] : await readSchema(options.schema);
  const progress = new Progress();
  const skipped: string[] = [];
  const destination = await Destination.open(options.data);
  try {
    if (!options.overwriteDestination) await destination.requireFree(database, '--overwrite-destination');
    const { graph, propertyCount } = await importGraph(
      sources,
      options,
      observe(progress, totalBytes, options, skipped),
    );
    if (schema.length > 0) progress.show('Building the indexes');
    const indexed = await applySchema(graph, schema);
    // The report is written before the data, so no row is dropped unrecorded, and a failure here changes nothing.
    if (skipped.length > 0 && !options.skipBadEntriesLogging) writeReport(options.reportFile, skipped);
    progress.show(`Writing ${options.data}`);
    await destination.store(database, indexed);
    progress.clear();
    const counts = [
      formatCount(graph.nodeCount, 'node'),
      formatCount(graph.relationshipCount, 'relationship'),
      formatCount(propertyCount, 'property', 'properties'),
    ];
    console.log(
      `Imported ${counts.join(', ')} into '${database}' in ${((performance.now() - started) / 1000).toFixed(1)} s`,
    );
  } finally {
    progress.clear();
    await destination.close();
  }
  if (skipped.length === 0) return;
  console.log(
    `Left out ${formatCount(skipped.length, 'row')}${options.skipBadEntriesLogging ? '' : `: see ${options.reportFile}`}`,
  );
}
