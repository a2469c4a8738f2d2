import { readlinkSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { expect, it, onTestFinished, vi } from 'vitest';
import { createVethPair, describeInNamespace, ip, netSysctl } from '../support/namespace.ts';

describeInNamespace('the namespace of a test file', () => {
  it('has loopback, and no way out', () => {
    expect(Object.keys(networkInterfaces())).toEqual(['lo']);
    expect(ip('route show')).toBe('');
  });

  it('gets and loses a veth pair', async () => {
    const { a, b, remove } = await createVethPair();
    for (const { name, mac, index, v4, v6, linkLocal } of [a, b]) {
      const addresses = networkInterfaces()[name] ?? [];
      expect(addresses.map(({ address }) => address).sort()).toEqual([v4, v6, linkLocal]);
      expect(addresses).toContainEqual(expect.objectContaining({ address: linkLocal, mac, scopeid: index }));
    }
    remove();
    expect(Object.keys(networkInterfaces())).toEqual(['lo']);
  });

  it('is not configured if it may be that of the host', () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    for (const host of [undefined, readlinkSync('/proc/self/ns/net')]) {
      vi.stubEnv('POLYSOCK_TEST_HOST_NAMESPACE', host);
      expect(() => ip('link show')).toThrow(/not in a private/);
      expect(() => netSysctl('ipv4/ip_forward', 0)).toThrow(/not in a private/);
    }
  });
});
