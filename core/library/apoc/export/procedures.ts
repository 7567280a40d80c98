import type { ProcedureContext, ProcedureStream } from '../../../callables/index.js';
import type { MapValue, Value } from '../../../values/index.js';
import { Config } from '../config.js';
import { ApocProcedures } from '../procedures/group.js';
import { exportCsv, exportCsvRows } from './csv.js';
import { cypherOutputs, exportCypher } from './cypher.js';
import { exportGraphml } from './graphml.js';
import { exportJson, exportJsonRows } from './json.js';
import { Output, Report, reportOutputs } from './output.js';
import { type Export, selectAll, type Selection, selectResult, selectValues } from './selection.js';

const procedures = new ApocProcedures('apoc.export');
export const apocExport = procedures.definitions;

type Format = 'csv' | 'json' | 'graphml' | 'cypher';
type Tail = [file: string | null, settings: MapValue | null];

function* run(
  context: ProcedureContext,
  format: Format,
  source: string,
  [given, settings]: Tail,
  write: (job: Export) => ProcedureStream,
): ProcedureStream {
  const config = new Config(settings);
  const file = given || null;
  const isKept =
    file === null && (format === 'cypher' || config.flag('stream', false) || config.flag('streamStatements', false));
  const isOneFile = !(format === 'csv' && config.flag('bulkImport', false));
  const [output, report] = [
    new Output(context, config, isOneFile ? file : null, isKept),
    new Report(file, source, format),
  ];
  yield* write({ context, environment: context.environment, config, output, report });
  // A script has its own columns, and may be in several files.
  if (format === 'cypher') return;
  // As in APOC, an export of nothing has one batch.
  if (report.rows === 0) report.batches = 1;
  yield* output.finish();
  yield report.row(true, output.take());
}

function exportSelection(context: ProcedureContext, format: Format, selection: Selection, tail: Tail): ProcedureStream {
  const write = { csv: exportCsv, json: exportJson, graphml: exportGraphml, cypher: exportCypher }[format];
  return run(context, format, selection.description, tail, (job) => write(job, selection));
}

function* exportQuery(context: ProcedureContext, format: Format, statement: string, tail: Tail): ProcedureStream {
  const config = new Config(tail[1]);
  if (format === 'graphml' || format === 'cypher')
    return yield* exportSelection(context, format, yield* selectResult(context, statement, config), tail);
  const cursor = yield* context.run(statement, config.map('params'));
  yield* run(context, format, `statement: cols(${cursor.columns.length})`, tail, (job) =>
    (format === 'csv' ? exportCsvRows : exportJsonRows)(job, cursor),
  );
}

const formats: readonly [Format, title: string][] = [
  ['csv', 'CSV'],
  ['json', 'JSON'],
  ['graphml', 'GraphML'],
  ['cypher', 'a Cypher script'],
];
for (const [format, title] of formats) {
  const config = format === 'csv' || format === 'graphml' ? 'config? :: MAP' : 'config = {} :: MAP';
  const outputs = format === 'cypher' ? cypherOutputs : reportOutputs;
  const tail = `file?${format === 'cypher' ? ' = ""' : ''} :: STRING, ${config}) :: ${outputs}`;
  const as = `as ${title}, to a file or with \`stream\` into the result.`;
  procedures.add(`${format}.all(${tail}`, `Writes the graph ${as}`, (context, ...rest: Tail) =>
    exportSelection(context, format, selectAll(context.environment.graph), rest),
  );
  procedures.add(
    `${format}.data(nodes :: LIST<NODE>, rels :: LIST<RELATIONSHIP>, ${tail}`,
    `Writes some nodes and relationships ${as}`,
    (context, nodes: Value, relationships: Value, ...rest: Tail) =>
      exportSelection(context, format, selectValues(context.environment, 'data', [nodes, relationships]), rest),
  );
  procedures.add(
    `${format}.graph(graph :: MAP, file? :: STRING, ${config}) :: ${outputs}`,
    `Writes a map of \`nodes\` and \`relationships\` ${as}`,
    (context, graph: MapValue, ...rest: Tail) =>
      exportSelection(
        context,
        format,
        selectValues(context.environment, 'graph', [graph.get('nodes') ?? null, graph.get('relationships') ?? null]),
        rest,
      ),
  );
  procedures.add(
    `${format}.query(${format === 'csv' ? 'query' : 'statement'} :: STRING, ${tail}`,
    `Writes what a statement returns ${as}`,
    (context, statement: string, ...rest: Tail) => exportQuery(context, format, statement, rest),
  );
}
procedures.add(
  `cypher.schema(file? = "" :: STRING, config = {} :: MAP) :: ${cypherOutputs}`,
  'Writes the indexes and constraints as a Cypher script.',
  (context, ...rest: Tail) =>
    run(context, 'cypher', selectAll(context.environment.graph).description, rest, (job) => exportCypher(job, null)),
);
