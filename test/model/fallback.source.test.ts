import { describe, expect, it, vi } from 'vitest';
import { udpRows } from '../support/datagram-pairs.ts';
import { tcpV4, unixStream } from '../support/stream-pairs.ts';
import {
  BLIND,
  connecting,
  datagramRow,
  modelEach,
  serverModelEach,
  TCP_STREAM,
  UNIX_STREAM,
} from './rows.ts';

// On another runtime polysock leaves Node's private handles alone.
vi.hoisted(() => Object.assign(process.versions, { deno: '2' }));

describe("on Node's public API alone", () => {
  it('has no descriptor to read from', async () => {
    const { handles } = await connecting(tcpV4)();
    expect(handles[0].protocol.engine.fd).toBeUndefined();
  });

  modelEach([
    { ...TCP_STREAM, ...BLIND, name: 'TCP', open: connecting(tcpV4) },
    { ...UNIX_STREAM, ...BLIND, name: 'Unix', open: connecting(unixStream) },
    datagramRow(udpRows[1], { publicPorts: true }),
  ]);

  describe('servers', () => serverModelEach([tcpV4, unixStream]));
});
