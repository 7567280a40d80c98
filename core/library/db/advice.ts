import { CypherSyntaxError, parse, type SchemaCommand } from '../../../grammar/index.js';
import {
  defineProcedure,
  type ProcedureContext,
  type ProcedureDefinition,
  type ProcedureStream,
  type WorkloadItem,
} from '../../callables/index.js';
import { patternIndexDefinition, viewDefinition } from '../../commands/index.js';
import { argumentError } from '../../errors/index.js';
import {
  estimatePathIndex,
  estimateView,
  type IndexDefinition,
  isViewDefinition,
  type PatternIndexDefinition,
  targetText,
  typeOfIndex,
  type ViewDefinition,
} from '../../index/index.js';
import {
  float,
  isList,
  isMap,
  isNumber,
  mapOf,
  type MapValue,
  toDisplayString,
  toDouble,
  type Value,
} from '../../values/index.js';
import { indexPattern } from './create-statement.js';

/** The most steps that a chain's index may have. */
const estimatedStepsMax = 8;

const whole = (figure: number): number => Math.min(Math.round(figure), Number.MAX_SAFE_INTEGER);
const rounded = (figure: number): Value => float(Number(figure.toPrecision(3)));

/** Takes what follows FOR, what follows AS, or a whole CREATE statement. */
function definitionOf({ environment, functions, indexes }: ProcedureContext, written: string): IndexDefinition {
  const start = /^\s*(CREATE|CYPHER)\b/i.test(written)
    ? ''
    : /^\s*MATCH\b/i.test(written)
      ? 'CREATE MATERIALIZED VIEW AS '
      : 'CREATE PATH INDEX FOR ';
  const text = start + written;
  const refuse = (reason: string): never => {
    throw argumentError(`'${written}' is neither a pattern such as (:A)-[:X]->(:B) nor the query of a view. ${reason}`);
  };
  let command: SchemaCommand | undefined;
  try {
    command = (parse(text, { language: `${environment.language}` }).body as { command?: SchemaCommand }).command;
  } catch (error) {
    if (!(error instanceof CypherSyntaxError)) throw error;
    refuse(error.reason);
  }
  const context = { graph: environment.graph, parameters: new Map(), text, functions, environment, indexes };
  if (command?.kind === 'createView') return viewDefinition(context, command);
  return command?.kind === 'createPatternIndex' && command.type === 'PATH'
    ? patternIndexDefinition(context, command)
    : refuse('');
}

function* estimate(context: ProcedureContext, written: Value): ProcedureStream {
  const { graph } = context.environment;
  const definition = definitionOf(context, String(written));
  if (definition.kind === 'path' && definition.pattern.steps.length > estimatedStepsMax) {
    throw argumentError(`A pattern of over ${estimatedStepsMax} steps cannot be estimated.`);
  }
  const { language } = context.environment;
  const sampled: ViewDefinition | PatternIndexDefinition = isViewDefinition(definition)
    ? definition
    : {
        kind: 'pattern',
        name: '',
        pattern: indexPattern(definition)!,
        on: [],
        language: `${language}`,
        maintenance: 'auto',
      };
  const program = context.indexes.views.programOf(sampled);
  const sample = yield* estimateView(program, graph);
  const upkeep = new Map(
    [...context.advisor.changeMillis(graph, program, sample)].map(([name, millis]) => [name, rounded(millis)]),
  );
  if (definition.kind !== 'path') {
    yield [whole(sample.matches), whole(sample.bytes), [], [], [], whole(sample.tables.at(-1)!.rows), upkeep];
    return;
  }
  // A chain's paths are counted and not sampled. Its conditions only take a share of them away.
  const chain = yield* estimatePathIndex(graph, definition.pattern);
  const paths = definition.pattern.where === null ? chain.paths : Math.min(chain.paths, sample.matches);
  const bytes = (chain.bytes * paths) / Math.max(1, chain.paths);
  yield [
    whole(paths),
    whole(bytes),
    chain.relationships,
    chain.starts,
    chain.searchEffort.map(whole),
    whole(paths),
    upkeep,
  ];
}

function numberIn(map: MapValue, key: string, otherwise: number): number {
  const value = map.get(key) ?? otherwise;
  if (isNumber(value) && toDouble(value) >= 0) return toDouble(value);
  throw argumentError(`'${key}' must be a number that is not negative, but is ${toDisplayString(value)}.`);
}

function checkKeys(map: Value, known: readonly string[], subject: string): MapValue {
  if (!isMap(map)) throw argumentError(`${subject} must be a map, but is ${toDisplayString(map)}.`);
  const unknown = [...map.keys()].find((key) => !known.includes(key));
  if (unknown !== undefined) throw argumentError(`${subject} has no key '${unknown}'. It has ${known.join(', ')}.`);
  return map;
}

