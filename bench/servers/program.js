// What the JavaScript servers share, on Node, Bun and Deno.
import { readFileSync } from 'node:fs';
import process from 'node:process';

export const HOST = '127.0.0.1';

export const announce = (port) => console.log(`port ${port}`);

export function credentials() {
  const pem = readFileSync(process.env.BENCH_CREDENTIALS);
  return { key: pem, cert: pem };
}

/** Some clients reset on purpose. Any other error ends the server, and so the run. */
export function ignoreReset(error) {
  if (error.code !== 'ECONNRESET') throw error;
}

/** Runs the server that the command line names, for as long as the process that started it. */
export function runNamed(servers) {
  // An orderly exit, so that `--cpu-prof` writes its file.
  process.on('SIGTERM', () => process.exit(0));
  process.stdin.on('end', () => process.exit(0)).resume();
  const [name, ...rest] = process.argv.slice(2);
  return servers[name](...rest);
}
