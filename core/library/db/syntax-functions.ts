import type { FunctionDefinition } from '../../callables/index.js';
import { type CypherType, listOf, Types } from '../../values/index.js';

export type ListedFunction = Pick<
  FunctionDefinition,
  'name' | 'category' | 'description' | 'origin' | 'signatures' | 'deprecatedBy'
> & {
  readonly kind?: FunctionDefinition['kind'];
};

function listed(
  name: string,
  category: string,
  inputs: Record<string, CypherType>,
  returns: CypherType,
  description: string,
): ListedFunction {
  const parameters = Object.entries(inputs).map(([name, type]) => ({ name, type }));
  return { name, category, description, origin: 'language', signatures: [{ parameters, variadic: false, returns }] };
}

const overList = { variable: Types.any, list: listOf(Types.any), predicate: Types.any };
const quantifier = (name: string, which: string): ListedFunction =>
  listed(
    name,
    'Predicate',
    overList,
    Types.boolean,
    `Whether the predicate holds for ${which}: \`${name}(x IN list WHERE predicate)\`.`,
  );

/** These are grammar, and in no function table. Editors complete from SHOW FUNCTIONS, which therefore lists them. */
export const syntaxFunctions: readonly ListedFunction[] = [
  quantifier('all', 'every item'),
  quantifier('any', 'some item'),
  quantifier('none', 'no item'),
  quantifier('single', 'exactly one item'),
  listed('exists', 'Predicate', { input: Types.any }, Types.boolean, 'Whether a pattern has a match.'),
  listed(
    'reduce',
    'List',
    { accumulator: Types.any, variable: listOf(Types.any) },
    Types.any,
    'Folds a list, as in `reduce(sum = 0, x IN list | sum + x)`.',
  ),
];
