// Milliseconds to read a config file.
import { mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { arg, createRoot, parseFile } from '../../dist/console/index.js';

const folder = fileURLToPath(new URL('../../build/bench', import.meta.url));

/** A file of that many commands, each with a number, a string, a group and a comment, in blocks of ten. */
export async function parsing(count) {
  const statements = Number(count);
  const lines = Array.from({ length: statements }, (_, index) => {
    const head = index % 10 === 0 ? 'relay {\n' : '';
    const tail = index % 10 === 9 || index === statements - 1 ? '}\n' : '';
    return `${head}  route ${index % 1000} "Zürich" (1 2 3); # a route\n${tail}`;
  });
  const path = `${folder}/${statements}.conf`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(path, lines.join(''));

  let right = 0;
  const root = createRoot();
  root.directory('relay').command('route', {
    args: [arg.int(), arg.string(), arg.array(arg.int())],
    run([id, name, ports]) {
      if (id === right % 1000 && name === 'Zürich' && ports.length === 3) right++;
    },
  });
  const start = performance.now();
  await parseFile(path, { root, maxFileBytes: Number.MAX_SAFE_INTEGER });
  const elapsed = performance.now() - start;
  if (right !== statements) throw new Error(`${right} of ${statements} statements ran as written`);
  return elapsed;
}
