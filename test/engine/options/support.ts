import { readFileSync } from 'node:fs';
import { TCPv4ClientSocketHandle, TCPv4ServerSocketHandle } from 'polysock';
import { onTestFinished, type TestContext } from 'vitest';
import { skipFor } from '../../support/skipping.ts';

/** Terminates the socket when the current test ends. */
export async function kept<Handle extends { terminate(): unknown }>(
  opening: Promise<Handle>,
): Promise<Handle> {
  const handle = await opening;
  onTestFinished(() => void handle.terminate());
  return handle;
}

export async function tcpPair() {
  const server = await kept(TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' }));
  const client = await kept(TCPv4ClientSocketHandle.open({ connect: server.local() }));
  return { server, client, peer: await kept(server.accept()) };
}

export function needRoot(context: Pick<TestContext, 'skip'>): void {
  const effective = /CapEff:\s*(\w+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1];
  const hasBoth = ((BigInt(`0x${effective}`) >> 12n) & 3n) === 3n;
  skipFor(hasBoth ? undefined : 'it needs CAP_NET_ADMIN and CAP_NET_RAW', context);
}
