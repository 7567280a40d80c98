import type { SortItem, UseClause } from './clauses.js';
import type { Name, Span } from './common.js';
import type { Expression, MapLiteral, Parameter } from './expressions.js';
import type { PathPattern } from './patterns.js';
import type { TypeSyntax } from './types.js';

export type IndexType =
  'RANGE' | 'TEXT' | 'POINT' | 'LOOKUP' | 'FULLTEXT' | 'VECTOR' | 'PATH' | 'REACHABILITY' | 'VIEW';

export type SchemaCommand = CreateIndex | CreatePatternIndex | CreateView | CreateConstraint | DropSchemaRule;

interface CreateSchemaRule extends Span {
  readonly use?: UseClause;
  readonly name?: string | Parameter;
  readonly ifNotExists: boolean;
  readonly options?: MapLiteral | Parameter;
}

/** The parser has checked that the properties belong to the pattern's variable. */
export interface CreateIndex extends CreateSchemaRule {
  readonly kind: 'createIndex';
  readonly type: Exclude<IndexType, 'PATH' | 'REACHABILITY' | 'VIEW'>;
  readonly entity: 'node' | 'relationship';
  /** Empty for a lookup index, as `properties` is. */
  readonly labelsOrTypes: readonly Name[];
  readonly properties: readonly Name[];
  /** A vector index's `WITH [n.a, n.b]`. */
  readonly filterProperties: readonly Name[];
}

export interface CreatePatternIndex extends CreateSchemaRule {
  readonly kind: 'createPatternIndex';
  readonly type: 'PATH' | 'REACHABILITY';
  readonly patterns: readonly PathPattern[];
  readonly where?: Expression;
  readonly on: readonly SortItem[];
  /** Of the patterns and their WHERE. */
  readonly matched: Span;
}

export interface CreateView extends CreateSchemaRule {
  readonly kind: 'createView';
  readonly query: Span;
}

export interface CreateConstraint extends CreateSchemaRule {
  readonly kind: 'createConstraint';
  readonly type: 'unique' | 'key' | 'exists' | 'type';
  readonly entity: 'node' | 'relationship';
  readonly labelOrType: Name;
  readonly properties: readonly Name[];
  readonly propertyType?: TypeSyntax;
}

export interface DropSchemaRule extends Span {
  readonly kind: 'dropIndex' | 'dropConstraint';
  readonly use?: UseClause;
  readonly name: string | Parameter;
  readonly ifExists: boolean;
}
