import { writeFileSync } from 'node:fs';
import { InvalidArgumentError, Option, type Command } from 'commander';
import {
  type Advice,
  adviceAsScript,
  advise,
  applyAdvice,
  type Decision,
  GraphProbe,
  type Report,
  reportAsCsv,
  reportAsHtml,
  reportAsJson,
  reportAsText,
} from '../../logs-analyzer/index.js';
import { parseQuantity, unitExamples } from '../../server/config/index.js';
import type { ConnectionOptions } from '../client/connection.js';
import { readLogs, type SourceOptions } from '../logs/sources.js';
import { Progress } from '../progress.js';

/** Each format with the default length of its lists: short for people, long for programs. */
const reportFormats = {
  text: {
    top: 5,
    write: (report: Report, top: number) => reportAsText(report, { top, width: process.stdout.columns || 160 }),
  },
  html: { top: 10, write: reportAsHtml },
  csv: { top: 1000, write: reportAsCsv },
  json: { top: 1000, write: reportAsJson },
};

interface AnalyzeOptions extends SourceOptions {
  readonly format: keyof typeof reportFormats;
  readonly top?: number;
}

interface AdviseOptions extends SourceOptions, Partial<ConnectionOptions> {
  readonly format: 'cypher' | 'json';
  readonly budget?: number;
  readonly apply?: boolean;
}

function refuse(expected: string): never {
  throw new InvalidArgumentError(`It must be ${expected}.`);
}

function addSources(command: Command): Command {
  return command
    .argument('<file...>', 'query logs or files of Cypher statements, folders of them, or - for standard input')
    .option('-o, --output <file>', 'write to a file and not to standard output')
    .option('--encoding <name>', 'of files that are neither UTF-8 nor UTF-16, such as windows-1252');
}

function emit(text: string, file: string | undefined): void {
  if (file !== undefined) {
    try {
      return writeFileSync(file, text);
    } catch (cause) {
      throw new Error(`cannot write ${file}: ${(cause as Error).message.replace(/^\w+: |, open '.*/gs, '')}`, {
        cause,
      });
    }
  }
  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  process.stdout.write(text);
}

async function analyze(paths: string[], options: AnalyzeOptions): Promise<void> {
  const { write, top: usualTop } = reportFormats[options.format];
  const top = options.top ?? usualTop;
  emit(write((await readLogs(paths, options)).finish(top), top), options.output);
}

function decisionText(decision: Decision): string {
  const { name } = decision.index;
  return decision.kind === 'kept'
    ? `Created ${name}`
    : `${decision.kind === 'refused' ? 'Skipped' : 'Dropped'} ${name}: ${decision.reason}`;
}

async function giveAdvice(paths: string[], options: AdviseOptions): Promise<void> {
  const { address, budget: budgetBytes } = options;
  if (address === undefined && (options.apply || budgetBytes !== undefined)) {
    throw new Error(`${options.apply ? '--apply' : '--budget'} needs a server: name it with -a URI`);
  }
  const show = (advice: Advice): void =>
    emit(options.format === 'json' ? `${JSON.stringify(advice, null, 2)}\n` : adviceAsScript(advice), options.output);
  if (address === undefined) return show(await advise((await readLogs(paths, options)).workload));

  const { withConnection } = await import('../client/connection.js');
  await withConnection({ ...options, address }, async (connection) => {
    const { workload } = await readLogs(paths, options);
    const progress = new Progress();
    const probe = new GraphProbe((text, parameters) => connection.rows(text, parameters));
    let shownStep = '';
    const onProgress = (step: string, share: number): void => {
      if (step === shownStep) progress.update(step, share);
      else progress.show((shownStep = step));
    };
    const onDecision = (decision: Decision): void => progress.note(decisionText(decision));
    try {
      if (options.apply) return show(await applyAdvice(workload, { probe, budgetBytes, onProgress, onDecision }));
      onProgress('Weighing indexes against the graph', 0);
      show(await advise(workload, { probe, budgetBytes }));
    } finally {
      progress.clear();
    }
  });
}

export function define(command: Command): void {
  addSources(command.command('analyze').description('Report on the kinds, shapes and frequent patterns of the queries'))
    .addOption(new Option('--format <format>', 'of the report').choices(Object.keys(reportFormats)).default('text'))
    .option('--top <count>', 'the length of each list (default: 5 as text, 10 as HTML, else 1000)', (text) =>
      /^[1-9]\d{0,5}$/.test(text) ? Number(text) : refuse('a whole number of at least 1'),
    )
    .option('-d, --database <name>', 'leave out the entries of other databases')
    .option('--anonymize', 'replace labels, types, keys, variables and file names')
    .action(analyze);

  addSources(command.command('advise').description('Print the indexes that would make the queries faster'))
    .option('-a, --address <uri>', 'a server with the graph, against which each index is weighed')
    .addOption(new Option('-u, --username <name>', 'the user').env('NEO4J_USERNAME'))
    .addOption(new Option('-p, --password <password>', 'asked for if the server wants one').env('NEO4J_PASSWORD'))
    .option('-d, --database <name>', 'the database; entries of others are left out')
    .option(
      '--budget <size>',
      "the memory that the new indexes may take together, within the server's own budget",
      (text) => parseQuantity(text, 'size') ?? refuse(unitExamples.size),
    )
    .option('--apply', 'create them, time the logged reads, and drop those that do not pay')
    .addOption(new Option('--format <format>', 'of the advice').choices(['cypher', 'json']).default('cypher'))
    .action(giveAdvice);
}
