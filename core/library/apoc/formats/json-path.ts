// JSON paths. A library parses them as RFC 9535 has them, after the spellings of APOC's older dialect are rewritten.
// They are followed here, because they run on Cypher's values and that dialect has its own rules for what is missing.
import type parseQuery from 'jsonpath-rfc9535/parser';
import { Refusal } from '../../../callables/index.js';
import {
  asList,
  ensureRoomForList,
  equivalent,
  float,
  floorMod,
  greaterThan,
  greaterThanOrEqual,
  isIn,
  isList,
  isMap,
  isNumber,
  lessThan,
  lessThanOrEqual,
  type ListValue,
  type MapValue,
  matchesRegex,
  type MemoryAccount,
  scalarText,
  toDouble,
  type Value,
} from '../../../values/index.js';
import { onFirstUse } from '../load-package.js';
import { parseJson } from './json-reader.js';

type Segment = ReturnType<typeof parseQuery>['segments'][number];
type Selector = Extract<Segment['node'], { type: 'BracketedSelection' }>['selectors'][number];
type Condition = Extract<Selector, { type: 'FilterSelector' }>['value'];
type Operand = Extract<Condition, { type: 'ComparisonExpr' }>['left'];
type Call = Extract<Operand, { type: 'FunctionExpr' }>;

const parser = onFirstUse<{ default: typeof parseQuery }>('jsonpath-rfc9535/parser');
const knownOptions = [
  'ALWAYS_RETURN_LIST',
  'AS_PATH_LIST',
  'DEFAULT_PATH_LEAF_TO_NULL',
  'REQUIRE_PROPERTIES',
  'SUPPRESS_EXCEPTIONS',
];
const defaultOptions = ['DEFAULT_PATH_LEAF_TO_NULL', 'SUPPRESS_EXCEPTIONS'];

const refusal = (reason: string): Refusal => new Refusal(reason, 'com.jayway.jsonpath.JsonPathException');

const quoted = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
const operand = String.raw`[@$](?:\.[^\s.[\]()=!<>&|]+|\[(?:${quoted}|[^\]'"])*\])*`;
const infix = new RegExp(
  String.raw`${quoted}|(${operand})\s*(?:=~\s*/((?:[^/\\]|\\.)*)/([a-z]*)|\s(n?in)\s*(\[(?:${quoted}|[^\]'"])*\]))`,
  'g',
);
const dottedName = new RegExp(
  String.raw`${quoted}|\s-?\d+\.\d+|(?<=[=<>])-?\d+\.\d+|(\.?)\.(?:([^\s.*[\](),=!<>&|]+)|(?=\[))`,
  'g',
);

/** `a.b-c` becomes `$['a']['b-c']`, `@.a =~ /x/i` becomes `match(@['a'], "(?i)x")`, and `@.a in [1]` likewise. */
function inStandardSyntax(path: string): string {
  return (/^[$@]/.test(path) ? `$${path.slice(1)}` : `$.${path}`)
    .replace(infix, (whole, left?: string, regex?: string, flags?: string, operator?: string, list?: string) => {
      if (left === undefined) return whole;
      return `${operator ?? 'match'}(${left}, ${JSON.stringify(list ?? `${flags && `(?${flags})`}${regex}`)})`;
    })
    .replace(dottedName, (whole, descends?: string, name?: string) => {
      if (descends === undefined) return whole;
      return (descends && '..') + (name === undefined ? '' : `[${JSON.stringify(name)}]`);
    });
}

function selectorsOf({
  node,
}: Segment | Extract<Operand, { type: 'RelSingularQuery' }>['segments'][number]): Selector[] {
  if (node.type === 'BracketedSelection') return node.selectors;
  return [node.type === 'MemberNameShorthand' ? { type: 'NameSelector', value: node.value } : node];
}

function numbersIn(value: Value): number[] {
  const numbers = (asList(value) ?? []).filter(isNumber).map(toDouble);
  if (numbers.length === 0) throw refusal('The function needs a list with numbers');
  return numbers;
}

const sumOf = (value: Value): number => numbersIn(value).reduce((sum, number) => sum + number);
const lengthOf = (value: Value): Value => (isMap(value) ? value.size : (asList(value)?.length ?? null));

/** What a path may end with, as in `$.a.length()`. */
const endings = new Map<string, (value: Value) => Value>([
  ['length', lengthOf],
  ['size', lengthOf],
  ['keys', (value) => (isMap(value) ? [...value.keys()] : null)],
  ['first', (value) => asList(value)?.at(0) ?? null],
  ['last', (value) => asList(value)?.at(-1) ?? null],
  ['sum', (value) => float(sumOf(value))],
  ['avg', (value) => float(sumOf(value) / numbersIn(value).length)],
  ['min', (value) => float(numbersIn(value).reduce((a, b) => Math.min(a, b)))],
  ['max', (value) => float(numbersIn(value).reduce((a, b) => Math.max(a, b)))],
]);

