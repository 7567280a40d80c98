// V8 embeds a module's private `const` in optimized code, and loads and checks every other binding at each use: a `var`, a
// function declaration, an import or an export. The bundler makes a `var` of every top-level `const`. So this gives each
// binding of the bundle that is never assigned a private `const` again.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { parse } from 'acorn';
import { analyze } from 'eslint-scope';
import MagicString from 'magic-string';

/** A `var` that reads itself, as TypeScript's enums do, needs its `undefined`. */
function isConstant({ defs, references }) {
  const [{ type, node }] = defs;
  if (defs.length > 1 || references.some((reference) => reference.isWrite() && !reference.init)) return false;
  if (type !== 'Variable') return true;
  const isInOwnValue = ({ identifier: { start }, from, init }) =>
    !init && from.variableScope.type === 'module' && start >= node.start && start < node.end;
  return node.init !== null && !references.some(isInOwnValue);
}

function readModule(file) {
  const text = readFileSync(file, 'utf8');
  const program = parse(text, { ecmaVersion: 'latest', sourceType: 'module', ranges: true });
  const scopes = analyze(program, { ecmaVersion: 2024, sourceType: 'module' });
  const constants = new Set(scopes.acquire(program, true).variables.filter(isConstant));
  const names = new Set([...constants].filter(({ defs }) => defs[0].type !== 'ImportBinding').map(({ name }) => name));
  const exports = program.body
    .flatMap((statement) => (statement.type === 'ExportNamedDeclaration' ? statement.specifiers : []))
    .filter(({ local }) => names.has(local.name));
  const declaresConstants = (statement) =>
    scopes.getDeclaredVariables(statement).every((variable) => constants.has(variable));
  return { file, text, program, names, exports, declaresConstants };
}

function rewrite({ text, program, names, exports, declaresConstants }, modules) {
  const code = new MagicString(text);
  // Imports and functions can be used before the line that declares them, so their constants come first.
  const first = [];
  for (const statement of program.body) {
    const { type, start, end } = statement;
    if (type === 'VariableDeclaration' && declaresConstants(statement)) {
      code.overwrite(start, start + statement.kind.length, 'const');
    } else if (type === 'FunctionDeclaration' && names.has(statement.id.name)) {
      const { id } = statement;
      first.push(`const ${id.name} = ${text.slice(start, id.start)}${text.slice(id.end, end)};`);
      code.remove(start, end);
    } else if (type === 'ImportDeclaration' && statement.source.value.startsWith('./')) {
      // The bundler's files form no cycle, so an import has its value when its importer starts.
      const offered = new Set(
        modules.get(basename(statement.source.value)).exports.map(({ exported }) => exported.name),
      );
      for (const { imported, local, start, end } of statement.specifiers) {
        if (!offered.has(imported?.name)) continue;
        code.overwrite(start, end, `${imported.name} as ${local.name}$imported`);
        first.push(`const ${local.name} = ${local.name}$imported;`);
      }
    }
  }
  for (const { local, exported, start, end } of exports) {
    code.overwrite(start, end, `${exported.name}$exported as ${exported.name}`);
    code.append(`const ${exported.name}$exported = ${local.name};\n`);
  }
  return code.appendLeft(program.body[0]?.start ?? 0, `${first.join('\n')}\n`).toString();
}

/** Rewrites the ES modules of one bundle in place. */
export function makeBindingsConstant(files) {
  const modules = new Map(files.map((file) => [basename(file), readModule(file)]));
  for (const module of modules.values()) writeFileSync(module.file, rewrite(module, modules));
}
