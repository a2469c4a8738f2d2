import { inspect } from 'node:util';
import { ConnectedCommunicationPolicy, StreamFramingPolicy } from 'polysock';
import { expect, test } from 'vitest';
import { owned } from '../support/cleanup.ts';
import { failure } from '../support/failures.ts';
import { connectedEnds, describeEach, streamProtocols } from '../support/stream-pairs.ts';

describeEach(streamProtocols, (kind) => {
  test('handles tell their role and policy', async () => {
    const server = await kind.listen();
    const handles = [server, await kind.connect(server), owned(await server.accept())];
    expect(handles.map(({ role }) => role)).toEqual(['server', 'client', 'client']);
    for (const { policy, closed } of handles) {
      expect(policy.framing).toBe(StreamFramingPolicy);
      expect(policy.communication).toBe(ConnectedCommunicationPolicy);
      expect(closed).toBe(false);
    }
  });

  test('state and inspect show the protocol and the address', async () => {
    const server = await kind.listen();
    for (const handle of [server, await kind.connect(server)]) {
      for (const text of [JSON.stringify(handle.state()), inspect(handle)]) {
        expect(text).toContain(kind.name);
        expect(text).toContain(String(server.local()));
      }
      expect(inspect(handle).length).toBeLessThan(600);
    }
  });

  test('state is a snapshot, and inspect shows a close', async () => {
    const { client } = await connectedEnds(kind);
    const state = client.state();
    const [json, text] = [JSON.stringify(state), inspect(client)];
    await client.close();
    expect(JSON.stringify(state)).toBe(json);
    expect(JSON.stringify(client.state())).not.toBe(json);
    expect(inspect(client)).not.toBe(text);
    expect(inspect(client)).toContain('closed');
  });

  test('state and inspect work at every stage', async () => {
    const { client, accepted } = await connectedEnds(kind);
    const released = client.share();
    await released.release();
    accepted.terminate();
    await failure(client.read());
    const fresh = [owned(await kind.Client.open()), owned(await kind.Server.open())];
    for (const handle of [...fresh, client, accepted, released]) {
      expect(JSON.stringify(handle.state())).toContain(kind.name);
      expect(inspect(handle)).toContain(kind.name);
    }
  });
});
