import { expect, it } from 'vitest';
import { printedByExample } from '../support/examples.ts';

// With the binding the tour opens packet sockets, so that run is in protocol/link/process.namespace.test.ts.
it('without the binding, the tour prints what it did and skipped, and exits by itself', async () => {
  const { stdout, stderr } = await printedByExample('tour', { env: { POLYSOCK_NO_NATIVE: '1' } });
  expect(stderr).toBe('');
  expect(stdout.trimEnd().split('\n')).toEqual([
    expect.stringMatching(/^TCP 127\.0\.0\.1:\d+: echo\(\) sent back 1048576 bytes, all as they were$/),
    expect.stringMatching(/^Unix stream .+: echo\(\) sent back 1048576 bytes, all as they were$/),
    expect.stringMatching(
      /^UDP: shout\(\) answered 1 datagram with "HELLO, POLYSOCK" from 127\.0\.0\.1:\d+$/,
    ),
    expect.stringMatching(/^Unix datagram: skipped: .*ENOTSUP/),
    expect.stringMatching(/^Packet: skipped: .*ENOTSUP/),
  ]);
});
