// Writes the API reference into build/reference/, from the doc comments of every entry point.
import { readFileSync } from 'node:fs';
import { Application, OptionDefaults } from 'typedoc';

const OUTPUT = 'build/reference';
const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'));

const entryPoints = Object.values(exports)
  .filter(({ types }) => types !== undefined)
  .map(({ types }) => types.replace('./dist/', 'src/').replace('.d.ts', '.ts'));

const typedoc = await Application.bootstrap({
  name,
  entryPoints,
  readme: 'none',
  excludeInternal: true,
  excludeExternals: true,
  disableSources: true,
  validation: { invalidLink: true, notExported: false },
  blockTags: [...OptionDefaults.blockTags, '@ts-ignore'],
});
const project = await typedoc.convert();
if (project !== undefined) {
  // A module is listed under the name that users import.
  for (const module of project.children) module.name = `${name}/${module.name}`.replace(/\/index$/, '');
  typedoc.validate(project);
  await typedoc.generateDocs(project, OUTPUT);
}
// TypeDoc only warns of a broken link, but that should fail the command.
if (typedoc.logger.hasErrors() || typedoc.logger.hasWarnings()) process.exitCode = 1;
else console.log(`Open ${OUTPUT}/index.html`);
