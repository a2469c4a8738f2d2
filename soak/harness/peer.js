// Another process, which runs the functions that a scenario exports as `peer`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const self = fileURLToPath(import.meta.url);

/** `call(name, ...args)` runs one function at a time there, and gives its result. */
export async function startPeer(scenarioUrl, { ownNamespace = false } = {}) {
  const [program, ...args] = [...(ownNamespace ? ['unshare', '--net', '--'] : []), process.execPath, self];
  const child = spawn(program, [...args, scenarioUrl], { stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
  const ended = Promise.all([once(child, 'exit'), once(child, 'disconnect')]);
  child.on('exit', (code) => {
    if (code) throw new Error(`the peer ended with status ${code}`);
  });
  const reply = async () => (await once(child, 'message'))[0].result;
  await reply();
  return {
    pid: child.pid,
    call(name, ...args) {
      child.send({ name, args });
      return reply();
    },
    async kill() {
      child.kill('SIGKILL');
      await ended;
    },
  };
}

if (process.argv[1] === self) {
  // Not awaited at the top level, since the scenario imports this module.
  import(process.argv[2]).then(({ peer }) => {
    process.on('message', async ({ name, args }) => process.send({ result: await peer[name](...args) }));
    process.on('disconnect', () => process.exit());
    process.send({});
  });
}
