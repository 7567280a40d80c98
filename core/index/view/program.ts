/*
 * A view is a chain of tables. The first groups the matches of a pattern, and each later one groups, filters or reorders
 * the rows of the one before. A path index that is more than a plain chain is a view whose keys are its whole match.
 *
 * The planner and the compiler lie above the indexes, so the database supplies the code that finds a view's rows.
 */

import type { Graph } from '../../store/index.js';
import type { Value } from '../../values/index.js';
import type { EntityKind, PatternIndexDefinition, ViewDefinition } from '../definitions.js';
import type { GraphChange, Watch } from '../watch.js';

export interface AggregateLayout {
  readonly name: 'count' | 'sum' | 'min' | 'max';
  readonly distinct: boolean;
}

/**
 * A table takes rows of [keys][an argument for each aggregate], each with a signed count. It gives rows of
 * [keys][count][a result for each aggregate].
 */
export interface TableLayout {
  /** For each key. */
  readonly descending: readonly boolean[];
  readonly aggregates: readonly AggregateLayout[];
  /** Whether it gives each group once. Otherwise it gives a row as often as it took it. */
  readonly isGrouping: boolean;
}

/** Stands in a row for a value whose expression failed. */
export const failedValue: Value = new Map();

export interface RowConsumer {
  /** It may keep the row. It returns false when it wants to be flushed. */
  add(row: Value[], count: number): boolean;
  flush(): Generator<void, void>;
}

/** What a commit pays for one change of the graph, by the names that the change touches. */
export interface ChangeCost {
  readonly entity: EntityKind;
  /** The types of which a relationship has one, or the labels that a node has. Empty for any. */
  readonly names: readonly string[];
  /** Whether creating or deleting the entity is such a change. */
  readonly byLifetime: boolean;
  readonly labels: readonly string[] | 'any';
  readonly keys: readonly string[] | 'any';
  /** How many such entities the graph has. */
  readonly population: number;
  /** For finding the matches, by the planner's estimate. */
  readonly searchMillis: number;
  /** Whether the matches that it finds are the view's own, and not those of a subquery. */
  readonly findsRows: boolean;
}

export interface ViewProgram {
  readonly tables: readonly TableLayout[];
  /** The view's columns, each with its place in the last table's rows. */
  readonly columns: readonly { readonly name: string; readonly place: number }[];
  /** The definition as the planner matches it against queries. It is plain data. */
  readonly outline: unknown;
  /** The labels, types and property keys that the definition names. */
  readonly names: readonly { readonly kind: 'label' | 'type' | 'key'; readonly name: string }[];
  watch(graph: Graph, id: number): Watch;
  /** Gives the first table all its rows. */
  scan(graph: Graph, consumer: RowConsumer): Generator<void, void>;
  /** The same in a random order of one entity of each match. Between steps, it yields the share of those that is done. */
  sample(graph: Graph, consumer: RowConsumer): Generator<number, void>;
  /** Gives the first table the rows that a change takes away and adds. */
  delta(change: GraphChange, consumer: RowConsumer): Generator<void, void>;
  /** Turns rows that the table before has given, each followed by its count, into rows for this table. */
  derive(graph: Graph, table: number, rows: readonly Value[][], consumer: RowConsumer): Generator<void, void>;
  /** For finding all matches, by the planner's estimate. */
  scanMillis(graph: Graph): number;
  changeCosts(graph: Graph): ChangeCost[];
}

/** Throws, with the reason, if the definition cannot be kept exact. */
export type ViewCompiler = (definition: ViewDefinition | PatternIndexDefinition) => ViewProgram;
