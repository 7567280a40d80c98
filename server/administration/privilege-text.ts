// A privilege as SHOW PRIVILEGES gives it: in columns, or as the command that gives or takes it.

import type { GrantedAction } from '../../core/index.js';
import { quoteName } from '../../grammar/index.js';
import { allDatabases, homeDatabase, type StoredPrivilege } from '../catalog/roles.js';

type Shape = 'database' | 'users' | 'graph' | 'labels' | 'elements' | 'properties' | 'execute' | 'load';

const forms: Readonly<Record<GrantedAction, readonly [words: string, Shape]>> = {
  access: ['ACCESS', 'database'],
  create_index: ['CREATE INDEX', 'database'],
  drop_index: ['DROP INDEX', 'database'],
  show_index: ['SHOW INDEX', 'database'],
  index: ['INDEX MANAGEMENT', 'database'],
  create_constraint: ['CREATE CONSTRAINT', 'database'],
  drop_constraint: ['DROP CONSTRAINT', 'database'],
  show_constraint: ['SHOW CONSTRAINT', 'database'],
  constraint: ['CONSTRAINT MANAGEMENT', 'database'],
  create_label: ['CREATE NEW NODE LABEL', 'database'],
  create_reltype: ['CREATE NEW RELATIONSHIP TYPE', 'database'],
  create_propertykey: ['CREATE NEW PROPERTY NAME', 'database'],
  token: ['NAME MANAGEMENT', 'database'],
  database_actions: ['ALL DATABASE PRIVILEGES', 'database'],
  show_transaction: ['SHOW TRANSACTION', 'users'],
  terminate_transaction: ['TERMINATE TRANSACTION', 'users'],
  transaction_management: ['TRANSACTION MANAGEMENT', 'users'],
  graph_actions: ['ALL GRAPH PRIVILEGES', 'graph'],
  write: ['WRITE', 'graph'],
  set_label: ['SET LABEL', 'labels'],
  remove_label: ['REMOVE LABEL', 'labels'],
  traverse: ['TRAVERSE', 'elements'],
  create_element: ['CREATE', 'elements'],
  delete_element: ['DELETE', 'elements'],
  read: ['READ', 'properties'],
  match: ['MATCH', 'properties'],
  merge: ['MERGE', 'properties'],
  set_property: ['SET PROPERTY', 'properties'],
  execute_procedure: ['EXECUTE PROCEDURE', 'execute'],
  execute_function: ['EXECUTE FUNCTION', 'execute'],
  load: ['LOAD', 'load'],
};

const inBackticks = (name: string): string => `\`${name.replaceAll('`', '``')}\``;
const orStar = (name: string | null): string => (name === null ? '*' : quoteName(name));

/** `either` revokes a grant and a denial alike. A null role is the parameter `$role`. */
export function commandOf(privilege: StoredPrivilege, role: string | null, how: 'give' | 'revoke' | 'either'): string {
  const verb = privilege.denies ? 'DENY' : 'GRANT';
  const lead = { give: verb, revoke: `REVOKE ${verb}`, either: 'REVOKE' }[how];
  const holder = role === null ? '$role' : inBackticks(role);
  return `${lead} ${forms[privilege.action][0]} ${restOf(privilege)} ${how === 'give' ? 'TO' : 'FROM'} ${holder}`;
}

function restOf({ action, database, entity, name, property }: StoredPrivilege): string {
  const on = (noun: string): string =>
    database === homeDatabase
      ? `ON HOME ${noun}`
      : `ON ${noun} ${database === allDatabases ? '*' : inBackticks(database)}`;
  const elements = `${on('GRAPH')} ${entity?.toUpperCase()} ${orStar(name)}`;
  switch (forms[action][1]) {
    case 'database':
      return on('DATABASE');
    case 'users':
      return `(${orStar(name)}) ${on('DATABASE')}`;
    case 'graph':
      return on('GRAPH');
    case 'labels':
      return `${orStar(name)} ${on('GRAPH')}`;
    case 'elements':
      return elements;
    case 'properties':
      return `{${orStar(property)}} ${elements}`;
    case 'execute':
      return `${/^[a-z_*?][\w.*?]*$/i.test(name ?? '*') ? (name ?? '*') : inBackticks(name!)} ON DBMS`;
    case 'load':
      return 'ON ALL DATA';
  }
}

/** A privilege on a whole graph has a row for nodes and one for relationships. */
export function columnsOf({
  denies,
  action,
  database,
  entity,
  name,
  property,
}: StoredPrivilege): Record<string, string>[] {
  const shape = forms[action][1];
  const [kind, named] = [entity?.toUpperCase(), name ?? '*'];
  const [resource, ...segments] = {
    database: ['database', 'database'],
    users: ['database', `USER(${named})`],
    graph: ['graph', 'NODE(*)', 'RELATIONSHIP(*)'],
    labels: [name === null ? 'all_labels' : `label(${name})`, 'NODE(*)'],
    elements: ['graph', `${kind}(${named})`],
    properties: [property === null ? 'all_properties' : `property(${property})`, `${kind}(${named})`],
    execute: ['database', `${action === 'execute_procedure' ? 'PROCEDURE' : 'FUNCTION'}(${named})`],
    load: ['file', 'ALL DATA'],
  }[shape];
  const common = {
    access: denies ? 'DENIED' : 'GRANTED',
    action: shape === 'execute' ? 'execute' : action,
    resource,
    graph: database,
  };
  return segments.map((segment) => ({ ...common, segment }));
}
