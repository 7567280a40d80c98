// A script that makes the graph again: its schema, nodes and relationships, and last the removal of the import's ids.

import { quoteName } from '../../../../grammar/index.js';
import {
  type Entity,
  labelsOfNode,
  type ProcedureStream,
  propertiesOf,
  Refusal,
  typeOfRelationship,
} from '../../../callables/index.js';
import type { MapValue, Value } from '../../../values/index.js';
import { Config } from '../config.js';
import { withInfix } from './csv.js';
import { type BatchItem, CypherStatements, importKey, importLabel, schemaStatements } from './cypher-statements.js';
import { Output } from './output.js';
import type { Export, Selection } from './selection.js';

export const cypherOutputs =
  '(file :: STRING, batches :: INTEGER, source :: STRING, format :: STRING, nodes :: INTEGER, relationships :: INTEGER, ' +
  'properties :: INTEGER, time :: INTEGER, rows :: INTEGER, batchSize :: INTEGER, cypherStatements :: ANY, ' +
  'nodeStatements :: ANY, relationshipStatements :: ANY, schemaStatements :: ANY, cleanupStatements :: ANY)';

const parts = ['nodes', 'relationships', 'schema', 'cleanup'] as const;
type Part = (typeof parts)[number];

/** For each shell, how it begins and commits a transaction, and waits for indexes. */
const shells = {
  'cypher-shell': [':begin\n', ':commit\n', 'CALL db.awaitIndexes(300);\n'],
  'neo4j-shell': ['BEGIN\n', 'COMMIT\n', 'SCHEMA AWAIT\n'],
  plain: ['', '', ''],
};

class Script {
  readonly #job: Export;
  readonly #statements: CypherStatements;
  readonly #outputs: Record<Part, Output>;
  readonly #isSplit: boolean;
  readonly #shell: readonly string[];
  readonly #batching: 'UNWIND_BATCH' | 'UNWIND_BATCH_PARAMS' | 'NONE';
  readonly #unwoundMax: number;

