import { fromNodeStream } from 'polysock';
import { expect, test } from 'vitest';
import { owned } from '../support/cleanup.ts';
import { failure } from '../support/failures.ts';
import { readText } from '../support/reading.ts';
import { connectNode, tcpV4 } from '../support/stream-pairs.ts';
import { turns } from '../support/waiting.ts';

test('a reset right behind data is no clean end of a net.Socket', async () => {
  const server = await tcpV4.listen();
  const [peer, socket] = await Promise.all([server.accept(), connectNode(server)]);
  const handle = owned(fromNodeStream(socket));
  await turns();
  await peer.write('last words');
  peer.terminate();
  expect(await readText(handle, 10)).toBe('last words');
  expect(await failure(handle.read())).toMatchObject({ code: 'ECONNRESET' });
});
