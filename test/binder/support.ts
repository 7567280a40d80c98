import { bind } from '#dist/core/binder/index.js';
import { createFunctionTable, createProcedureTable } from '#dist/core/index.js';
import { parse } from '#dist/grammar/index.js';

const tables = { functions: createFunctionTable(), procedures: createProcedureTable() };

export function bindText(text: string, language: '5' | '25' = '5') {
  const { body } = parse(text, { language });
  if (body.kind !== 'query') throw new Error(`Not a query: ${text}`);
  return bind(body.query, { text, language, ...tables });
}

export function failureOf(text: string, language?: '5' | '25'): any {
  try {
    bindText(text, language);
  } catch (error) {
    return error;
  }
  return null;
}
