// Checks that imports point one way, that a folder is entered through its index.ts, and that files form no cycle.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const mayImport = {
  grammar: [],
  core: ['grammar'],
  bolt: ['core'],
  csv: [],
  'logs-analyzer': ['grammar'],
  server: ['bolt', 'csv', 'logs-analyzer', 'core', 'grammar'],
  cli: ['server', 'csv', 'logs-analyzer', 'core', 'grammar'],
  console: [],
};

// server/index.ts is the package's public face, so the command has further ways in.
const serverEntries = [
  'server/config/index.ts',
  'server/catalog/index.ts',
  'server/archive/segments.ts',
  'server/server.ts',
  'server/http/json-reader.ts',
];

// A folder of core may import only those before it.
const coreLayers = [
  'platform',
  'errors',
  'values',
  'tasks',
  'store',
  'index',
  'durability',
  'transaction',
  'privileges',
  'callables',
  'binder',
  'paths',
  'algorithms',
  'commands',
  'library',
  'planner',
  'runtime',
  'compiler',
  'views',
  'plan-cache',
  'workers',
  'session',
  'database',
];

// The cost model's constants depend on nothing, and both the index layer and the log analyzer price with them.
const costUnits = 'core/planner/cost/units.ts';

// Every cycle of imports must pass through one of these files, each of which closes a recursive definition.
const recursiveDefinitions = [
  // An expression may hold a query or a pattern, and those hold expressions. Every stage has this recursion.
  'grammar/syntax/expressions.ts',
  'grammar/syntax/clauses.ts',
  'grammar/build/operators.ts',
  'grammar/build/atoms.ts',
  'grammar/build/clauses.ts',
  'grammar/build/queries.ts',
  'core/binder/bound-expression.ts',
  'core/binder/bind-expression.ts',
  'core/binder/bind-query.ts',
  'core/planner/plan-clauses.ts',
  'core/compiler/expressions/expression.ts',
  // A quantified pattern holds a pattern.
  'core/planner/pattern/plan-pattern.ts',
  // An operator may hold a pipeline of operators.
  'core/compiler/pipeline.ts',
  // A value may be a point or a duration, whose fields are values.
  'core/values/value.ts',
  // Every graph can be forked into a writable graph, which is a graph.
  'core/store/graph.ts',
];

function faultOf(file, target) {
  if (target === costUnits) return null;
  if (target === 'antlr4ng') return file.startsWith('grammar/') ? null : "ANTLR's types stay in grammar/";
  if (!target.endsWith('.ts')) return null;
  // The console runs in a browser, and shares only this file, which imports nothing.
  if (file.startsWith('console/') && target === 'grammar/names.ts') return null;
  const [from, to] = [file.split('/'), target.split('/')];
  if (to[0] !== from[0]) {
    if (!mayImport[from[0]].includes(to[0])) return `${from[0]}/ may not import ${to[0]}/`;
    return to[1] === 'index.ts' || serverEntries.includes(target) ? null : `enter ${to[0]}/ through its index.ts`;
  }
  if (from[0] !== 'core' || from[1] === to[1]) return null;
  const layer = coreLayers.indexOf(to[1]);
  if (layer < 0) return `core/${to[1]} is not a layer of core`;
  if (from.length > 2 && layer > coreLayers.indexOf(from[1])) return `core/${from[1]} may not import core/${to[1]}`;
  return to[2] === 'index.ts' ? null : `enter core/${to[1]} through its index.ts`;
}

/** By source file, the files and packages that it imports, types included. */
function readImports(root) {
  const imports = new Map();
  for (const folder of Object.keys(mayImport).filter((name) => existsSync(join(root, name)))) {
    for (const name of readdirSync(join(root, folder), { recursive: true }).filter((file) => /\.tsx?$/.test(file))) {
      const file = posix.join(folder, ...name.split(sep));
      const { importedFiles } = ts.preProcessFile(readFileSync(join(root, file), 'utf8'), true, true);
      const targets = importedFiles.map(({ fileName }) =>
        fileName.startsWith('.') ? posix.join(posix.dirname(file), fileName).replace(/\.js$/, '.ts') : fileName,
      );
      imports.set(file.replace(/\.tsx$/, '.ts'), new Set(targets));
    }
  }
  return imports;
}

function findCycles(imports) {
  const cycles = [];
  const finished = new Set(recursiveDefinitions);
  const visit = (file, path) => {
    if (finished.has(file)) return;
    if (path.includes(file)) return void cycles.push([...path.slice(path.indexOf(file)), file]);
    for (const target of imports.get(file) ?? []) visit(target, [...path, file]);
    finished.add(file);
  };
  for (const file of imports.keys()) visit(file, []);
  return cycles;
}

const imports = readImports(process.argv[2] ?? fileURLToPath(new URL('..', import.meta.url)));
const faults = findCycles(imports).map((cycle) => `a cycle of imports: ${cycle.join(' -> ')}`);
for (const [file, targets] of imports) {
  for (const target of targets) {
    const fault = faultOf(file, target);
    if (fault !== null) faults.push(`${file}: ${target}: ${fault}`);
  }
}
for (const fault of faults) console.error(fault);
if (faults.length > 0) process.exitCode = 1;
