// Packs the library into build/release/, with a binding for each processor that loads on glibc and on musl.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkPortable } from './portable-binding.mjs';

const TARGETS = {
  x64: { compiler: process.env.CC_X64 || 'x86_64-linux-gnu-gcc', flags: [] },
  // Outlined atomics would call into libgcc.
  arm64: { compiler: process.env.CC_ARM64 || 'aarch64-linux-gnu-gcc', flags: ['-mno-outline-atomics'] },
};

const FLAGS = [
  // The file names no C library and no symbol version, so it binds to the library that Node has loaded.
  '-nostdlib',
  // Some compilers turn these on, and they need symbols that only glibc or its loader has.
  '-U_FORTIFY_SOURCE',
  '-fno-stack-protector',
  // A missing symbol then fails the load, and does not end the process at the first call.
  '-Wl,-z,now',
];

const OUTPUT = 'build/release';
const run = (command, args, env) =>
  execFileSync(command, args, { stdio: ['ignore', 2, 2], env: { ...process.env, ...env } });

rmSync(OUTPUT, { recursive: true, force: true });
// The bindings never enter the checkout, where a later `npm pack` would ship them stale.
const stage = mkdtempSync(join(tmpdir(), 'polysock-release-'));
try {
  run('npm', ['pack', '--silent', '--ignore-scripts=false', '--pack-destination', stage]);
  const [name] = readdirSync(stage);
  run('tar', ['-xpzf', join(stage, name), '-C', stage]);
  const native = join(stage, 'package/native');
  rmSync(native, { recursive: true, force: true });

  for (const [arch, { compiler, flags }] of Object.entries(TARGETS)) {
    const path = join(native, `linux-${arch}.node`);
    const env = { CC: compiler, CFLAGS: [...FLAGS, ...flags].join(' '), POLYSOCK_NATIVE_PATH: path };
    run(process.execPath, ['dist/cli.js', 'build-native', '--no-load'], env);
    checkPortable(path, arch, compiler);
  }

  // Like npm's own tarballs: files only, with no owner, and a fixed time.
  const files = readdirSync(join(stage, 'package'), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(stage.length + 1));
  const uniform = ['--owner=0', '--group=0', '--numeric-owner', '--mtime=1985-10-26', '--mode=a+r,go-w'];
  mkdirSync(OUTPUT, { recursive: true });
  run('tar', ['-czf', join(OUTPUT, name), ...uniform, '-C', stage, ...files.sort()]);
  console.log(join(OUTPUT, name));
} catch (error) {
  console.error(
    `No release was made. ${error.message}\ndocs/reference/binding.md lists what a release needs.`,
  );
  process.exitCode = 1;
} finally {
  rmSync(stage, { recursive: true, force: true });
}
