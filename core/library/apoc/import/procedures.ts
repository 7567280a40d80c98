import { required } from '../../../callables/index.js';
import type { MapValue, Value } from '../../../values/index.js';
import { Config } from '../config.js';
import { Report, reportOutputs } from '../export/output.js';
import { ApocProcedures } from '../procedures/group.js';
import { sourceOf } from '../procedures/sources.js';
import { CsvImport } from './csv.js';
import { GraphmlImport } from './graphml.js';
import { JsonImport } from './json.js';
import { importXml } from './xml.js';

// An import is part of its caller's transaction, so one that fails leaves nothing behind.
const procedures = new ApocProcedures('apoc.import');
export const apocImport = procedures.definitions;

procedures.addWriting(
  `csv(nodes :: LIST<MAP>, rels :: LIST<MAP>, config? :: MAP) :: ${reportOutputs}`,
  'Creates nodes and relationships from CSV files with the headers of `neo4j-admin database import`.',
  function* (
    context,
    nodeFiles: (MapValue | null)[],
    relationshipFiles: (MapValue | null)[],
    settings: MapValue | null,
  ) {
    const hasBytes = [...nodeFiles, ...relationshipFiles].some((file) => file?.has('data'));
    const report = hasBytes ? new Report(null, 'file/binary', 'csv') : new Report('progress.csv', 'file', 'csv');
    const reader = new CsvImport(context, new Config(settings), report);
    for (const file of nodeFiles) yield* reader.readNodes(required(file, 'file'));
    for (const file of relationshipFiles) yield* reader.readRelationships(required(file, 'file'));
    yield reader.report.row(true, null);
  },
);

for (const [format, config, Reader, title] of [
  ['json', 'config = {}', JsonImport, 'the JSON of `apoc.export.json.*`'],
  ['graphml', 'config?', GraphmlImport, 'GraphML'],
] as const) {
  procedures.addWriting(
    `${format}(urlOrBinaryFile :: ANY, ${config} :: MAP) :: ${reportOutputs}`,
    `Creates nodes and relationships from ${title}.`,
    function* (context, given: Value, settings: MapValue | null) {
      const report = typeof given === 'string' ? new Report(given, 'file', format) : new Report(null, 'binary', format);
      const reader = new Reader(context, new Config(settings), report);
      yield* reader.read(sourceOf(context.environment, given, reader.config));
      if (format === 'graphml') report.rows = 0;
      yield report.row(true, null);
    },
  );
}

procedures.addWriting(
  'xml(urlOrBinary :: ANY, config = {} :: MAP) :: (node :: NODE)',
  'Creates a node for each tag and word of an XML document, and gives that of the document.',
  function* (context, given: Value, settings: MapValue) {
    yield [yield* importXml(context, given, new Config(settings))];
  },
);
