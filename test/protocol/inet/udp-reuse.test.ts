import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { ConnectedUDPClientSocketHandle, UDPClientSocketHandle } from 'polysock';
import { expect, test, vi } from 'vitest';
import { noBinding } from '../../support/binding.ts';
import { owned } from '../../support/cleanup.ts';
import { noIPv6 } from '../../support/stream-pairs.ts';

test.for([
  { engine: 'node', host: '127.0.0.1', bound: true },
  { engine: 'node', host: '127.0.0.1', bound: false },
  { engine: 'node', host: '[::1]', bound: true, obstacle: noIPv6 },
  { engine: 'native', host: '127.0.0.1', bound: true, obstacle: noBinding },
])('a second connect keeps the local port: $engine, $host, bound $bound', async (row, { skip }) => {
  skip(Boolean(row.obstacle), row.obstacle);
  const bind = `${row.host}:0`;
  const [first, second] = [
    owned(await UDPClientSocketHandle.open({ bind })),
    owned(await UDPClientSocketHandle.open({ bind })),
  ];
  const socket = owned(
    await ConnectedUDPClientSocketHandle.open({
      engine: row.engine,
      bind: row.bound ? bind : undefined,
      connect: first.local(),
    }),
  );
  const local = String(socket.local());
  await socket.connect(second.local());
  expect(String(socket.local())).toBe(local);
  await second.writeTo(local, 'still here');
  expect(String(await socket.read())).toBe('still here');
});

test('an adopted socket no longer shows its datagrams to earlier listeners', async () => {
  const earlier = vi.fn();
  const socket = createSocket('udp4', earlier);
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const handle = owned(await UDPClientSocketHandle.open({ socket }));
  await handle.writeTo(handle.local(), 'mine');
  expect(String(await handle.read())).toBe('mine');
  expect(earlier).not.toHaveBeenCalled();
});
