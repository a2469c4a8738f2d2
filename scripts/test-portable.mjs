// Runs the tests with the binding off: on Linux all of them, and on other systems those listed here.
// Arguments go to vitest.
import { spawnSync } from 'node:child_process';

// The other tests rely on Linux itself: on /proc, its programs or signals, or how its kernel buffers,
// refuses and resets. vitest runs each file whose path contains one of these.
const ON_ANY_SYSTEM = [
  // No sockets, or only those in memory.
  'test/address/',
  'test/console/args/',
  'test/console/config/bundle.',
  'test/console/config/conventions.',
  'test/console/config/every-form.',
  'test/console/config/options.',
  'test/console/language/',
  'test/console/network/completion.',
  'test/console/network/one-reader.',
  'test/console/network/terminal/',
  'test/console/program/',
  'test/console/tree/',
  'test/log/format.',
  'test/log/routing.',
  'test/log/values.',
  'test/packets/capture/bad-input.',
  'test/packets/capture/compression.',
  'test/packets/capture/formats.',
  'test/packets/core/',
  'test/packets/encapsulations/',
  'test/packets/inet/',
  'test/packets/mpeg/',
  'test/packets/parsers/',
  'test/policy/',
  'test/ppi/chains.',
  'test/ppi/connectors.',
  'test/ppi/modules/fan-out.',
  'test/ppi/modules/joins.',
  'test/ppi/modules/shaping.',
  'test/ppi/running.',
  'test/protocol/memory/',
  'test/protocol/own-protocol.',
  'test/scheduler/options.',
  'test/stats/',
  // TCP, TLS, UDP and Unix streams on this machine, as far as all systems agree.
  'test/adapter/framing.',
  'test/adapter/tls-members.',
  'test/engine/options/without-binding.',
  'test/handle/arguments.',
  'test/handle/casts.',
  'test/handle/datagram-transfer.',
  'test/handle/sharing.',
  'test/handle/state.',
  'test/handle/stream-chunking.',
  'test/handle/stream-large-reads.',
  'test/handle/stream-reading.',
  'test/protocol/tls/renewal.',
  'test/protocol/tls/resumption.',
  'test/protocol/tls/verification.',
  'test/testing/protocols.',
];

const files = process.platform === 'linux' ? [] : ON_ANY_SYSTEM;
const { status } = spawnSync(
  process.execPath,
  ['node_modules/vitest/vitest.mjs', 'run', ...files, ...process.argv.slice(2)],
  {
    stdio: 'inherit',
    env: { ...process.env, POLYSOCK_NO_NATIVE: '1' },
  },
);
process.exitCode = status ?? 1;
