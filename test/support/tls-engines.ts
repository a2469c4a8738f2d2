import { describe } from 'vitest';
import { noBinding } from './binding.ts';
import { owned } from './cleanup.ts';
import { tlsStream } from './stream-pairs.ts';

/** Declares a group of tests for each engine, with calls that open sockets on it. */
export function describeEngines(body) {
  describe.each(noBinding ? ['node'] : ['node', 'native'])('on the %s engine', (engine) => {
    const listen = (options = {}) => tlsStream.listen({ engine, ...options });
    const connect = (server, options = {}) => tlsStream.connect(server, { engine, ...options });
    /** Both ends, once the client has the session tickets, which come before the server's first byte. */
    async function meet(server, options = {}) {
      const client = await connect(server, options);
      const accepted = owned(await server.accept());
      await accepted.write('!');
      await client.readExactly(1);
      return { client, accepted, near: client.protocol, far: accepted.protocol };
    }
    body({ engine, listen, connect, meet });
  });
}
