import { quoteName, readPreamble } from '../../../../grammar/index.js';
import {
  type ProcedureContext,
  type ProcedureRows,
  type ProcedureStream,
  type ProcedureTraits,
  Refusal,
} from '../../../callables/index.js';
import { packMap, type TriggerDefinition, triggersOf, unpackMap } from '../../../index/index.js';
import type { MapValue, Value } from '../../../values/index.js';
import { Config } from '../config.js';
import { Subgraph } from '../subgraph.js';
import { ApocProcedures } from './group.js';

// Triggers are part of a database's schema. `core/session/triggers.ts` runs them.
const procedures = new ApocProcedures('apoc.trigger');
export const apocTriggers = procedures.definitions;

const outputs =
  '(name :: STRING, query :: STRING, selector :: MAP, params :: MAP, installed :: BOOLEAN, paused :: BOOLEAN)';

function rowOf({ name, statement, selector, parameters, paused }: TriggerDefinition, isInstalled: boolean): Value[] {
  return [name, statement, unpackMap(selector), unpackMap(parameters), isInstalled, paused];
}

/** Changes the triggers that have a name, or all, and gives their rows. Null drops one. */
function* change(
  { writer }: ProcedureContext,
  name: string | null,
  revise: (trigger: TriggerDefinition) => TriggerDefinition | null,
): ProcedureStream {
  for (const trigger of triggersOf(writer!.graph).filter((own) => (name ?? own.name) === own.name)) {
    const definition = revise(trigger);
    yield* writer!.changeSchema({ kind: 'setTrigger', name: trigger.name, definition });
    yield rowOf(definition ?? trigger, definition !== null);
  }
}

function* install(
  context: ProcedureContext,
  name: string,
  statement: string,
  selector: MapValue | null,
  settings: MapValue,
): ProcedureStream {
  const phase = new Config(selector).choice('phase', ['before', 'after', 'afterAsync', 'rollback']);
  const parameters = new Config(settings).map('params');
  const entities = new Subgraph(context.environment);
  entities.add([selector, parameters]);
  if (entities.nodes.length > 0) throw new Refusal("A trigger's parameters cannot hold nodes or relationships");
  // A statement that cannot be planned would make every later commit fail.
  if (readPreamble(statement).mode === undefined) (yield* context.run(`EXPLAIN ${statement}`, parameters)).close();
  const definition = {
    name,
    statement,
    phase,
    paused: false,
    selector: packMap(selector ?? new Map()),
    parameters: packMap(parameters),
  };
  yield* context.writer!.changeSchema({ kind: 'setTrigger', name, definition });
  yield rowOf(definition, true);
}

/**
 * Each change has two procedures. The older works on the database that it is called in. The newer names its database,
 * so that it can be called in `system`, and calls the older there.
 */
function addPair<Arguments extends Value[]>(
  older: string,
  newer: string,
  inputs: string,
  description: string,
  work: (context: ProcedureContext, ...args: Arguments) => ProcedureRows,
): void {
  const [isListing, isAdmin] = [older === 'list', { admin: true }];
  const traits: ProcedureTraits = isListing
    ? { mode: 'READ', description }
    : { mode: 'SCHEMA', description, deprecatedBy: `apoc.trigger.${newer}` };
  procedures.add(`${older}(${inputs}) :: ${outputs}`, { ...traits, ...isAdmin }, work);
  procedures.add(
    `${newer}(databaseName :: STRING${inputs && ', '}${inputs}) :: ${outputs}`,
    { mode: 'DBMS', worksOnSystem: true, description, ...isAdmin },
    function* (context, database: string, ...args: Value[]) {
      if (database.toLowerCase() === 'system')
        throw new Refusal('Triggers can only be installed on user databases.', 'java.lang.RuntimeException');
      const call = `USE ${quoteName(database)} CALL apoc.trigger.${older}(${args.map((_, at) => `$p${at}`).join(', ')})`;
      const cursor = yield* context.runSeparately(call, new Map(args.map((value, at) => [`p${at}`, value])));
      // Reading all the rows first commits the change, whatever the caller then does with them.
      yield* (yield* cursor.take(Infinity)).filter(([, statement]) => statement !== null);
    },
  );
}

addPair(
  'add',
  'install',
  'name :: STRING, statement :: STRING, selector? :: MAP, config = {} :: MAP',
  'Adds or replaces a trigger, for the `phase` in the selector.',
  install,
);
addPair('remove', 'drop', 'name :: STRING', 'Drops a trigger.', (context, name: string) =>
  triggersOf(context.environment.graph).some((trigger) => trigger.name === name)
    ? change(context, name, () => null)
    : [[name, null, null, null, false, false]],
);
addPair('removeAll', 'dropAll', '', 'Drops all triggers.', (context) => change(context, null, () => null));
addPair('pause', 'stop', 'name :: STRING', 'Pauses a trigger.', (context, name: string) =>
  change(context, name, (trigger) => ({ ...trigger, paused: true })),
);
addPair('resume', 'start', 'name :: STRING', 'Lets a paused trigger run again.', (context, name: string) =>
  change(context, name, (trigger) => ({ ...trigger, paused: false })),
);
addPair('list', 'show', '', 'The triggers, in the order in which they run.', ({ environment }) =>
  triggersOf(environment.graph).map((trigger) => rowOf(trigger, true)),
);
