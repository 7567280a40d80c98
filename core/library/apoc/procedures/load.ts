import { type ProcedureContext, type ProcedureStream, Refusal, type WebRequest } from '../../../callables/index.js';
import { DatabaseError } from '../../../errors/index.js';
import {
  asList,
  isList,
  isMap,
  type ListValue,
  mapOf,
  type MapValue,
  scalarText,
  type Value,
} from '../../../values/index.js';
import { reading } from '../../procedure-group.js';
import { Config } from '../config.js';
import { followJsonPath } from '../formats/json-path.js';
import { selectXml } from '../formats/xml.js';
import { ApocProcedures } from './group.js';
import { eachJsonValue, readXml, sourceOf } from './sources.js';

const procedures = new ApocProcedures('apoc.load');
export const apocLoad = procedures.definitions;

/** As in APOC, the entry `method` is no header, and a body without it is posted. */
function requestOf(headers: MapValue | null, body: string | null): WebRequest {
  const { method, ...rest } = Object.fromEntries(
    Array.from(headers ?? [], ([name, value]) => [name, scalarText(value) ?? '']),
  );
  return { method: method ?? (body === null ? 'GET' : 'POST'), headers: rest, body: body ?? undefined };
}

/** With `failOnError: false`, a source that cannot be read ends the rows, or gives `instead`. */
function* tolerating(config: Config, rows: ProcedureStream, instead: Value[][]): ProcedureStream {
  try {
    yield* rows;
  } catch (error) {
    const isUnreadable =
      error instanceof Refusal || (error instanceof DatabaseError && error.code.endsWith('ExternalResourceFailed'));
    if (!isUnreadable || config.flag('failOnError', true)) throw error;
    yield* instead;
  }
}

function asMaps(value: Value): Value[] {
  if (value === null || isMap(value)) return [value ?? new Map()];
  if (!isList(value)) return [new Map()];
  return value.length === 0 || isMap(value[0]) ? value.slice() : [mapOf({ result: value })];
}

const asItems = (value: Value): ListValue =>
  isList(value) && (value.length === 0 || isMap(value[0])) ? value : [value];

function loadJson(
  context: ProcedureContext,
  given: Value,
  path: string,
  settings: MapValue,
  shape: (value: Value) => ListValue,
  request?: WebRequest,
): ProcedureStream {
  const { environment } = context;
  const config = new Config(settings);
  const options = asList(config.value('pathOptions'));
  const rowsOf = (value: Value): Value[][] =>
    shape(followJsonPath(environment.memory, value, path, options)).map((item) => [item]);
  return tolerating(
    config,
    eachJsonValue(context, sourceOf(environment, given, config), path === '', rowsOf, request),
    [],
  );
}

const pathAndConfig = 'path = "" :: STRING, config = {} :: MAP';
procedures.add(
  `json(urlOrKeyOrBinary :: ANY, ${pathAndConfig}) :: (value :: MAP)`,
  'A row for each map in JSON, or in what a JSON path selects there.',
  (context, source: Value, path: string, settings: MapValue) => loadJson(context, source, path, settings, asMaps),
);
procedures.add(
  `jsonArray(url :: STRING, ${pathAndConfig}) :: (value :: ANY)`,
  'Like `apoc.load.json`, and what is no map comes as it is.',
  (context, source: Value, path: string, settings: MapValue) => loadJson(context, source, path, settings, asItems),
);
procedures.add(
  `jsonParams(urlOrKeyOrBinary :: ANY, headers? :: MAP, payload? :: STRING, ${pathAndConfig}) :: (value :: MAP)`,
  {
    ...reading('Like `apoc.load.json`, with headers, a `method` among them, and a body.'),
    deprecatedBy: 'apoc.load.json',
  },
  (context, source: Value, headers: MapValue | null, body: string | null, path: string, settings: MapValue) =>
    loadJson(context, source, path, settings, asMaps, requestOf(headers, body)),
);
procedures.add(
  'xml(urlOrBinary :: ANY, path = "/" :: STRING, config = {} :: MAP, simple = false :: BOOLEAN) :: (value :: MAP)',
  'A row for each element of an XML document that an XPath selects.',
  (context, given: Value, path: string, settings: MapValue, isSimple: boolean) => {
    const config = new Config(settings);
    function* rows(): ProcedureStream {
      const document = yield* readXml(
        context,
        sourceOf(context.environment, given, config),
        requestOf(config.map('headers'), null),
      );
      for (const element of selectXml(document, path, isSimple)) yield [element];
    }
    return tolerating(config, rows(), [[new Map()]]);
  },
);
