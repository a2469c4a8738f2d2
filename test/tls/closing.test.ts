import { test } from 'vitest';
import { expectBytes, MiB, pattern, readAll, turns } from '../stream/helpers.js';
import { connectedEnds, tlsStream } from '../support/stream-pairs.js';

test("the peer's close_notify does not cost it what we wrote before we closed", async () => {
  const { client, accepted } = await connectedEnds(tlsStream);
  const data = pattern(MiB);
  await accepted.write(data);
  const closing = accepted.close();
  await turns(20);
  await client.shutdownWrite();
  expectBytes(await readAll(client), data);
  await closing;
});
