import type {
  CreateClause,
  LabelExpression,
  MergeClause,
  NodePattern,
  PathPattern as PathSyntax,
  RelationshipPattern,
} from '../../grammar/index.js';
import { type Element, elementPredicates, elementVariable, relationshipLink } from './bind-element.js';
import { bindAs, bindEntries } from './bind-expression.js';
import { bindName, checkLabelStyle, findSymbol, leavesOf, operatorOffset } from './bind-labels.js';
import { bindSetItems } from './bind-update.js';
import type { Expression, MapEntry, VariableId } from './bound-expression.js';
import type { PathPattern } from './bound-pattern.js';
import type { Assignment, Clause, CreateElement, CreateProperties, Name, SetItem } from './bound-query.js';
import { type BindContext, type Declared, nullLiteral, read } from './context.js';
import type { Scope } from './scope.js';
import { T } from './static-type.js';
import { findNode, findVariable, graphReadingKinds, type SyntaxNode } from './syntax-search.js';

type Verb = 'CREATE' | 'MERGE';

interface Part {
  readonly syntax: Element;
  readonly declared: Declared;
  /** False for a node that an earlier clause, or an earlier part of this one, has bound. */
  readonly isNew: boolean;
}

/** Nodes at even places and relationships between them. */
interface DeclaredPath {
  readonly parts: readonly Part[];
  readonly assignment: Assignment | null;
}

export function bindCreate(scope: Scope, syntax: CreateClause): Clause[] {
  scope.context.writes++;
  const paths = syntax.patterns.map((pattern) => declarePath(scope, pattern, 'CREATE'));
  const elements = bindElements(scope, paths, 'CREATE');
  const reads = findNode(syntax.patterns, (node) => graphReadingKinds.has(node.kind)) !== undefined;
  const clauses: Clause[] = reads ? withReadsFirst(scope.context, elements) : [{ kind: 'create', elements }];
  return [...clauses, ...projectPaths(scope, paths)];
}

/**
 * Moves subqueries in property values into a projection before the clause, since they must not see what the clause
 * creates for earlier rows.
 */
function withReadsFirst(context: BindContext, elements: readonly CreateElement[]): Clause[] {
  const created = new Set<unknown>(elements.map((element) => element.variable));
  const readsCreated = (node: SyntaxNode): boolean =>
    created.has(node.variable) || (Array.isArray(node.nodes) && node.nodes.some((id) => created.has(id)));
  const items: Assignment[] = [];
  const lift = (entry: MapEntry): MapEntry => {
    const { key, value } = entry;
    if (!findNode(value, (node) => node.kind === 'subquery') || findNode(value, readsCreated)) return entry;
    const variable = context.newVariable(null, T.any).id;
    items.push({ variable, expression: value });
    return { key, value: read(variable) };
  };
  const lifted = elements.map((element) =>
    'kind' in element.properties ? element : { ...element, properties: element.properties.map(lift) },
  );
  return [
    { kind: 'project', items },
    { kind: 'create', elements: lifted },
  ];
}

export function bindMerge(scope: Scope, syntax: MergeClause): Clause[] {
  scope.context.writes++;
  const path = declarePath(scope, syntax.pattern, 'MERGE');
  const { parts } = path;
  const elements = bindElements(scope, [path], 'MERGE');
  const pattern: PathPattern = {
    variable: null,
    nodes: parts.filter((_, i) => i % 2 === 0).map((part) => part.declared.id),
    links: parts.flatMap(({ syntax: element, declared }) =>
      element.kind === 'relationshipPattern' ? [relationshipLink(element, declared.id)] : [],
    ),
    predicates: parts.flatMap((part) => elementPredicates(scope, part.syntax, part.declared.id)),
    selector: null,
    acyclic: false,
  };
  const actions = (on: 'create' | 'match'): SetItem[] =>
    syntax.actions.flatMap((action) => (action.on === on ? bindSetItems(scope, action.items, action) : []));
  const merge: Clause = { kind: 'merge', pattern, elements, onCreate: actions('create'), onMatch: actions('match') };
  return [merge, ...projectPaths(scope, [path])];
}

function checkedElements(context: BindContext, pattern: PathSyntax, verb: Verb): readonly Element[] {
  const restriction = pattern.selector ?? pattern.mode;
  if (restriction !== undefined) context.fail(restriction, '42I04', `${verb} takes no path selector or path mode.`);
  return pattern.elements.map((element, i) => {
    const plain = element.kind === 'nodePattern' || (element.kind === 'relationshipPattern' && !element.quantifier);
    if (!plain) return context.fail(element, '42I04', `${verb} takes only plain nodes and relationships.`);
    if ((element.kind === 'nodePattern') !== (i % 2 === 0)) {
      context.fail(element, '42I46', 'Two nodes cannot stand side by side. Is a comma missing?');
    }
    if (element.where !== undefined) context.fail(element.where, '42I32', `A pattern of ${verb} cannot have a WHERE.`);
    if (element.kind === 'nodePattern') return element;
    if (element.length !== undefined) context.fail(element, '42I41', `${verb} takes no variable-length relationship.`);
    if (element.direction === 'both' && verb === 'CREATE') {
      context.fail(element, '42I56', 'A relationship that is created needs exactly one direction.');
    }
    return element;
  });
}