function runOf(given: Value): WorkloadItem['runs'][number] {
  const fields = checkKeys(given, ['query', 'parameters'], 'A run');
  const [query, parameters] = [fields.get('query'), fields.get('parameters') ?? new Map()];
  if (typeof query === 'string' && isMap(parameters)) return { query, parameters };
  throw argumentError("A run has a string as its 'query', and a map as its 'parameters'.");
}

function workloadItemOf(given: Value): WorkloadItem {
  const item = checkKeys(given, ['runs', 'count', 'meanMillis'], 'An item of the workload');
  const runs = item.get('runs');
  if (!isList(runs) || runs.length === 0)
    throw argumentError("An item of the workload needs 'runs', a list of {query, parameters}.");
  return {
    runs: runs.map(runOf),
    count: numberIn(item, 'count', runs.length),
    meanMillis: (item.get('meanMillis') ?? null) === null ? null : numberIn(item, 'meanMillis', 0),
  };
}

/** As SHOW would give it. A proposal that is a plain chain is stored as one, and spelt as one. */
function shownText(context: ProcedureContext, proposal: ViewDefinition | PatternIndexDefinition): string {
  if (proposal.kind === 'view') return indexPattern(proposal)!;
  const stored = definitionOf(context, `CYPHER ${proposal.language} CREATE PATH INDEX FOR ${indexPattern(proposal)}`);
  return stored.kind === 'path' && stored.pattern.where === null ? targetText(stored) : indexPattern(stored)!;
}

function* advise(context: ProcedureContext, workload: readonly Value[] | null, given: Value): ProcedureStream {
  const config = checkKeys(given ?? new Map(), ['bytes', 'writeSlowdown', 'indexes', 'exclude'], 'The configuration');
  const excluded = config.get('exclude') ?? [];
  if (!isList(excluded))
    throw argumentError(`'exclude' must be a list of definitions, but is ${toDisplayString(excluded)}.`);
  const advice = yield* context.advisor.advise(context.environment.graph, (workload ?? []).map(workloadItemOf), {
    bytesMax: numberIn(config, 'bytes', Infinity),
    slowdownMax: numberIn(config, 'writeSlowdown', 0.4),
    countMax: numberIn(config, 'indexes', Infinity),
    isExcluded: (definition) => excluded.length > 0 && excluded.includes(shownText(context, definition)),
    beginProgress: (total) => context.beginProgress('Estimating indexes', total),
  });
  for (const { definition, bytes, entries, slowdown, buildMillis, upkeepMillis, reads, reason } of advice) {
    const helped = reads.map(({ place, millisWithout, millisWith }) =>
      mapOf({ item: place, millisWithout: rounded(millisWithout), millisWith: rounded(millisWith) }),
    );
    const figures = [whole(entries), whole(bytes), ...[buildMillis, upkeepMillis, slowdown].map(rounded)];
    yield [
      typeOfIndex(definition),
      shownText(context, definition),
      Number(definition.language),
      ...figures,
      helped,
      reason,
    ];
  }
}

/** No further run is started once this much time is spent, and one run is cut off at the second figure. */
const [measuredMillisMax, runMillisMax] = [500, 10_000];

function* measure(context: ProcedureContext, runs: readonly Value[] | null): ProcedureStream {
  let spent = 0;
  for (const { query, parameters } of (runs ?? []).map(runOf)) {
    if (spent > measuredMillisMax) return;
    const millis = yield* context.time(query, parameters, runMillisMax);
    if (millis === null) return;
    spent += millis;
    yield [rounded(millis)];
  }
}

export const adviceProcedures: readonly ProcedureDefinition[] = [
  defineProcedure(
    'magpie.index.estimate(pattern :: STRING) :: (paths :: INTEGER, bytes :: INTEGER, relationships :: LIST<INTEGER>, ' +
      'starts :: LIST<INTEGER>, searchEffort :: LIST<INTEGER>, entries :: INTEGER, millisPerChange :: MAP)',
    { mode: 'READ', description: 'Estimates the size of a path index or view, and what it would cost a commit.' },
    (context, [pattern]) => estimate(context, pattern),
  ),
  defineProcedure(
    'magpie.index.advise(workload :: LIST<MAP>, config = {} :: MAP) :: (type :: STRING, definition :: STRING, ' +
      'language :: INTEGER, entries :: INTEGER, bytes :: INTEGER, buildMillis :: FLOAT, upkeepMillis :: FLOAT, ' +
      'writeSlowdown :: FLOAT, reads :: LIST<MAP>, leftOutBecause :: STRING)',
    {
      mode: 'READ',
      description: 'Chooses path indexes and views for a workload, by planning it against each proposal.',
    },
    (context, [workload, config]) => advise(context, workload as readonly Value[] | null, config),
  ),
  defineProcedure(
    'magpie.index.measure(runs :: LIST<MAP>) :: (millis :: FLOAT)',
    {
      mode: 'READ',
      description: 'Times reads inside the server, and drops their rows. It runs nothing but plain reads.',
    },
    (context, [runs]) => measure(context, runs as readonly Value[] | null),
  ),
];
