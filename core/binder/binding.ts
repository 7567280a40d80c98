import type { Expression as SyntaxExpression, Language } from '../../grammar/index.js';
import type { FunctionTable, ProcedureTable } from '../callables/index.js';
import type { MapValue } from '../values/index.js';
import type { BoundStatement } from './bound-query.js';
import type { NotificationSources } from './notifications.js';

export interface BindOptions {
  /** The text that was parsed, for the position and excerpt of an error. */
  readonly text: string;
  readonly language: Language;
  readonly functions: FunctionTable;
  readonly procedures: ProcedureTable;
  /** If given, the types of these values are checked too. The result never depends on them. */
  readonly parameters?: MapValue;
}

/** All that is known of a query before it is planned. It holds for every text that normalizes alike. */
export interface Binding extends NotificationSources {
  readonly statement: BoundStatement;
  /** The names of `statement.query.results`. */
  readonly columns: readonly string[];
  readonly type: 'r' | 'w' | 'rw' | 's';
  /** Has `CALL { } IN TRANSACTIONS`. */
  readonly batched: boolean;
  /** What `USE` names. */
  readonly graph: string | SyntaxExpression | null;
  /** The procedures that it calls, as their table spells them. */
  readonly procedures: readonly string[];
  /** The parameters that it cannot run without. */
  readonly parameters: readonly string[];
  /**
   * Whether values of these types pass the type checks. Quick for types that it has seen. If they do not, binding
   * with `BindOptions.parameters` throws the error.
   */
  readonly acceptsParameters: (parameters: MapValue) => boolean;
}
