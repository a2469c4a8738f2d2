import { expect, test } from 'vitest';
import { ca } from '../../support/certificates.ts';
import { failure } from '../../support/failures.ts';
import { describeEngines } from '../../support/tls-engines.ts';
import { turns, until } from '../../support/waiting.ts';

const REQUIRED = /^ERR_SSL_.*CERTIFICATE_REQUIRED$/;

describeEngines(({ listen, connect }) => {
  /** A client whose write finished, and to which the alert came afterwards. */
  async function refused() {
    const server = await listen({ requestCert: true, ca });
    const client = await connect(server);
    await client.write('lost');
    await until(() => server.protocol.failedHandshakes === 1);
    await turns(4);
    return client;
  }

  test('close reports an alert that came after the last write', async () => {
    expect((await failure((await refused()).close())).code).toMatch(REQUIRED);
  });

  test.each(['read', 'write', 'shutdownWrite'])('close does not repeat what %s reported', async (call) => {
    const client = await refused();
    expect((await failure(call === 'write' ? client.write('more') : client[call]())).code).toMatch(REQUIRED);
    await expect(client.close()).resolves.toBeUndefined();
  });
});
