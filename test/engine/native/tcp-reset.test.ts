import { expect, test } from 'vitest';
import { describeWithBinding } from '../../support/binding.ts';
import { failure } from '../../support/failures.ts';
import { nativeTcp } from '../../support/native-tcp.ts';
import { connectedEnds } from '../../support/stream-pairs.ts';
import { deliver } from '../../support/streams.ts';

describeWithBinding('native TCP, after a reset that it has not seen yet', () => {
  test('shutdownWrite fails with EPIPE, and the read tells of the reset', async () => {
    const { client, accepted } = await connectedEnds(nativeTcp);
    accepted.terminate();
    expect(await failure(client.shutdownWrite())).toMatchObject({ code: 'EPIPE' });
    expect(await failure(client.read())).toMatchObject({ code: 'ECONNRESET' });
  });

  test('closing over unread input succeeds', async () => {
    const { client, accepted } = await connectedEnds(nativeTcp);
    await client.write('sent');
    await deliver(accepted, client, 'unread');
    accepted.terminate();
    await expect(client.close()).resolves.toBeUndefined();
  });
});
