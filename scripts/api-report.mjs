// Describes the public API from the built declarations. Run as a program, it writes the reports in api/.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript-5.9';

const checkout = fileURLToPath(new URL('..', import.meta.url));
const printer = ts.createPrinter({ removeComments: true });
const TOP_LEVEL =
  ts.SymbolFlags.Variable |
  ts.SymbolFlags.Function |
  ts.SymbolFlags.Class |
  ts.SymbolFlags.Interface |
  ts.SymbolFlags.TypeAlias;

/** The entry points of the package in `root`, and a program of their declarations. */
export function loadDeclarations(root = checkout) {
  const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const files = Object.entries(manifest.exports).filter(([, { types }]) => types !== undefined);
  const program = ts.createProgram(
    files.map(([, { types }]) => join(root, types)),
    { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, strict: true, types: [], noLib: true },
  );
  const checker = program.getTypeChecker();
  const resolve = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const entries = files.map(([path, { types }]) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(join(root, types)));
    const exports = checker.getExportsOfModule(module).map((alias) => {
      const symbol = resolve(alias);
      const isValue = checker.getTypeOfSymbol(module).getProperty(alias.name) !== undefined;
      return { name: alias.name, symbol, isValue };
    });
    const name = manifest.name + path.slice(1);
    return {
      name,
      report: join(root, 'api', `${name.split('/').pop()}.txt`),
      exports,
    };
  });
  const isOwn = (file) => relative(root, file.fileName).startsWith('dist');
  return { program, checker, resolve, entries, isOwn };
}

const isNamespace = (symbol) => symbol.declarations.some(ts.isSourceFile);
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);
const byName = (a, b) => (a.name < b.name ? -1 : Number(a.name > b.name));

/** A symbol's declarations, without what may change freely: comments, private members and file names. */
function textOf(symbol) {
  return symbol.declarations
    .map((node) => printer.printNode(ts.EmitHint.Unspecified, statementOf(node), node.getSourceFile()))
    .join('\n')
    .replace(/^(export )?(declare )?/gm, '')
    .replace(/^ *(#private|private (?!constructor).*);\n/gm, '')
    .replace(/import\(["']\.[^)]*\)\./g, '')
    .replace(/^( {4})+/gm, (indent) => indent.slice(indent.length / 2));
}

/** The package's own declarations that `symbols` mention, at any depth, short of those in `known`. */
function reachedFrom(symbols, known, { checker, resolve, isOwn }) {
  const reached = new Set(symbols);
  const visit = (node) => {
    const found = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    const symbol = found && resolve(found);
    if (symbol?.flags & TOP_LEVEL && symbol.declarations && !known.has(symbol)) {
      const { parent } = statementOf(symbol.declarations[0]);
      if (ts.isSourceFile(parent) && isOwn(parent)) reached.add(symbol);
    }
    ts.forEachChild(node, visit);
  };
  // A set's iterator visits what is added on the way.
  for (const symbol of reached) symbol.declarations.forEach(visit);
  return [...reached].filter((symbol) => !known.has(symbol));
}

/** The report of one entry point: its exports, then the unexported types that show through them. */
export function reportOf(entry, declarations) {
  const exported = new Set(
    declarations.entries.flatMap(({ exports }) => exports.map(({ symbol }) => symbol)),
  );
  const exports = entry.exports.toSorted(byName).map(({ name, symbol, isValue }) => {
    if (isNamespace(symbol)) {
      const parts = declarations.checker.getExportsOfModule(symbol).toSorted(byName);
      return `export type * as ${name} {\n${parts.map((part) => `  ${part.name},\n`).join('')}}`;
    }
    if (name !== symbol.name) return `export { ${symbol.name} as ${name} };`;
    const onlyAsType = !isValue && symbol.flags & ts.SymbolFlags.Value;
    return `${onlyAsType ? '// The type only.\n' : ''}export ${textOf(symbol)}`;
  });
  const symbols = entry.exports.map(({ symbol }) => symbol).filter((symbol) => !isNamespace(symbol));
  const reached = reachedFrom(symbols, exported, declarations).sort(byName).map(textOf);
  const sections = [`// The public API of ${entry.name}. \`npm run api\` writes this file.`, ...exports];
  if (reached.length > 0)
    sections.push('// Not exported, or only through `TypeParts`: the shapes are public.', ...reached);
  return `${sections.join('\n\n')}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const declarations = loadDeclarations();
  for (const entry of declarations.entries) writeFileSync(entry.report, reportOf(entry, declarations));
}
