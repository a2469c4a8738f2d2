// The code ships as CommonJS, which every loader can read, and each ES module only passes its names on.
// So `import` and `require` meet the same classes, even in jest, which cannot require an ES module.
import { basename } from 'node:path';

/** `require` would fail on a built-in module in an ESM bundle. */
const load = (name) => `${name.startsWith('"node:') ? 'process.getBuiltinModule' : 'require'}(${name})`;

/** `{ a, b as c }` gives `[['a'], ['b', 'c']]`. */
const namesIn = (list) => (list.match(/[\w$]+( as [\w$]+)?/g) ?? []).map((each) => each.split(' as '));

/** One character beyond ASCII doubles the memory of a file's text, and slows its loading. */
const inASCII = (code) =>
  code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Rolldown's own CommonJS calls a getter at each use of another file's name. This copies the names once. */
export function toCommonJS({ fileName, code }) {
  const exported = [];
  const body = code
    .replace(/^#!.*\n/, '')
    .replace(/^export (\{.*\}) from (".*");$/gm, (_, names, from) => {
      for (const [theirs, name = theirs] of namesIn(names)) exported.push([`${load(from)}.${theirs}`, name]);
      return '';
    })
    .replace(/^import (".*");$/gm, (_, from) => `${load(from)};`)
    .replace(
      /^import \{(.*)\} from (".*");$/gm,
      (_, names, from) => `const {${names.replaceAll(' as ', ': ')}} = ${load(from)};`,
    )
    .replace(/^export (\{.*\});$/gm, (_, names) => {
      exported.push(...namesIn(names));
      return '';
    });
  const [unknown] = body.match(/^(import|export) .*|\bimport\.meta\b/m) ?? [];
  if (unknown) throw new Error(`${fileName} has no CommonJS form for: ${unknown}`);
  const variables = new Set([...body.matchAll(/^let ([\w$]+)/gm)].map(([, name]) => name));
  for (const [local] of exported)
    if (variables.has(local))
      throw new Error(`${fileName} exports "let ${local}", whose copies would go stale`);
  const members = exported.map(([local, name]) => (name ? `${name}: ${local}` : local));
  return `"use strict";\n${inASCII(body)}\nmodule.exports = { ${members.join(', ')} };\n`;
}

/** Node scans all of a CommonJS file that is imported, and any that it plainly passes on. This hides the code from that. */
export function commonJSWrapper({ fileName }) {
  return `const code = require("./${basename(fileName)}");\nmodule.exports = code;\n`;
}

/** The ES module that stands beside an entry point. */
export function moduleWrapper({ name, code, exports }) {
  const [shebang = ''] = code.match(/^#!.*\n/) ?? [];
  const from = `"./${basename(name)}.cjs"`;
  if (exports.length === 0) return `${shebang}import ${from};\n`;
  return `${shebang}import entry from ${from};\nexport const { ${exports.join(', ')} } = entry;\n`;
}

/** The types for `require`. They too are passed on, since two declarations of a class do not match. */
export function commonJSTypes(types) {
  return `// @ts-ignore Older settings object to an ES module here, but only its types are taken.
export * from './${basename(types, '.d.ts')}.js';\n`;
}
