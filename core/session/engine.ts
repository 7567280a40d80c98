import type { Language } from '../../grammar/index.js';
import type { Files, FunctionTable, ProcedureTable, StateKind } from '../callables/index.js';
import type { IndexManager } from '../index/index.js';
import type { FrontEnd } from '../plan-cache/index.js';
import type { Rights, VisibleGraphs } from '../privileges/index.js';
import type { CsvSource } from '../runtime/index.js';
import type { Cancellation } from '../tasks/index.js';
import type { TransactionManager } from '../transaction/index.js';
import type { Administrator, StatementObserver } from './api.js';
import type { GraphEntityReader } from './entity-reader.js';
import type { Limits, OwnLimits } from './limits.js';
import type { OpenTransactions } from './open-transactions.js';

/** The parts of one database, which its transactions share and its users do not see. */
export interface Engine {
  readonly name: string;
  readonly uuid: string;
  readonly administrator: Administrator | undefined;
  readonly openCsv: CsvSource | undefined;
  readonly files: Files | undefined;
  /** The server's, overlaid with `own`. The object is changed in place. */
  readonly limits: Limits & { readonly own: OwnLimits };
  readonly defaultLanguage: Language;
  readonly functions: FunctionTable;
  readonly procedures: ProcedureTable;
  readonly manager: TransactionManager;
  readonly frontEnd: FrontEnd;
  readonly entities: GraphEntityReader;
  readonly transactions: OpenTransactions;
  /** Ends its background work when it closes. */
  readonly closing: Cancellation;
  readonly observers: Set<StatementObserver>;
  /** What procedures keep for this database. */
  readonly states: Map<StateKind<unknown>, unknown>;
  /** Null in the database's own engine. `restriction.ts` explains the others. */
  readonly restricted: { readonly whole: Engine; readonly visible: VisibleGraphs } | null;
  readonly restrictions: RestrictedEngines;
  /** Throws if there is no database of that name. */
  find(name: string): Engine;
  /** This one and the others of its server. */
  all(): Engine[];
}

export interface RestrictedEngines {
  /** For rights under which something is hidden. */
  engineFor(whole: Engine, rights: Rights): Engine;
}

/** The database's own engine. */
export function wholeEngine(engine: Engine): Engine {
  return engine.restricted?.whole ?? engine;
}

/** The indexes of the versions that the engine's statements get. */
export function indexesOf({ restricted, manager }: Engine): IndexManager {
  return (restricted?.visible ?? manager).indexes;
}
