import { execFileSync } from 'node:child_process';
import { readlinkSync, writeFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { beforeAll, onTestFinished, vi } from 'vitest';
import { describeUnless } from './skipping.ts';

/** Throws unless this process is in a network namespace that was made for it. */
export function assertPrivateNamespace(): void {
  const host = process.env.POLYSOCK_TEST_HOST_NAMESPACE;
  const own = host && readlinkSync('/proc/self/ns/net');
  if (!host || own === host || own === readlinkSync(`/proc/${process.ppid}/ns/net`)) {
    throw new Error('not in a private network namespace: such tests belong in a *.namespace.test.ts');
  }
}

/**
 * `describe` for a *.namespace.test.ts. Its tests run only in a private namespace, with `lo` up.
 * Where none can be made they skip, or fail in CI. Touch the network only in tests and hooks.
 */
export function describeInNamespace(name: string, body: () => void): void {
  describeUnless(process.env.POLYSOCK_TEST_NO_NAMESPACE, name, () => {
    assertPrivateNamespace();
    beforeAll(() => void ip('link set lo up'));
    body();
  });
}

/** The environment for other programs. A sanitizer that is preloaded for the binding is not meant for them. */
export const withoutSanitizer = () => ({ ...process.env, LD_PRELOAD: '' });

/** Runs a program that changes the network, such as `tc`, and gives its output. Throws outside a private namespace. */
export function configure(program: string, args: readonly string[], input?: string): string {
  assertPrivateNamespace();
  return execFileSync(program, args, { env: withoutSanitizer(), input, encoding: 'utf8' });
}

/** Runs `ip` commands, such as 'link set lo up', in one process, and gives their output. */
export function ip(...commands: string[]): string {
  return configure('ip', ['-batch', '-'], `${commands.join('\n')}\n`);
}

/** Sets a value under /proc/sys/net, such as 'ipv4/ip_forward'. */
export function netSysctl(path: string, value: string | number): void {
  assertPrivateNamespace();
  writeFileSync(`/proc/sys/net/${path}`, String(value));
}

interface VethEnd {
  name: string;
  index: number;
  mac: string;
  /** In a /24 of the pair's own. */
  v4: string;
  /** In a /64 of the pair's own. */
  v6: string;
  /** Without a scope, and the same on every pair, so that only the scope tells them apart. */
  linkLocal: string;
}

export interface VethPair {
  a: VethEnd;
  b: VethEnd;
  /** The first three bytes of the IPv4 network, such as '10.0.1'. Hosts 1 and 2 are taken. */
  subnet: string;
  broadcast: string;
  remove(): void;
}

let pairsMade = 0;

/**
 * Makes a veth pair that is ready for traffic, and stays until `remove()` or the end of the file.
 * Both ends are in this namespace: multicast, broadcast, link-local and link-layer traffic crosses the
 * pair, but unicast to `v4` or `v6` takes `lo`.
 */
export async function createVethPair(): Promise<VethPair> {
  const id = ++pairsMade;
  const [high, low] = [id >> 8, id & 255];
  const hex = (byte: number) => byte.toString(16).padStart(2, '0');
  const subnet = `10.${high}.${low}`;
  const end = (side: string, host: number): VethEnd => ({
    name: `veth${id}${side}`,
    index: 1000 + 2 * id + host,
    mac: `02:00:00:${hex(high)}:${hex(low)}:${hex(host)}`,
    v4: `${subnet}.${host}`,
    v6: `fd00:${id.toString(16)}::${host}`,
    linkLocal: `fe80::${host}`,
  });
  const [a, b] = [end('a', 1), end('b', 2)];
  const link = ({ name, index, mac }: VethEnd) => `name ${name} index ${index} address ${mac}`;

  ip(`link add ${link(a)} type veth peer ${link(b)}`);
  netSysctl('ipv4/conf/all/rp_filter', 0);
  for (const { name } of [a, b]) {
    // What crosses the pair has one of our own addresses as its source.
    netSysctl(`ipv4/conf/${name}/accept_local`, 1);
    netSysctl(`ipv4/conf/${name}/rp_filter`, 0);
    // Keeps the link quiet, for tests that see every frame.
    netSysctl(`ipv6/conf/${name}/router_solicitations`, 0);
  }
  ip(
    ...[a, b].flatMap(({ name }) => [`link set ${name} addrgenmode none`, `link set ${name} up`]),
    ...[a, b].flatMap(({ name, v4, v6, linkLocal }) => [
      `address add ${v4}/24 broadcast + dev ${name}`,
      `address add ${v6}/64 dev ${name} nodad`,
      `address add ${linkLocal}/64 dev ${name} nodad`,
    ]),
  );

  // The kernel raises the carrier and adds the IPv6 routes in the background.
  await vi.waitUntil(
    () => {
      const running = networkInterfaces();
      const routes = ip('route show table all');
      return [a, b].every(
        ({ name, v6, linkLocal }) =>
          name in running && [v6, linkLocal, 'ff00::/8'].every((to) => routes.includes(`${to} dev ${name} `)),
      );
    },
    { timeout: 10_000, interval: 5 },
  );
  return { a, b, subnet, broadcast: `${subnet}.255`, remove: () => void ip(`link delete ${a.name}`) };
}

/** A veth pair that is removed when the current test ends. */
export async function vethPair(): Promise<VethPair> {
  const pair = await createVethPair();
  onTestFinished(pair.remove);
  return pair;
}
