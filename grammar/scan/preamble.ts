import { CypherSyntaxError } from '../syntax-error.js';
import type { Language, Preamble, QueryOption } from '../syntax/index.js';
import { Scanner } from './scanner.js';
import { isNumber, isWord, T } from './vocabulary.js';

const switches = ['on', 'off'];

/** Ours, then Neo4j's from `runtime` on, which are accepted and mean nothing here. `null` takes any value. */
const knownOptions: ReadonlyMap<string, readonly string[] | null> = new Map([
  ['pathindexes', [...switches, 'prefer']],
  ['propertyindexes', switches],
  ['rewrites', switches],
  ['withoutrewrite', null],
  ['withoutindex', null],
  ['pause', ['everywhere']],
  ['randomplan', null],
  ['thread', ['main', 'worker', 'parallel']],
  ['runtime', ['slotted', 'pipelined', 'parallel', 'interpreted', 'legacy']],
  ['planner', ['cost', 'idp', 'dp']],
  ['replan', ['default', 'force', 'skip']],
  ['connectcomponentsplanner', ['default', 'greedy', 'idp']],
  ['updatestrategy', ['default', 'eager']],
  ['expressionengine', ['default', 'interpreted', 'compiled', 'only_when_hot']],
  ['operatorengine', ['default', 'interpreted', 'compiled']],
  ['interpretedpipesfallback', ['default', 'disabled', 'whitelisted_plans_only', 'all']],
  ['inferschemaparts', ['default', 'off', 'most_selective_label']],
  ['parallelruntimesupport', ['all', 'disabled']],
  ['eageranalyzer', ['lp', 'ir', 'ir_from_config']],
  ['statefulshortestplanningmode', null],
  ['planvarexpandinto', null],
  ['debug', null],
]);
const repeatable = new Set(['debug', 'withoutrewrite', 'withoutindex']);

export interface PreambleRead extends Preamble {
  /** Where the statement proper starts. */
  readonly bodyStart: number;
}

function refuse(reason: string, scanner: Scanner): never {
  throw new CypherSyntaxError(reason, scanner.text, scanner.start, 'Neo.ClientError.Statement.ArgumentError');
}

function written(scanner: Scanner): string {
  return scanner.text.slice(scanner.start, scanner.end).toLowerCase();
}

function readOption(scanner: Scanner, earlier: readonly QueryOption[], lenient: boolean): QueryOption {
  const start = scanner.start;
  const key = written(scanner);
  const allowed = knownOptions.get(key);
  if (allowed === undefined && !lenient)
    refuse(`Unsupported option: ${scanner.text.slice(start, scanner.end)}`, scanner);
  scanner.next();
  if (!isWord(scanner.next()) && !isNumber(scanner.type)) {
    throw new CypherSyntaxError(`Invalid input: expected a value for the option ${key}`, scanner.text, scanner.start);
  }
  const value = written(scanner);
  if (!lenient && allowed && !allowed.includes(value)) {
    refuse(`${value} is not a valid value for ${key}. Valid values are: ${allowed.join(', ')}`, scanner);
  }
  if (!repeatable.has(key) && earlier.some((option) => option.key === key && option.value !== value)) {
    refuse(`The option ${key} has conflicting values`, scanner);
  }
  return { key, value, start, end: scanner.end };
}

/** Reads `EXPLAIN`, `PROFILE` and `CYPHER version key=value`, in any order. Throws `CypherSyntaxError`. */
export function readPreamble(text: string, defaultLanguage: Language = '5', lenient: boolean = false): PreambleRead {
  const scanner = new Scanner(text);
  const options: QueryOption[] = [];
  let mode: Preamble['mode'];
  let language: Language | undefined;
  for (scanner.next(); ;) {
    const word = scanner.type === T.NAME ? written(scanner) : '';
    if (word === 'explain' || word === 'profile') {
      if (mode !== undefined && mode !== word) refuse('EXPLAIN and PROFILE cannot be combined', scanner);
      mode = word;
      scanner.next();
    } else if (scanner.type === T.CYPHER) {
      if (isNumber(scanner.next())) {
        const version = written(scanner);
        if (version === '5' || version === '25') {
          if (language !== undefined && language !== version) refuse('The Cypher versions conflict', scanner);
          language = version;
        } else if (!lenient) refuse(`${version} is not a valid Cypher version. Valid versions are: 5, 25`, scanner);
        scanner.next();
      }
      for (; isWord(scanner.type) && scanner.peek() === T.EQUAL; scanner.next()) {
        if (options.push(readOption(scanner, options, lenient)) > 100) refuse('There are over 100 options', scanner);
      }
    } else return { mode, language: language ?? defaultLanguage, options, bodyStart: scanner.start };
  }
}
