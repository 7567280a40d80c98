import { DatabaseError } from '../errors/index.js';
import { matchesGlob } from '../values/index.js';
import { type Action, actionsOf, type Privilege } from './privilege.js';

type Entity = NonNullable<Privilege['entity']>;

/** Whose rights they are, for the message of a refusal. */
export interface Holder {
  readonly name: string;
  readonly roles: readonly string[];
}

const dataChanges = ['create_element', 'delete_element', 'set_property', 'set_label', 'remove_label'] as const;
const tokenChanges = ['create_label', 'create_reltype', 'create_propertykey'] as const;
const schemaChanges = ['create_index', 'drop_index', 'create_constraint', 'drop_constraint'] as const;
const entities = ['node', 'relationship'] as const;

/**
 * What one user may do on one database: whatever some privilege grants and none denies. The flags are worked out once,
 * so a user without restrictions costs a statement a few tests of them.
 */
export class Rights {
  /** Those of a server that asks for no login. */
  static readonly all = new Rights(
    { name: '', roles: ['admin'] },
    (
      [
        'graph_actions',
        'database_actions',
        'transaction_management',
        'execute_procedure',
        'execute_function',
        'load',
      ] as const
    ).map((action) => ({ denies: false, action, entity: null, name: null, property: null })),
  );

  readonly holder: Holder;
  readonly access: boolean;
  /** Whether statements that look at the graph are admitted, however little they would see of it. */
  readonly read: boolean;
  /** Whether some change to the data is granted. */
  readonly write: boolean;
  /** The same for the schema. */
  readonly schema: boolean;
  readonly admin: boolean;
  /** Whether new labels, types and keys are all allowed. */
  readonly tokens: boolean;
  readonly readsAll: boolean;
  /** Whether any change to the data is allowed, and the rights on names and on the schema are each all or none. */
  readonly writesPlainly: boolean;
  readonly executesAll: boolean;
  /** Whether the definitions of indexes and constraints are its business, even those on hidden data. */
  readonly seesSchema: boolean;
  /** The same for all rights under which the same is visible. Null if nothing is hidden. */
  readonly visibility: string | null;
  readonly #byAction = new Map<Action, Privilege[]>();

  constructor(holder: Holder, privileges: readonly Privilege[], read: boolean = true) {
    for (const privilege of privileges) {
      for (const action of actionsOf(privilege)) {
        if (this.#byAction.get(action)?.push(privilege) === undefined) this.#byAction.set(action, [privilege]);
      }
    }
    const isTotal = (action: Action): boolean => this.#isTotal(action);
    const isUniform = (some: readonly Action[]): boolean => some.every(isTotal) || !some.some(isTotal);
    this.holder = holder;
    this.access = isTotal('access');
    this.read = read;
    this.write = dataChanges.some((action) => this.#isGrantedSomewhere(action));
    this.schema = schemaChanges.some(isTotal);
    this.admin = holder.roles.includes('admin');
    this.tokens = tokenChanges.every(isTotal);
    this.readsAll = isTotal('traverse') && isTotal('read');
    this.writesPlainly = dataChanges.every(isTotal) && isUniform(tokenChanges) && isUniform(schemaChanges);
    this.executesAll = isTotal('execute_procedure') && isTotal('execute_function') && isTotal('load');
    this.seesSchema = this.schema || isTotal('show_index') || isTotal('show_constraint');
    this.visibility = this.readsAll ? null : this.#describeVisibility();
  }

  /** `name` is a label, a user, or the name of a procedure or function. */
  allows(action: Action, name: string | null = null): boolean {
    const isGlob = action === 'execute_procedure' || action === 'execute_function';
    const fits = (own: string): boolean =>
      isGlob && name !== null ? matchesGlob(own.toLowerCase(), name.toLowerCase()) : own === name;
    return this.#decide(action, (privilege) => privilege.name === null || fits(privilege.name));
  }

  /** `names` are a node's labels or a relationship's type. A grant on one of them is enough, and so is a denial. */
  allowsOn(action: Action, entity: Entity, names: readonly string[], key: string | null = null): boolean {
    return this.#decide(
      action,
      (privilege) =>
        (privilege.entity ?? entity) === entity &&
        (privilege.name === null || names.includes(privilege.name)) &&
        (key === null || (privilege.property ?? key) === key),
    );
  }

  /** Whether some entity could have a visible property of this key. */
  mayEverRead(key: string): boolean {
    if (this.readsAll) return true;
    const named = this.#of('read').flatMap(({ name }) => (name === null ? [] : [[name]]));
    return entities.some((entity) => [[], ...named].some((names) => this.allowsOn('read', entity, names, key)));
  }

  /** `what` begins a sentence, such as `Writing to the graph`. */
  refusal(what: string, advice: string = ''): DatabaseError {
    const { name, roles } = this.holder;
    return new DatabaseError(
      'Neo.ClientError.Security.Forbidden',
      `${what} is not allowed for the user '${name}' with the roles [${roles.join(', ')}].${advice && ` ${advice}`}`,
      { gqlStatus: '42NFF' },
    );
  }

  /** Refuses what cannot be done on a part of the graph. */
  demandWholeGraph(what: string): void {
    if (!this.readsAll) throw this.refusal(what, 'It needs the right to read the whole graph.');
  }

  #of(action: Action): readonly Privilege[] {
    return this.#byAction.get(action) ?? [];
  }

  #decide(action: Action, applies: (privilege: Privilege) => boolean): boolean {
    const applying = this.#of(action).filter(applies);
    return applying.length > 0 && !applying.some(({ denies }) => denies);
  }

  #isGrantedSomewhere(action: Action): boolean {
    const isDeniedEverywhere = this.#of(action).some(
      ({ denies, entity, name, property }) => denies && entity === null && name === null && property === null,
    );
    return !isDeniedEverywhere && this.#of(action).some(({ denies }) => !denies);
  }

  #isTotal(action: Action): boolean {
    const privileges = this.#of(action);
    const covers = (entity: Entity): boolean =>
      privileges.some(
        (privilege) =>
          (privilege.entity ?? entity) === entity &&
          privilege.name === null &&
          (privilege.property === null || !['read', 'set_property'].includes(action)),
      );
    return !privileges.some(({ denies }) => denies) && entities.every(covers);
  }

  #describeVisibility(): string {
    const rules = (['traverse', 'read'] as const).flatMap((action) =>
      this.#of(action).map(({ denies, entity, name, property }) =>
        JSON.stringify([action, denies, entity, name, property]),
      ),
    );
    return [this.seesSchema, ...[...new Set(rules)].sort()].join();
  }
}
