import { INet6Address, NetworkInterface, TapSocketHandle, TunSocketHandle } from 'polysock';
import { expect, it, vi } from 'vitest';
import { open } from '../../support/cleanup.ts';
import { describeLink, SOURCE } from '../../support/links.ts';
import { ip } from '../../support/namespace.ts';
import { runScript } from '../../support/subprocess.ts';

describeLink('NetworkInterface', () => {
  it('lists what ip lists, over several replies of the kernel', () => {
    ip(...Array.from({ length: 40 }, (_, n) => `link add a${n} type veth peer b${n}`));
    const shown = [...ip('link show').matchAll(/^(\d+): ([^:@]+)/gm)].map(
      ([, index, name]) => `${index} ${name}`,
    );
    expect(shown.length).toBeGreaterThan(80);
    expect(NetworkInterface.list().map(({ index, name }) => `${index} ${name}`)).toEqual(shown);
  });

  it('finds one by its MAC address, past one that has none', async () => {
    await open(TunSocketHandle);
    const link = (await open(TapSocketHandle)).protocol.interface;
    expect(NetworkInterface.findByHardwareAddress(SOURCE)).toBeUndefined();
    link.hardwareAddress = SOURCE;
    expect(NetworkInterface.findByHardwareAddress(SOURCE)?.index).toBe(link.index);
    expect(() => NetworkInterface.findByHardwareAddress('eth0')).toThrow(/eth0/);
  });

  it('gives itself the address of INet6Address.fromMAC', async () => {
    const link = (await open(TapSocketHandle)).protocol.interface;
    link.up = true;
    await vi.waitFor(() =>
      expect(ip(`address show ${link}`)).toContain(`${INet6Address.fromMAC(link.hardwareAddress)}/64`),
    );
  });

  it('sets and reads the queue length', async () => {
    const link = (await open(TapSocketHandle)).protocol.interface;
    link.queueLength = 77;
    expect(ip(`link show ${link}`)).toContain('qlen 77');
    ip(`link set ${link} txqueuelen 7000`);
    expect(link.queueLength).toBe(7000);
    expect(() => Object.assign(link, { queueLength: -1 })).toThrow(/"queueLength"/);
  });
});

it('without the binding, interfaces, ping sockets and queues give ENOTSUP', async () => {
  const source = `
    import * as p from 'polysock';
    for (const call of [
      () => p.NetworkInterface.list(),
      () => p.NetworkInterface.findByHardwareAddress('${SOURCE}'),
      () => p.PingV4ClientSocketHandle.open(),
      () => p.ConnectedPingV6ClientSocketHandle.open(),
      () => p.TunSocketHandle.open({ multiQueue: true }),
    ]) try { await call(); } catch (error) { console.log(error.code); }`;
  const { stdout } = await runScript(source, { env: { POLYSOCK_NO_NATIVE: '1' } });
  expect(stdout).toBe('ENOTSUP\n'.repeat(5));
});
