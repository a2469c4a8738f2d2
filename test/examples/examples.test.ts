import { join } from 'node:path';
import { AddressError } from 'polysock';
import { describe, expect, it } from 'vitest';
import { ChildFacet, ChildSocketHandle } from '../../examples/child-process.js';
import { NetlinkAddress } from '../../examples/netlink.js';
import { describeWithBinding } from '../support/binding.ts';
import { codeOfExample, runExample } from '../support/examples.ts';
import { namespaceObstacle } from '../support/namespace-obstacle.ts';
import { skipFor } from '../support/skipping.ts';
import { checkout, runProgram, succeeded } from '../support/subprocess.ts';

it.each([
  'child-process',
  'child-process-sort',
  'netlink',
  'netlink-interfaces',
  'udp-lite',
  'dns',
  'proxy',
  'chat',
])('examples/%s.ts uses public exports alone, and no casts', (name) => {
  const code = codeOfExample(name);
  for (const [, from] of code.matchAll(/ from '(.+)';/g)) expect(from).toMatch(/^(polysock$|node:|\.\/)/);
  expect(code).not.toMatch(/(?<!import \*) as |\bany\b/);
});

describe('the child process protocol', () => {
  const node = (script: string) =>
    ChildSocketHandle.open({ command: process.execPath, args: ['-e', script] });

  it('sorts through sort(1)', async () => {
    const { stdout } = await succeeded(runExample('child-process-sort', 'c', 'a', 'b'));
    expect(stdout).toBe('a\nb\nc\n');
  });

  it('carries more than the pipes hold', async () => {
    await using child = await node('process.stdin.pipe(process.stdout)');
    const data = Buffer.alloc(4 << 20, 'polysock');
    const [, echoed] = await Promise.all([child.write(data), child.readExactly(data.length)]);
    expect(echoed?.equals(data)).toBe(true);
  });

  it('keeps the output of a child that has ended, and gives its exit code', async () => {
    await using child = await node('console.log("bye"); process.exitCode = 3');
    expect(await child.facet(ChildFacet)?.exited()).toBe(3);
    expect(await child.protocol.exited()).toBe(3);
    expect(String(await child.read())).toBe('bye\n');
    expect(await child.read()).toBeNull();
  });

  it('stops the child when it is closed', async () => {
    const child = await node('setTimeout(() => {}, 20_000)');
    const exited = child.protocol.exited();
    await child.close();
    expect(await exited).toBe('SIGTERM');
  });

  it('rejects a command that does not exist', async () => {
    await expect(
      ChildSocketHandle.open({ command: join(checkout, 'no-such-command') }),
    ).rejects.toMatchObject({
      name: 'SocketError',
      code: 'ENOENT',
    });
  });
});

describe('a netlink address', () => {
  it('survives its text and its bytes', () => {
    const address = NetlinkAddress.parse('4294967295/5');
    expect(String(NetlinkAddress.fromBytes(address.toBytes()))).toBe('4294967295/5');
  });

  it('refuses other text and bytes', () => {
    for (const text of ['', '1', '-1/0', '4294967296/0'])
      expect(() => NetlinkAddress.parse(text)).toThrow(AddressError);
    for (const size of [0, 12])
      expect(() => NetlinkAddress.fromBytes(new Uint8Array(size))).toThrow(AddressError);
  });
});

describeWithBinding('the netlink protocol', () => {
  it('lists what `ip link` lists, over several datagrams', async ({ skip }) => {
    skipFor(namespaceObstacle(), { skip });
    const script = [
      'ip link set lo up',
      'for n in $(seq 20); do ip link add a$n mtu $((1300 + n)) type veth peer name b$n; done',
      'ip -json link',
      'exec "$0" build/examples/netlink-interfaces.js',
    ].join(' && ');
    const { stdout } = await succeeded(runProgram('unshare', ['-n', 'sh', '-c', script, process.execPath]));
    const [json = '', ...listed] = stdout.trimEnd().split('\n');
    const links: { ifindex: number; ifname: string; mtu: number; flags: string[] }[] = JSON.parse(json);
    expect(links.length).toBeGreaterThan(40);
    expect(listed).toEqual(
      links.map(
        ({ ifindex, ifname, mtu, flags }) =>
          `${ifindex}: ${ifname} mtu ${mtu} ${flags.includes('UP') ? 'up' : 'down'}`,
      ),
    );
  });
});