  constructor(job: Export) {
    const { context, config, output, report } = (this.#job = job);
    const optimizations = new Config(config.map('useOptimizations'));
    const shell = config.choice('format', ['cypher-shell', 'neo4j-shell', 'plain']);
    this.#statements = new CypherStatements(job.environment, config);
    this.#shell = shells[shell];
    this.#batching = optimizations.choice('type', ['UNWIND_BATCH', 'UNWIND_BATCH_PARAMS', 'NONE']);
    this.#unwoundMax = Math.max(1, optimizations.integer('unwindBatchSize', 20));
    this.#isSplit = config.flag('separateFiles', false);
    report.batchSize = Math.max(1, config.integer('batchSize', 20_000));
    if (this.#batching === 'UNWIND_BATCH_PARAMS' && shell !== 'cypher-shell')
      throw new Refusal('UNWIND_BATCH_PARAMS needs the format cypher-shell');
    if (this.#batching !== 'NONE' && this.#unwoundMax > report.batchSize)
      throw new Refusal('unwindBatchSize cannot be more than batchSize');
    const own = (part: Part): Output =>
      this.#isSplit ? new Output(context, config, report.file && withInfix(report.file, part), true) : output;
    this.#outputs = {
      nodes: own('nodes'),
      relationships: own('relationships'),
      schema: own('schema'),
      cleanup: own('cleanup'),
    };
  }

  /** Without a selection, only the schema. */
  *write(selection: Selection | null): ProcedureStream {
    const { environment, report } = this.#job;
    const statements = this.#statements;
    const names = new Set<string>();
    let unidentified = 0;
    for (const node of selection?.nodes() ?? []) {
      for (const label of labelsOfNode(environment, node)) names.add(label);
      unidentified += Number(statements.identityOf(node).label === importLabel);
      yield;
    }
    const isWhole = selection?.isWhole ?? true;
    for (const relationship of isWhole ? [] : selection!.relationships())
      yield void names.add(typeOfRelationship(environment, relationship));
    const hasImportIds = unidentified > 0 && statements.writesSchema;

    const writeSchema = (): void => this.#writeSchema(isWhole ? null : names, hasImportIds);
    if (this.#batching !== 'NONE') writeSchema();
    if (statements.writesNodes)
      yield* this.#writeEntities('nodes', selection?.nodes() ?? [], statements.node, statements.nodeInBatch);
    if (this.#batching === 'NONE') writeSchema();
    yield* this.#writeEntities(
      'relationships',
      selection?.relationships() ?? [],
      statements.relationship,
      statements.relationshipInBatch,
    );
    const [label, key] = [quoteName(importLabel), quoteName(importKey)];
    for (let left = hasImportIds ? unidentified : 0; left > 0; left -= report.batchSize) {
      this.#transaction('cleanup', [
        `MATCH (n:${label})  WITH n LIMIT ${report.batchSize} REMOVE n:${label} REMOVE n.${key};\n`,
      ]);
      yield* this.#outputs.cleanup.pause();
    }
    if (hasImportIds) this.#transaction('cleanup', ['DROP CONSTRAINT UNIQUE_IMPORT_NAME;\n']);
    for (const output of new Set(Object.values(this.#outputs))) yield* output.finish();
    yield this.#row();
  }

  #row(): Value[] {
    const { report, output } = this.#job;
    const { file, source, format, nodes, relationships, properties, millis, rows, batchSize } = report;
    const texts = this.#isSplit
      ? [null, ...parts.map((part) => this.#outputs[part].take())]
      : [output.take(), ...parts.map(() => null)];
    return [
      file,
      ++report.batches,
      source,
      format,
      nodes,
      relationships,
      properties,
      millis,
      rows,
      batchSize,
      ...texts,
    ];
  }

  #transaction(part: Part, statements: readonly string[]): void {
    const [begin, commit] = this.#shell;
    if (statements.length > 0) this.#outputs[part].write(begin + statements.join('') + commit);
  }

  /** `wanted` has the labels and types of a part of the graph, and is null for the whole. */
  #writeSchema(wanted: ReadonlySet<string> | null, hasImportIds: boolean): void {
    const { environment, config } = this.#job;
    const { indexes, constraints } = schemaStatements(
      environment.graph,
      config,
      (names) => this.#statements.writesSchema && (wanted === null || names.some((name) => wanted.has(name))),
    );
    const guard = config.flag('ifNotExists', false) ? ' IF NOT EXISTS' : '';
    const forImport = `CREATE CONSTRAINT UNIQUE_IMPORT_NAME${guard} FOR (node:${quoteName(importLabel)}) REQUIRE (node.${quoteName(importKey)}) IS UNIQUE;\n`;
    const all = [...indexes, ...constraints, ...(hasImportIds ? [forImport] : [])];
    this.#transaction('schema', all);
    // As in APOC, cypher-shell's script of a part does not wait for the import's constraint alone.
    if (
      (wanted === null || this.#shell === shells['neo4j-shell'] ? all.length : indexes.length + constraints.length) > 0
    )
      this.#outputs.schema.write(this.#shell[2].replace('300', String(config.integer('awaitForIndexes', 300))));
  }

  /** A transaction for each batch. Within one, entities of a kind are gathered into lists to unwind. */
  *#writeEntities<T extends Entity>(
    part: Part,
    entities: Iterable<T>,
    alone: (entity: T, properties: MapValue) => string,
    inBatch: (entity: T, properties: MapValue) => BatchItem,
  ): ProcedureStream {
    const { environment, report, config } = this.#job;
    const [output, [begin, commit]] = [this.#outputs[part], this.#shell];
    const waiting = new Map<string, { statement: string; items: string[] }>();
    const unwind = (key: string): void => {
      const { statement, items } = waiting.get(key)!;
      const rows = `[${items.join(', ')}]`;
      output.write(
        (this.#batching === 'UNWIND_BATCH'
          ? `UNWIND ${rows} AS row\n`
          : `:param rows => ${rows}\nUNWIND $rows AS row\n`) + statement,
      );
      waiting.delete(key);
    };
    const close = (): void => {
      for (const key of waiting.keys()) unwind(key);
      output.write(commit);
    };
    let count = 0;
    for (const entity of entities) {
      if (count > 0 && count % report.batchSize === 0) {
        close();
        if (report.file === null && (config.flag('stream', false) || config.flag('streamStatements', false)))
          yield this.#row();
      }
      if (count++ % report.batchSize === 0) output.write(begin);
      const properties = propertiesOf(environment, entity)!;
      report.count(entity.kind, properties.size);
      if (this.#batching === 'NONE') output.write(alone.call(this.#statements, entity, properties));
      else {
        const [statement, row, kind = ''] = inBatch.call(this.#statements, entity, properties);
        const key = kind + statement;
        if (!waiting.has(key)) waiting.set(key, { statement, items: [] });
        if (waiting.get(key)!.items.push(row) === this.#unwoundMax) unwind(key);
      }
      if (count % 32 === 0) yield* output.pause();
    }
    if (count > 0) close();
  }
}

export function exportCypher(job: Export, selection: Selection | null): ProcedureStream {
  return new Script(job).write(selection);
}
