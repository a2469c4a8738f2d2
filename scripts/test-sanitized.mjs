// Runs the binding's tests on a copy of it that is built with AddressSanitizer and UBSan.
// Arguments go to vitest, in place of the usual files.
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

// The tests that work the binding hardest. vitest runs each file whose path contains one of these.
const FILES = [
  'test/engine/binding/',
  'test/engine/chooser/',
  'test/engine/native/',
  'test/engine/options/',
  'test/engine/socket-file.',
  'test/examples/tunnel.',
  'test/handle/datagram-',
  'test/handle/stream-',
  'test/packets/inet/kernel.',
  'test/protocol/link/',
  'test/protocol/native-socket-protocol.',
  'test/protocol/open-forms.',
  'test/protocol/unix/',
  ...readdirSync('test/protocol/inet')
    .filter((name) => !name.includes('.namespace.'))
    .map((name) => `test/protocol/inet/${name}`),
];

const runtime = execFileSync('gcc', ['-print-file-name=libasan.so'], { encoding: 'utf8' }).trim();
if (!existsSync(runtime)) throw new Error('gcc has no AddressSanitizer: install libasan.');

const directory = mkdtempSync(join(tmpdir(), 'polysock-asan-'));
// Some tests load the binding after giving up root.
chmodSync(directory, 0o755);
const env = {
  ...process.env,
  POLYSOCK_NO_NATIVE: '',
  POLYSOCK_NATIVE_PATH: join(directory, 'sanitized.node'),
  LD_PRELOAD: runtime,
  // Node leaks at exit by design. Reports go to files, so that one from a child process is not missed.
  ASAN_OPTIONS: `detect_leaks=0:log_path=${join(directory, 'report')}`,
};
const node = (args, more) =>
  spawnSync(process.execPath, args, { stdio: 'inherit', env: { ...env, ...more } }).status === 0;

const CFLAGS = `-g -O1 -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all ${process.env.CFLAGS ?? ''}`;
const files = process.argv.length > 2 ? process.argv.slice(2) : FILES;
const passed =
  node(['dist/cli.js', 'build-native'], { CC: 'gcc', CFLAGS }) &&
  node(['node_modules/vitest/vitest.mjs', 'run', ...files]);

const reports = readdirSync(directory).filter((name) => name.startsWith('report'));
for (const name of reports) console.error(readFileSync(join(directory, name), 'utf8'));
rmSync(directory, { recursive: true });
process.exitCode = passed && reports.length === 0 ? 0 : 1;
