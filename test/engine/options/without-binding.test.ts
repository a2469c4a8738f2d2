import { expect, it } from 'vitest';
import { runScript } from '../../support/subprocess.ts';

it('without the binding, the options that only Linux has give ENOTSUP', async () => {
  const { stdout, stderr } = await runScript(
    `import * as sock from 'polysock';
     const { TCPClientSocketHandle: Client, TCPServerSocketHandle: Server, UDPClientSocketHandle: Udp } = sock;
     await check(await Server.open({ bind: '127.0.0.1:0' }));
     async function check(server) {
       const client = await Client.open({ connect: server.local() });
       const { protocol } = client;
       const uses = [
         ...['freeBind', 'transparent', 'multipath', 'fastOpen'].map((name) => () => Client.open({ [name]: true })),
         ...['freeBind', 'transparent', 'multipath'].map((name) => () => Server.open({ [name]: true })),
         ...['freeBind', 'transparent'].map((name) => () => Udp.open({ [name]: true })),
         ...['maxSegmentBytes', 'notSentLowWaterBytes', 'thinLinearTimeouts', 'fastOpenBacklog', 'fastOpen',
           'multipath', 'originalDestination', 'urgentInline', 'incomingCpu', 'busyPollUs', 'socketCookie',
         ].map((name) => () => protocol[name]),
         () => protocol.writeUrgent(1),
         () => protocol.takeUrgent(),
         () => protocol.attachFilter([[6, 0, 0, 0]]),
         () => protocol.detachFilter(),
       ];
       const codes = new Set();
       for (const use of uses) codes.add(await (async () => use())().then(() => 'works', (error) => error.code));
       console.log([...codes].join());
       client.terminate();
       server.terminate();
     }`,
    { env: { POLYSOCK_NO_NATIVE: '1' } },
  );
  expect(stdout + stderr).toBe('ENOTSUP\n');
});
