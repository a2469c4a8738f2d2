import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { next } from './events.mjs';

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts a server, and resolves once its output matches `ready`. */
export async function startDaemon([command, ...args], ready, options = {}) {
  const child = spawn(command, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  const ended = next(child, 'close');
  // Both Redis and PostgreSQL take SIGINT as the order to close their clients and leave.
  const interrupt = () => child.kill('SIGINT');
  process.prependListener('exit', interrupt);
  let output = '';
  const match = await new Promise((resolve, reject) => {
    child.on('error', reject);
    ended.then(() => reject(new Error(`${command} ended:\n${output}`)));
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => {
        output += chunk;
        if (ready.test(output)) resolve(output.match(ready));
      });
  });
  return {
    match,
    /** Resolves with the exit code. */
    stop() {
      process.off('exit', interrupt);
      interrupt();
      return ended;
    },
  };
}
