/** What can be granted, under Neo4j's names. They are stored, so none may be renamed. */
const compounds = {
  match: ['traverse', 'read'],
  merge: ['traverse', 'read', 'create_element', 'set_property'],
  write: ['create_element', 'delete_element', 'set_property', 'set_label', 'remove_label'],
  graph_actions: ['traverse', 'read', 'create_element', 'delete_element', 'set_property', 'set_label', 'remove_label'],
  index: ['create_index', 'drop_index', 'show_index'],
  constraint: ['create_constraint', 'drop_constraint', 'show_constraint'],
  token: ['create_label', 'create_reltype', 'create_propertykey'],
  transaction_management: ['show_transaction', 'terminate_transaction'],
} as const;

/** An action that stands for no others. */
export type Action =
  (typeof compounds)[keyof typeof compounds][number] | 'access' | 'execute_procedure' | 'execute_function' | 'load';

export type GrantedAction = Action | keyof typeof compounds | 'database_actions';

const partsByAction: Readonly<Partial<Record<GrantedAction, readonly Action[]>>> = {
  ...compounds,
  database_actions: ['access', ...compounds.index, ...compounds.constraint, ...compounds.token],
};

const actions = new Set<string>([
  ...Object.entries(partsByAction).flat(2),
  ...['execute_procedure', 'execute_function', 'load'],
]);

export function isGrantedAction(name: unknown): name is GrantedAction {
  return actions.has(name as string);
}

/** One GRANT or DENY on one database. A field that is null stands for `*`. */
export interface Privilege {
  readonly denies: boolean;
  readonly action: GrantedAction;
  readonly entity: 'node' | 'relationship' | null;
  /** A label, a type or a user; for a procedure or function, a glob. */
  readonly name: string | null;
  readonly property: string | null;
}

/** The plain actions that a privilege grants or denies. */
export function actionsOf({ action, denies, property }: Privilege): readonly Action[] {
  // Denying MATCH on some properties leaves their entities to be found.
  if (action === 'match' && denies && property !== null) return ['read'];
  return partsByAction[action] ?? [action as Action];
}
