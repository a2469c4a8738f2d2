import { announce, HOST, runNamed } from './program.js';

/** Bun does not queue what the kernel refuses, so that waits in `data` for the next `drain`. */
function send(client, bytes) {
  const written = client.write(bytes);
  client.data = written < bytes.length ? Buffer.from(bytes.subarray(Math.max(written, 0))) : undefined;
}

runNamed({
  echo() {
    const socket = {
      open: (client) => client.setNoDelay(true),
      data: (client, chunk) => send(client, client.data ? Buffer.concat([client.data, chunk]) : chunk),
      drain: (client) => client.data && send(client, client.data),
    };
    announce(Bun.listen({ hostname: HOST, port: 0, socket }).port);
  },
});
