import { announce, HOST, ignoreReset, runNamed } from './program.js';

/** Each connection reads into a buffer of its own. Reusing them keeps short connections cheap. */
const spareBuffers = [];

async function echo(client) {
  const buffer = spareBuffers.pop() ?? new Uint8Array(65536);
  try {
    client.setNoDelay(true);
    for (let length = await client.read(buffer); length !== null; length = await client.read(buffer))
      for (let sent = 0; sent < length; ) sent += await client.write(buffer.subarray(sent, length));
  } finally {
    client.close();
    spareBuffers.push(buffer);
  }
}

await runNamed({
  async echo() {
    const server = Deno.listen({ hostname: HOST, port: 0 });
    announce(server.addr.port);
    for await (const client of server) echo(client).catch(ignoreReset);
  },
});
