// The rules for socket files on other systems, with Linux standing in for them.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { UNSocketAddress } from 'polysock';
import { expect, it, onTestFinished, vi } from 'vitest';
import { probePath } from '../../src/engine/node/listener.ts';
import { removeIfStale, SocketFile } from '../../src/engine/socket-file.ts';
import { freshPath } from '../support/addresses.ts';

/** The file of a dead server, in a process that believes it is on `platform`. */
function refusingFile(platform: string): UNSocketAddress {
  const path = freshPath();
  spawnSync(process.execPath, [
    '-e',
    'net.createServer().listen(process.argv[1], () => process.kill(process.pid, 9))',
    path,
  ]);
  const real = process.platform;
  Object.defineProperty(process, 'platform', { value: platform });
  onTestFinished(() => void Object.defineProperty(process, 'platform', { value: real }));
  return UNSocketAddress.parse(path);
}

it('on macOS a server that refuses only for a while keeps its file', async () => {
  const address = refusingFile('darwin');
  let refusals = 3;
  await removeIfStale(address, () => (refusals-- > 0 ? probePath(address.path) : undefined));
  expect(existsSync(address.path)).toBe(true);
});

it('on macOS a file that goes on refusing is removed', async () => {
  const address = refusingFile('darwin');
  await removeIfStale(address, () => probePath(address.path));
  expect(existsSync(address.path)).toBe(false);
});

it('on Windows no file is probed or removed', async () => {
  const address = refusingFile('win32');
  const probe = vi.fn();
  await removeIfStale(address, probe);
  new SocketFile(address).remove();
  expect([probe.mock.calls, existsSync(address.path)]).toEqual([[], true]);
});
