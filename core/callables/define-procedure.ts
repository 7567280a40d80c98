import { argumentError } from '../errors/index.js';
import type { Parameter } from './function.js';
import type { ProcedureDefinition, ProcedureOutput } from './procedure.js';
import { formatParameters, nameInSignature, parseParameters, splitSignature } from './signature.js';

export type ProcedureTraits = Omit<ProcedureDefinition, 'name' | 'inputs' | 'outputs' | 'call'>;

interface Columns {
  readonly inputs: readonly Parameter[];
  readonly outputs: readonly ProcedureOutput[];
}

function parseColumns(signature: string): Columns {
  const { parameters, result } = splitSignature(signature);
  if (result !== '' && !/^\(.*\)$/s.test(result)) {
    throw argumentError(`A procedure's outputs look like '(name :: TYPE, ...)', but got '${result}'`);
  }
  return { inputs: parameters, outputs: parseParameters(result.slice(1, -1)) };
}

/** `signature` is such as `db.example(name :: STRING, limit = 10 :: INTEGER) :: (node :: NODE)`, parsed on first use. */
export function defineProcedure(
  signature: string,
  traits: ProcedureTraits,
  call: ProcedureDefinition['call'],
): ProcedureDefinition {
  let columns: Columns | undefined;
  return {
    ...traits,
    name: nameInSignature(signature.trim()),
    call,
    get inputs() {
      return (columns ??= parseColumns(signature)).inputs;
    },
    get outputs() {
      return (columns ??= parseColumns(signature)).outputs;
    },
  };
}

export function formatProcedureSignature({ name, inputs, outputs }: ProcedureDefinition): string {
  return `${name}(${formatParameters(inputs)})${outputs.length === 0 ? '' : ` :: (${formatParameters(outputs)})`}`;
}