function declarePath(scope: Scope, pattern: PathSyntax, verb: Verb): DeclaredPath {
  const elements = checkedElements(scope.context, pattern, verb);
  const parts = elements.map((syntax): Part => {
    const { variable } = syntax;
    const isNode = syntax.kind === 'nodePattern';
    const isNew = variable === undefined || scope.find(variable.name) === undefined;
    const declared = elementVariable(scope, variable, isNode ? T.node : T.relationship);
    if (isNew) return { syntax, declared, isNew };
    if (!isNode || elements.length === 1) return scope.failDeclared(variable);
    if ((syntax.labels ?? syntax.properties) !== undefined) {
      const message = `\`${variable.name}\` is already bound, so ${verb} cannot give it labels or properties. Use SET.`;
      scope.context.failWith('Neo.ClientError.Statement.SyntaxError', variable, ['42N78'], message);
    }
    return { syntax, declared, isNew };
  });
  if (pattern.variable === undefined) return { parts, assignment: null };
  const links = parts.filter((_, i) => i % 2 === 1).map((part) => read(part.declared.id));
  const expression: Expression = { kind: 'path', start: read(parts[0].declared.id), links };
  const declared = scope.declare(pattern.variable, T.path);
  scope.set(pattern.variable.name, { ...declared, standIn: expression });
  return { parts, assignment: { variable: declared.id, expression } };
}

function projectPaths(scope: Scope, paths: readonly DeclaredPath[]): Clause[] {
  const items = paths.flatMap((path) => path.assignment ?? []);
  for (const { variable } of items) scope.set(scope.context.variables[variable].name!, { id: variable, type: T.path });
  return items.length === 0 ? [] : [{ kind: 'project', items }];
}

/** In a property value, a variable that the clause creates only later reads as null. */
function bindElements(scope: Scope, paths: readonly DeclaredPath[], verb: Verb): CreateElement[] {
  const { variables } = scope.context;
  const creating = scope.child();
  const owners = new Map<string, DeclaredPath>();
  const announce = (id: VariableId, path: DeclaredPath): void => {
    const { name } = variables[id];
    if (name === null) return;
    owners.set(name, path);
    creating.set(name, { ...scope.find(name)!, standIn: nullLiteral });
  };
  const reveal = (id: VariableId): void => {
    const { name } = variables[id];
    if (name !== null) creating.set(name, scope.find(name)!);
  };
  for (const path of paths) {
    for (const { isNew, declared } of path.parts) if (isNew) announce(declared.id, path);
    if (path.assignment !== null) announce(path.assignment.variable, path);
  }
  const elements: CreateElement[] = [];
  for (const path of paths) {
    for (const first of [0, 1]) {
      for (let i = first; i < path.parts.length; i += 2) {
        const { syntax, declared, isNew } = path.parts[i];
        if (!isNew) continue;
        checkOwnReferences(scope.context, syntax, verb, (name) => owners.get(name), path);
        elements.push(
          syntax.kind === 'nodePattern' ? bindNode(creating, syntax, declared.id) : bindRelationship(creating, path, i),
        );
        reveal(declared.id);
      }
    }
    if (path.assignment !== null) reveal(path.assignment.variable);
  }
  return elements;
}

function checkOwnReferences(
  context: BindContext,
  { properties }: Element,
  verb: Verb,
  ownerOf: (name: string) => DeclaredPath | undefined,
  path: DeclaredPath,
): void {
  const reference = findVariable(properties, (name) => ownerOf(name) !== undefined);
  if (reference === undefined) return;
  const message = `\`${reference.name}\` is read by the same ${verb} that creates it. Split the clause in two.`;
  if (context.version === 25 || (verb === 'CREATE' && ownerOf(reference.name) === path)) {
    context.fail(reference, '42I58', message);
  }
  context.notify('deprecated', reference, message);
}

function bindProperties(scope: Scope, { properties }: Element): CreateProperties {
  if (properties === undefined) return [];
  return properties.kind === 'map' ? bindEntries(scope, properties) : bindAs(scope, properties, T.map).expression;
}

function findNonConjunction(labels: LabelExpression): LabelExpression | undefined {
  if (labels.kind === 'labelAnd') return labels.operands.map(findNonConjunction).find(Boolean);
  return labels.kind === 'labelName' || labels.kind === 'dynamicLabel' ? undefined : labels;
}

function bindNode(scope: Scope, syntax: NodePattern, variable: VariableId): CreateElement {
  let labels: Name[] = [];
  if (syntax.labels !== undefined) {
    const operator = findNonConjunction(syntax.labels);
    if (operator !== undefined) {
      scope.context.fail(
        operatorOffset(operator),
        '42I30',
        'The labels of a new node can only be joined by `:` or `&`.',
      );
    }
    checkLabelStyle(scope.context, syntax.labels, 'node');
    labels = [...new Set(leavesOf(syntax.labels).map((leaf) => bindName(scope, leaf)))];
  }
  return { kind: 'node', variable, labels, properties: bindProperties(scope, syntax) };
}

function bindRelationship(scope: Scope, { parts }: DeclaredPath, index: number): CreateElement {
  const { context } = scope;
  const syntax = parts[index].syntax as RelationshipPattern;
  const { types } = syntax;
  const symbol = types && findSymbol(types, 'relationship');
  if (symbol !== undefined) context.fail(operatorOffset(symbol), '42I35', 'A new relationship needs a plain type.');
  const several =
    types?.kind === 'dynamicLabel' && types.expression.kind === 'list' && types.expression.elements.length !== 1;
  if (types === undefined || types.kind === 'labelOr' || several) {
    return context.fail(syntax, '42I14', 'A new relationship needs exactly one type, as in `-[:KNOWS]->`.');
  }
  checkLabelStyle(context, types, 'relationship');
  const [left, right] = [parts[index - 1].declared.id, parts[index + 1].declared.id];
  const [start, end] = syntax.direction === 'incoming' ? [right, left] : [left, right];
  const variable = parts[index].declared.id;
  return {
    kind: 'relationship',
    variable,
    type: bindName(scope, types),
    start,
    end,
    properties: bindProperties(scope, syntax),
  };
}
