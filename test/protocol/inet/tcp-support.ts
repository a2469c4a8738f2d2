import dns from 'node:dns';
import { readFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { onTestFinished, type TestContext, vi } from 'vitest';
import { configure, netSysctl } from '../../support/namespace.ts';
import { need } from '../../support/skipping.ts';

/** Puts one rule in the namespace's firewall, until the test ends. */
export function firewall(context: TestContext, hook: string, rule: string): void {
  need('nft', context);
  const nft = (command: string) => void configure('nft', [command]);
  nft(`table inet test { chain rules { type ${hook}; ${rule}; }; }`);
  onTestFinished(() => nft('delete table inet test'));
}

/** Changes a value under /proc/sys/net, until the test ends. */
export function withSysctl(path: string, value: string | number): void {
  const before = readFileSync(`/proc/sys/net/${path}`, 'utf8');
  netSysctl(path, value);
  onTestFinished(() => netSysctl(path, before));
}

/** Gives every name these addresses, until the test ends. */
export function resolveTo(...addresses: string[]): void {
  const lookup = vi
    .spyOn(dns.promises, 'lookup')
    .mockResolvedValue(addresses.map((address) => ({ address })));
  syncBuiltinESMExports();
  onTestFinished(() => {
    lookup.mockRestore();
    syncBuiltinESMExports();
  });
}

/** One of the namespace's extended TCP counters. */
export function tcpCounter(name: string): number {
  const [names, values] = readFileSync('/proc/net/netstat', 'utf8')
    .split('\n')
    .map((line) => line.split(' '));
  return Number(values[names.indexOf(name)]);
}
