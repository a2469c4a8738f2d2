import { existsSync, readdirSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkout } from '../support/subprocess.ts';

/** The folders of test/ that belong to no single folder of src/. */
const OWN_FOLDERS = [
  'docs', // The manual's links and code.
  'examples', // The programs in examples/.
  'install', // The packed package, in a user's project.
  'libraries', // Other people's libraries on our sockets.
  'model', // Random sequences of calls on every engine, compared with a model.
  'platforms', // The release on other systems.
  'project', // Rules for the repository, such as this one.
  'support', // Shared helpers.
];

/** The folders of src/ that are tested only through the code that uses them. */
const TESTED_THROUGH_USERS = ['common'];

const topOf = (path: string): string => path.split('/')[0] as string;

/** The paths of the test files, relative to test/. */
const tests = readdirSync(join(checkout, 'test'), { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && !OWN_FOLDERS.includes(entry.name))
  .flatMap(({ name }) =>
    readdirSync(join(checkout, 'test', name), { recursive: true, encoding: 'utf8' }).map((path) =>
      posix.join(name, path.replaceAll(sep, '/')),
    ),
  )
  .filter((path) => path.endsWith('.test.ts'));

describe('test/ mirrors src/', () => {
  it('each test file is in a folder that src/ has too', () => {
    expect(tests.filter((path) => !existsSync(join(checkout, 'src', posix.dirname(path))))).toEqual([]);
  });

  it('each top folder of src/ has tests', () => {
    const untested = readdirSync(join(checkout, 'src'), { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && !tests.some((path) => topOf(path) === entry.name))
      .map(({ name }) => name);
    expect(untested).toEqual(TESTED_THROUGH_USERS);
  });
});
