import type { ParserRuleContext } from 'antlr4ng';
import * as P from '../generated/CypherParser.js';
import { T } from '../scan/vocabulary.js';
import type {
  CreateConstraint,
  CreateIndex,
  Name,
  NodePattern,
  RelationshipPattern,
  SchemaCommand,
  Span,
  UseClause,
  Variable,
} from '../syntax/index.js';
import { buildWhere } from './operators.js';
import { buildNode, buildPatterns, buildPropertyMap, buildRelationship } from './patterns.js';
import { buildSortItem } from './projections.js';
import { endOf, type Source, spanOf, startOf } from './source.js';
import { buildType } from './types.js';

type Head = Span & { readonly use?: UseClause };
type Creation = Head & Pick<CreateIndex, 'name' | 'ifNotExists' | 'options'>;

interface Target {
  readonly entity: 'node' | 'relationship';
  readonly variable: Variable;
  readonly labelsOrTypes: readonly Name[];
}

/** `undefined` for a command that is about users or databases. */
export function buildSchemaCommand(source: Source, context: ParserRuleContext, head: Head): SchemaCommand | undefined {
  if (context instanceof P.DropIndexContext || context instanceof P.DropConstraintContext) {
    const word = source.keyword(context.start);
    if (context._removed)
      source.removed(`Write \`DROP ${word} name\`, with the name that SHOW gives for it`, startOf(context._removed));
    const name = context._name ? source.textOf(context._name) : '';
    return {
      kind: word === 'INDEX' ? 'dropIndex' : 'dropConstraint',
      name,
      ifExists: Boolean(context._guard),
      ...head,
    };
  }
  if (context instanceof P.DropViewContext) {
    return { kind: 'dropIndex', name: source.textOf(context._name), ifExists: Boolean(context._guard), ...head };
  }
  if (context instanceof P.CreateViewContext) {
    const name = context._name ? source.textOf(context._name) : undefined;
    return { kind: 'createView', name, ifNotExists: Boolean(context._guard), query: spanOf(context._body!), ...head };
  }
  const creates =
    context instanceof P.CreateIndexContext ||
    context instanceof P.CreateLookupIndexContext ||
    context instanceof P.CreatePatternIndexContext ||
    context instanceof P.CreateConstraintContext;
  if (!creates) return undefined;
  const creation: Creation = {
    name: context._name ? source.textOf(context._name) : undefined,
    ifNotExists: Boolean(context._guard),
    options: buildPropertyMap(source, context._settings?._value),
    ...head,
  };
  if (context instanceof P.CreateIndexContext) return buildIndex(source, context, creation);
  if (context instanceof P.CreateLookupIndexContext) return buildLookupIndex(source, context, creation);
  if (context instanceof P.CreateConstraintContext) return buildConstraint(source, context._body!, creation);
  const type = context._type_!.type === T.PATH ? 'PATH' : 'REACHABILITY';
  return {
    kind: 'createPatternIndex',
    type,
    patterns: buildPatterns(source, context._patterns!),
    where: buildWhere(source, context._filter),
    on: context._keys.map((key) => buildSortItem(source, key)),
    matched: { start: startOf(context._patterns!), end: spanOf(context._filter ?? context._patterns!).end },
    ...creation,
  };
}

function buildTarget(source: Source, context: P.SchemaTargetContext, labelsMin: number, labelsMax: number): Target {
  const refuse = (): never => {
    const forms = labelsMax === 0 ? '`(n)` or `()-[r]-()`' : '`(n:Label)` or `()-[r:TYPE]-()`';
    return source.fail(`Invalid input: expected ${forms}`, startOf(context));
  };
  const first = buildNode(source, context._first!);
  let element: NodePattern | RelationshipPattern = first;
  if (context._relationship) {
    element = buildRelationship(source, context._relationship);
    const ends = [first, buildNode(source, context._relationship._node!)];
    if (
      element.length ||
      element.quantifier ||
      ends.some((end) => end.variable ?? end.labels ?? end.properties ?? end.where)
    )
      refuse();
  }
  const labels = element.kind === 'nodePattern' ? element.labels : element.types;
  const labelsOrTypes = (labels?.kind === 'labelOr' ? labels.operands : labels ? [labels] : []).map((label) =>
    label.kind === 'labelName' ? { name: label.name, start: label.start, end: label.end } : refuse(),
  );
  if (element.properties || element.where || labelsOrTypes.length < labelsMin || labelsOrTypes.length > labelsMax)
    refuse();
  return {
    entity: context._relationship ? 'relationship' : 'node',
    variable: element.variable ?? refuse(),
    labelsOrTypes,
  };
}

function checkVariable(source: Source, used: Variable, target: Target): void {
  if (used.name !== target.variable.name) source.fail(`Variable \`${used.name}\` not defined`, used.start);
}

function buildProperties(
  source: Source,
  context: P.PropertyGroupContext | P.PropertyListContext | undefined,
  target: Target,
): Name[] {
  for (const variable of context?._variables ?? []) checkVariable(source, source.variable(variable), target);
  return context?._keys.map((key) => source.name(key)) ?? [];
}