const comparisons = {
  '==': equivalent,
  '!=': (a: Value, b: Value) => !equivalent(a, b),
  '<': lessThan,
  '<=': lessThanOrEqual,
  '>': greaterThan,
  '>=': greaterThanOrEqual,
};

/** A value, and where it is if the caller asked for places. */
type Found = readonly [value: Value, place: string];

class Walk {
  constructor(
    readonly memory: MemoryAccount,
    readonly root: Value,
    readonly options: readonly string[],
  ) {}

  /** With `isStrict`, a selector must suit its value for as long as the path names one place. */
  follow(start: Value, segments: readonly Parameters<typeof selectorsOf>[0][], isStrict: boolean = false): Found[] {
    let current: Found[] = [[start, '$']];
    let isOnePlace = isStrict;
    for (const [index, segment] of segments.entries()) {
      const [next, selectors] = [[] as Found[], selectorsOf(segment)];
      isOnePlace &&= segment.type !== 'DescendantSegment' && current.length === 1;
      if (isOnePlace) this.#checkSuits(selectors[0], current[0][0]);
      isOnePlace &&=
        selectors.length === 1 && (selectors[0].type === 'NameSelector' || selectors[0].type === 'IndexSelector');
      const visit = (found: Found): void => {
        this.#select(found, selectors, index === segments.length - 1, segment.type === 'DescendantSegment', next);
        ensureRoomForList(this.memory, next.length, 64);
        if (segment.type === 'DescendantSegment') this.#children(found).forEach(visit);
      };
      current.forEach(visit);
      current = next;
    }
    return current;
  }

