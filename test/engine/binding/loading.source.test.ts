import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { bindingPath } from '../../../src/engine/binding/location.js';
import { describeWithBinding } from '../../support/binding.ts';
import { checkout, runScript } from '../../support/subprocess.ts';
import { temporaryDirectory } from '../../support/temporary.ts';

const PORTABLE = `
  const p = await import('polysock');
  const server = await p.TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' });
  const tcp = await p.TCPv4ClientSocketHandle.open({ connect: server.local() });
  const udp = await p.UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
  tcp.protocol.nodelay = true;
  await tcp.write('tcp');
  await udp.writeTo(udp.local(), 'udp');
  console.log(String(await (await server.accept()).read()), String(await udp.read()));
`;

async function expectUnsupported(env: Record<string, string>, reason: RegExp): Promise<void> {
  const { stdout, stderr } = await runScript(
    `${PORTABLE}
    for (const feature of [
      () => p.UDPv4ClientSocketHandle.open({ engine: 'native' }),
      () => p.UNDatagramClientSocketHandle.open(),
      () => p.TCPClientSocketHandle.open({ fd: 99 }),
      async () => tcp.protocol.info,
      async () => { udp.protocol.tos = 8; },
    ]) await feature().catch((error) => console.log(error.code, error.message));`,
    { env: { POLYSOCK_NO_NATIVE: '', ...env } },
  );
  const [first, ...errors] = stdout.trim().split('\n');
  expect(first, stderr).toBe('tcp udp');
  expect(errors).toHaveLength(5);
  for (const error of errors) {
    expect(error).toMatch(/^ENOTSUP .*npx polysock build-native/);
    expect(error).toMatch(reason);
  }
}

describe('without the binding', () => {
  it('is how polysock starts, and how it stays on the node engine', async () => {
    const onNode = PORTABLE.replaceAll('.open({', ".open({ engine: 'node',");
    const { stdout } = await runScript(`process.dlopen = () => console.log('loaded'); ${onNode}`);
    expect(stdout).toBe('tcp udp\n');
  });

  it('says that it is off', () => expectUnsupported({ POLYSOCK_NO_NATIVE: '1' }, /POLYSOCK_NO_NATIVE/));
});

describeWithBinding('a broken binding', () => {
  it('says so when Node allows no addons', async () => {
    const script = `await (await import('polysock')).UNDatagramClientSocketHandle.open()`;
    expect((await runScript(script, { nodeArgs: ['--no-addons'] })).stderr).toMatch(/--no-addons \(ENOTSUP/);
  });

  it.each([
    ['missing', undefined, /is missing/],
    ['no library', () => 'text', /would not load/],
    ['cut short', () => readFileSync(bindingPath()).subarray(0, 5000), /cut short/],
  ])('says why when it is %s', (_, content, reason) => {
    const path = join(temporaryDirectory(), 'binding.node');
    if (content) writeFileSync(path, content());
    return expectUnsupported({ POLYSOCK_NATIVE_PATH: path }, reason);
  });
});

describeWithBinding('build-native', () => {
  it.each([
    [
      'no compiler',
      { CC: '', PATH: '/nonexistent' },
      /compiler "cc" could not be run.*Install one, or set CC/,
    ],
    ['a compiler that fails', { CC: 'false' }, /compiler "false" failed/],
  ])('explains %s, and leaves no file', (_, env, message) => {
    const directory = temporaryDirectory();
    const { status, stderr } = spawnSync(process.execPath, ['dist/cli.js', 'build-native'], {
      cwd: checkout,
      encoding: 'utf8',
      env: { ...process.env, ...env, POLYSOCK_NATIVE_PATH: join(directory, 'binding.node') },
    });
    expect(stderr).toMatch(message);
    expect([status, readdirSync(directory)]).toEqual([1, []]);
  });

  it.each([
    [[], 1],
    [['--no-load'], 0],
  ])('with %j, exits with %i for a binding that this Node cannot load', (flags, expected) => {
    const path = join(temporaryDirectory(), 'binding.node');
    const CFLAGS = '-O0 -Wl,-z,now -Dnapi_get_cb_info=napi_elsewhere';
    const { status, stderr } = spawnSync(process.execPath, ['dist/cli.js', 'build-native', ...flags], {
      cwd: checkout,
      encoding: 'utf8',
      env: { ...process.env, CFLAGS, POLYSOCK_NATIVE_PATH: path },
    });
    expect(stderr).toMatch(expected === 0 ? `built ${path}` : /undefined symbol: napi_elsewhere/);
    expect(status).toBe(expected);
  });
});