/** Neo4j 3 did nothing if the index or constraint was there already. */
const guardFor = ({ ifNotExists }: Creation): string => (ifNotExists ? '' : 'IF NOT EXISTS ');

function buildIndex(source: Source, context: P.CreateIndexContext, creation: Creation): CreateIndex {
  const word = context._type_ ? source.keyword(context._type_) : 'RANGE';
  if (word === 'BTREE') {
    const reason = 'BTREE indexes were removed. Write RANGE, TEXT or POINT instead';
    const { start } = context._type_!;
    source.removed(reason, startOf(context), { start, end: start + word.length, text: 'RANGE' });
    // Its options name a provider, and the bounds of points, that no longer exist.
    if (context._settings) source.removed(reason, start, { ...spanOf(context._settings), text: '' });
  }
  const type = word.replace('BTREE', 'RANGE') as CreateIndex['type'];
  const old = context._removed;
  if (old) {
    const keys = old._keys!._names;
    const modern = `FOR (n:${source.written(old._label)}) ON (${keys.map((key) => `n.${source.written(key)}`).join(', ')})`;
    source.removed(`This index is now written \`CREATE INDEX ${modern}\``, startOf(old), {
      ...spanOf(old),
      text: guardFor(creation) + modern,
    });
    const properties = keys.map((key) => source.name(key));
    return {
      kind: 'createIndex',
      type,
      entity: 'node',
      labelsOrTypes: [source.name(old._label)],
      properties,
      filterProperties: [],
      ...creation,
    };
  }
  const listed = (context._listed ?? context._properties)!;
  if ((type === 'FULLTEXT') !== Boolean(context._listed)) {
    source.fail(
      `Invalid input: expected \`ON ${type === 'FULLTEXT' ? 'EACH [n.property]' : '(n.property)'}\``,
      startOf(listed),
    );
  }
  const target = buildTarget(source, context._target!, 1, type === 'FULLTEXT' || type === 'VECTOR' ? Infinity : 1);
  if (type === 'VECTOR' && target.labelsOrTypes.length > 1)
    source.needsCypher25('a vector index on several labels', target.labelsOrTypes[1].start);
  const properties = buildProperties(source, listed, target);
  if (properties.length > 1 && type !== 'RANGE' && type !== 'FULLTEXT') {
    source.fail(`A ${type.toLowerCase()} index takes only one property`, properties[1].start);
  }
  if (context._filters) {
    if (type !== 'VECTOR') source.fail("Invalid input 'WITH': only a vector index has it", endOf(listed));
    source.needsCypher25('WITH in a vector index', startOf(context._filters));
  }
  const filterProperties = buildProperties(source, context._filters, target);
  return {
    kind: 'createIndex',
    type,
    entity: target.entity,
    labelsOrTypes: target.labelsOrTypes,
    properties,
    filterProperties,
    ...creation,
  };
}

function buildLookupIndex(source: Source, context: P.CreateLookupIndexContext, creation: Creation): CreateIndex {
  const target = buildTarget(source, context._target!, 0, 0);
  const { entity } = target;
  const called = source.name(context._function_);
  if (called.name.toLowerCase() !== (entity === 'node' ? 'labels' : 'type') || (entity === 'node' && !context._each)) {
    source.fail(
      `Invalid input: a ${entity} lookup index is \`ON EACH ${entity === 'node' ? 'labels(n)' : 'type(r)'}\``,
      called.start,
    );
  }
  checkVariable(source, source.variable(context._variable), target);
  return {
    kind: 'createIndex',
    type: 'LOOKUP',
    entity,
    labelsOrTypes: [],
    properties: [],
    filterProperties: [],
    ...creation,
  };
}

function buildConstraint(source: Source, context: P.ConstraintBodyContext, creation: Creation): CreateConstraint {
  const old = context._on ?? context._assert ?? context._exists;
  if (old) {
    const text = (part: ParserRuleContext): string => source.text.slice(startOf(part), endOf(part));
    const demand = context._exists ? ' IS NOT NULL' : source.text.slice(endOf(context._properties!), endOf(context));
    const modern = `FOR ${text(context._target!)} REQUIRE ${text(context._properties!)}${demand}`;
    source.removed(`This constraint is now written \`${modern}\``, old.start, {
      ...spanOf(context),
      text: guardFor(creation) + modern,
    });
  }
  const target = buildTarget(source, context._target!, 1, 1);
  const { entity } = target;
  const properties = buildProperties(source, context._properties, target);
  const type = context._type_
    ? 'type'
    : context._demand
      ? context._demand.type === T.KEY
        ? 'key'
        : 'unique'
      : 'exists';
  if (context._entity && (context._entity.type === T.NODE) !== (entity === 'node')) {
    source.fail(
      `Invalid input '${source.written(context._entity)}': the constraint's pattern is a ${entity}`,
      context._entity.start,
    );
  }
  if (properties.length > 1 && (type === 'type' || type === 'exists'))
    source.fail('This kind of constraint takes only one property', properties[1].start);
  const propertyType = context._type_ && buildType(source, context._type_);
  return {
    kind: 'createConstraint',
    type,
    entity,
    labelOrType: target.labelsOrTypes[0],
    properties,
    propertyType,
    ...creation,
  };
}