  #checkSuits({ type }: Selector, value: Value): void {
    if (isList(value)) return;
    if (type === 'FilterSelector' && !isMap(value) && value !== null) throw refusal('A filter needs a list or a map');
    if ((type === 'SliceSelector' || type === 'IndexSelector') && !this.options.includes('SUPPRESS_EXCEPTIONS'))
      throw refusal('An index or a slice needs a list');
  }

  #child([, place]: Found, step: string | number, value: Value): Found {
    if (!this.options.includes('AS_PATH_LIST')) return [value, ''];
    return [value, `${place}[${typeof step === 'string' ? `'${step}'` : step}]`];
  }

  #children(parent: Found): Found[] {
    const [value] = parent;
    if (isMap(value)) return Array.from(value, ([key, item]) => this.#child(parent, key, item));
    return isList(value) ? value.map((item, index) => this.#child(parent, index, item)) : [];
  }

  #select(parent: Found, selectors: readonly Selector[], isLeaf: boolean, descends: boolean, into: Found[]): void {
    const [value] = parent;
    const keeps = (map: MapValue, key: string): boolean =>
      map.has(key) || (isLeaf && this.options.includes('DEFAULT_PATH_LEAF_TO_NULL'));
    const names = selectors.flatMap((selector) => (selector.type === 'NameSelector' ? selector.value : []));
    if (names.length > 1 && isLeaf && isMap(value)) {
      // Several names at the end of a path give one map.
      const entries = names.filter((key) => keeps(value, key)).map((key) => [key, value.get(key) ?? null] as const);
      return void into.push(this.#child(parent, names.join("', '"), new Map(entries)));
    }
    for (const selector of selectors) {
      let chosen: Found[] = [];
      if (selector.type === 'WildcardSelector') chosen = this.#children(parent);
      else if (selector.type === 'FilterSelector') {
        // A filter tests a map itself, and not its values.
        const candidates = isMap(value) ? [parent] : descends ? [] : this.#children(parent);
        chosen = candidates.filter(([item]) => this.#holds(selector.value, item));
      } else if (selector.type === 'NameSelector') {
        const key = selector.value;
        if (isMap(value) && keeps(value, key)) chosen = [this.#child(parent, key, value.get(key) ?? null)];
      } else if (isList(value) && selector.type === 'SliceSelector') {
        chosen = this.#children(parent).slice(selector.start ?? 0, selector.end ?? undefined);
      } else if (isList(value) && selector.type === 'IndexSelector' && value.at(selector.value) !== undefined) {
        chosen = [this.#child(parent, floorMod(selector.value, value.length), value.at(selector.value)!)];
      }
      for (const found of chosen) into.push(found);
    }
  }

  #holds(condition: Condition, item: Value): boolean {
    switch (condition.type) {
      case 'LogicalOrExpr':
        return this.#holds(condition.left, item) || this.#holds(condition.right, item);
      case 'LogicalAndExpr':
        return this.#holds(condition.left, item) && this.#holds(condition.right, item);
      case 'LogicalNotExpr':
        return !this.#holds(condition.expression, item);
      case 'TestExpr': {
        const value = this.#operand(condition.expression, item);
        return condition.expression.type === 'FunctionExpr' ? value === true : value !== undefined;
      }
      case 'ComparisonExpr': {
        const [left, right] = [this.#operand(condition.left, item), this.#operand(condition.right, item)];
        return comparisons[condition.op](left ?? null, right ?? null) === true;
      }
    }
  }

  /** Undefined for what is missing. */
  #operand(expression: Operand | Call['arguments'][number], item: Value): Value | undefined {
    if (expression.type === 'Literal')
      return typeof expression.value === 'number' ? float(expression.value) : expression.value;
    if (expression.type === 'FunctionExpr') {
      const [subject = null, text] = expression.arguments.map((argument) => this.#operand(argument, item));
      if (expression.name === 'length') return typeof subject === 'string' ? subject.length : lengthOf(subject);
      if (typeof text !== 'string' || !/^(?:match|n?in)$/.test(expression.name))
        throw refusal(`There is no filter ${expression.name}()`);
      if (expression.name === 'match') return matchesRegex(scalarText(subject), text);
      return (isIn(subject, parseJson(this.memory, text)) === true) === (expression.name === 'in');
    }
    const query = expression.type === 'FilterQuery' ? expression.value : expression;
    if (!('segments' in query)) return this.#holds(query, item);
    return new Walk(this.memory, this.root, []).follow(
      query.type.startsWith('Rel') ? item : this.root,
      query.segments,
    )[0]?.[0];
  }
}

interface JsonPath {
  readonly segments: readonly Segment[];
  readonly ending: ((value: Value) => Value) | undefined;
  /** Whether it names one place, so that its result is not a list of results. */
  readonly isDefinite: boolean;
}

const pathsByText = new Map<string, JsonPath>();

function parsePath(text: string): JsonPath {
  const [, path = text, name] = /^(.*)\.(\w+)\(\)$/s.exec(text) ?? [];
  let segments: Segment[];
  try {
    if (text.length > 2000 || (name !== undefined && !endings.has(name))) throw new SyntaxError();
    ({ segments } = parser().default(inStandardSyntax(path.trim())));
  } catch {
    throw refusal(`'${text.slice(0, 200)}' is not a JSON path that is supported`);
  }
  const isDefinite = segments.every((segment, index) => {
    const kinds = selectorsOf(segment).map(({ type }) => type);
    const isOne =
      kinds.length === 1 || (index === segments.length - 1 && kinds.every((kind) => kind === 'NameSelector'));
    return segment.type === 'ChildSegment' && isOne && (kinds[0] === 'NameSelector' || kinds[0] === 'IndexSelector');
  });
  return { segments, ending: endings.get(name), isDefinite };
}

export function followJsonPath(
  memory: MemoryAccount,
  root: Value,
  text: string,
  given: ListValue | null = null,
): Value {
  if (text === '') return root;
  const options = given?.map(String) ?? defaultOptions;
  const unknown = options.find((option) => !knownOptions.includes(option));
  if (unknown !== undefined) throw new Refusal(`'${unknown}' is none of the path options ${knownOptions.join(', ')}`);
  if (pathsByText.size >= 256) pathsByText.clear();
  if (!pathsByText.has(text)) pathsByText.set(text, parsePath(text));
  const { segments, ending, isDefinite } = pathsByText.get(text)!;
  const wantsPlaces = options.includes('AS_PATH_LIST');
  if (ending && (wantsPlaces || options.includes('ALWAYS_RETURN_LIST'))) {
    if (options.includes('SUPPRESS_EXCEPTIONS')) return null;
    throw refusal('A path that ends in a function cannot have AS_PATH_LIST or ALWAYS_RETURN_LIST');
  }

  // Before an ending, the last name is no leaf.
  const own = ending && isDefinite ? options.filter((option) => option !== 'DEFAULT_PATH_LEAF_TO_NULL') : options;
  const found = new Walk(memory, root, own).follow(root, segments, true);
  if (found.length === 0 && (isDefinite || wantsPlaces) && !options.includes('SUPPRESS_EXCEPTIONS')) {
    throw refusal(`No results for path: ${text}`);
  }
  const results = found.map(([value, place]) => (wantsPlaces ? place : (ending?.(value) ?? (ending ? null : value))));
  return isDefinite && !wantsPlaces && !options.includes('ALWAYS_RETURN_LIST') ? (results[0] ?? null) : results;
}
