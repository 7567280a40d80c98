import type { Position } from '../errors/index.js';

export interface Notification {
  readonly code: string;
  readonly gqlStatus: string;
  readonly title: string;
  readonly description: string;
  readonly severity: 'WARNING' | 'INFORMATION';
  readonly category:
    'HINT' | 'UNRECOGNIZED' | 'UNSUPPORTED' | 'PERFORMANCE' | 'DEPRECATION' | 'SECURITY' | 'GENERIC' | 'SCHEMA';
  readonly position: Position | null;
}

type Kind = Omit<Notification, 'description' | 'position'>;

function kind(code: string, gqlStatus: string, category: Kind['category'], title: string): Kind {
  const severity = gqlStatus.startsWith('03') ? 'INFORMATION' : 'WARNING';
  return { code: `Neo.ClientNotification.${code}`, gqlStatus, title, severity, category };
}

const deprecation = 'Statement.FeatureDeprecationWarning';

const kinds = {
  deprecated: kind(deprecation, '01N00', 'DEPRECATION', 'This feature is deprecated.'),
  replaced: kind(deprecation, '01N01', 'DEPRECATION', 'This feature is deprecated and has a replacement.'),
  withdrawn: kind(deprecation, '01N02', 'DEPRECATION', 'This feature is deprecated and has no replacement.'),
  label: kind('Statement.UnknownLabelWarning', '01N50', 'UNRECOGNIZED', 'The label is not in the database.'),
  type: kind(
    'Statement.UnknownRelationshipTypeWarning',
    '01N51',
    'UNRECOGNIZED',
    'The relationship type is not in the database.',
  ),
  key: kind('Statement.UnknownPropertyKeyWarning', '01N52', 'UNRECOGNIZED', 'The property key is not in the database.'),
  hintedIndex: kind('Schema.HintedIndexNotFound', '01N31', 'HINT', 'The hinted index does not exist.'),
  missingParameter: kind('Statement.ParameterNotProvided', '01N60', 'GENERIC', 'A parameter has no value.'),
  impossibleType: kind(
    'Statement.UnsatisfiableRelationshipTypeExpression',
    '01N61',
    'GENERIC',
    'No relationship can have this type.',
  ),
  repeatedRelationship: kind(
    'Statement.RepeatedRelationshipReference',
    '01N63',
    'GENERIC',
    'A relationship variable occurs twice in one pattern.',
  ),
  shadowing: kind('Statement.SubqueryVariableShadowing', '03N60', 'GENERIC', 'A subquery reuses an outer name.'),
  optionalProcedure: kind('Statement.RedundantOptionalProcedure', '03N61', 'GENERIC', 'OPTIONAL has no effect.'),
  optionalSubquery: kind('Statement.RedundantOptionalSubquery', '03N62', 'GENERIC', 'OPTIONAL has no effect.'),
  cartesianProduct: kind('Statement.CartesianProduct', '03N90', 'PERFORMANCE', 'The patterns are not connected.'),
  unbounded: kind('Statement.UnboundedVariableLengthPattern', '03N91', 'PERFORMANCE', 'The path has no upper bound.'),
  exhaustiveShortestPath: kind(
    'Statement.ExhaustiveShortestPath',
    '03N92',
    'PERFORMANCE',
    'The shortest path may need an exhaustive search.',
  ),
  eager: kind('Statement.EagerOperator', '03N94', 'PERFORMANCE', 'The plan holds all rows of a file in memory.'),
  indexNotUsed: kind('Statement.PathIndexNotUsed', '03N99', 'PERFORMANCE', 'An index that nearly fits is not used.'),
} satisfies Record<string, Kind>;

/** A notification that follows from the text alone. `offset` is into the text that was bound. */
export interface Notice {
  readonly kind: keyof typeof kinds;
  readonly description: string;
  readonly offset: number | null;
}

/** A name that a read-only query expects the database to know. */
export interface TokenUse {
  readonly kind: 'label' | 'type' | 'key';
  readonly name: string;
  readonly offset: number;
}

/** `USING INDEX`, for the warning that no such index exists. */
export interface IndexHint {
  readonly entity: 'node' | 'relationship';
  readonly labelOrType: string;
  readonly properties: readonly string[];
  readonly indexType: 'RANGE' | 'TEXT' | 'POINT' | null;
}

/** What the binder has gathered for notifications. */
export interface NotificationSources {
  readonly notices: readonly Notice[];
  readonly tokenUses: readonly TokenUse[];
  readonly indexHints: readonly IndexHint[];
}

export interface NotificationContext {
  knowsToken(kind: TokenUse['kind'], name: string): boolean;
  hasIndex(hint: IndexHint): boolean;
  /** Where an offset into the bound text lies in the text that is being run. */
  locate(offset: number): Position;
  readonly planNotices?: readonly Notice[];
  /** Under EXPLAIN, the parameters that have no value. */
  readonly missingParameters?: readonly string[];
}

const tokenNouns = { label: 'label', type: 'relationship type', key: 'property key' };

function unknownTokenNotice({ kind, name, offset }: TokenUse): Notice {
  return { kind, description: `The database has no ${tokenNouns[kind]} \`${name}\`. Check its spelling.`, offset };
}

/** For a name in the definition of an index. */
export function unknownTokenNotification(kind: TokenUse['kind'], name: string): Notification {
  return { ...kinds[kind], description: unknownTokenNotice({ kind, name, offset: 0 }).description, position: null };
}

export function indexNotUsedNotification(name: string, reason: string): Notification {
  return { ...kinds.indexNotUsed, description: `The index '${name}' is not used, because ${reason}.`, position: null };
}

export function notificationsOf(binding: NotificationSources, context: NotificationContext): Notification[] {
  const notices = [...binding.notices, ...(context.planNotices ?? [])];
  for (const use of binding.tokenUses)
    if (!context.knowsToken(use.kind, use.name)) notices.push(unknownTokenNotice(use));
  for (const hint of binding.indexHints) {
    if (context.hasIndex(hint)) continue;
    const description = `There is no index on ${hint.labelOrType}(${hint.properties.join(', ')}) that fits the hint.`;
    notices.push({ kind: 'hintedIndex', description, offset: null });
  }
  if (context.missingParameters?.length) {
    const description = `The query cannot run without these parameters: ${context.missingParameters.join(', ')}.`;
    notices.push({ kind: 'missingParameter', description, offset: null });
  }
  return notices.map(({ kind, description, offset }) => ({
    ...kinds[kind],
    description,
    position: offset === null ? null : context.locate(offset),
  }));
}
