import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';
import { PassThrough, Readable, Writable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { createGzip, gunzipSync } from 'node:zlib';
import {
  ConnectedUDPv4ClientSocketHandle,
  fromNodeStream,
  TCPv6ClientSocketHandle,
  UDPv4ClientSocketHandle,
  UDPv6ClientSocketHandle,
} from 'polysock';
import { describe, expect, it } from 'vitest';
import { owned, ownedNodeSocket } from '../support/cleanup.ts';
import { plainPeer } from '../support/datagram-pairs.ts';
import { connectNode, describeEach, tcpV4, unixStream } from '../support/stream-pairs.ts';
import { eventually } from '../support/waiting.ts';
import { FLOOD_BYTES } from './support.ts';

describe('fromNodeStream', () => {
  it('lets the caller reuse a buffer that was written', async () => {
    const handle = owned(fromNodeStream(new PassThrough()));
    const data = Buffer.from('ab');
    await handle.write(data);
    await handle.writeMany([data, data]);
    data.fill(0);
    await handle.shutdownWrite();
    expect(await text(handle)).toBe('ababab');
  });

  it('works over a transform', async () => {
    const handle = owned(fromNodeStream(createGzip()));
    await handle.write('abc');
    await handle.shutdownWrite();
    expect(String(gunzipSync(await buffer(handle)))).toBe('abc');
  });

  it.each([{}, { encoding: 'hex' }, { emitClose: false }])(
    'gives bytes, then the error, with %j',
    async (options) => {
      const source = new Readable({ read() {}, ...options });
      source.push(Buffer.from('abc'));
      const handle = owned(fromNodeStream(source));
      source.pause().destroy(Object.assign(new Error('broken'), { code: 'EIO' }));
      expect(String(await handle.read())).toBe('abc');
      await expect(handle.read()).rejects.toMatchObject({ code: 'EIO' });
    },
  );

  it('fails a read of a stream of objects', async () => {
    await expect(owned(fromNodeStream(Readable.from([{}]))).read()).rejects.toThrow(/chunk/);
  });

  it('pauses a source that nobody reads', async () => {
    const source = new Readable({ read: () => void source.push(Buffer.alloc(4096)) });
    const handle = owned(fromNodeStream(source));
    await once(source, 'pause');
    expect(handle.available()).toBeLessThan(1024 * 1024);
  });

  it('lets a stream that was ended finish', async () => {
    const sink = new Writable({ write: (_chunk, _encoding, done) => void setImmediate(done) });
    await fromNodeStream(sink.end('a')).close();
    expect(sink).toMatchObject({ writableFinished: true, destroyed: true });
  });

  it('gives up closing a stream that never finishes', async () => {
    const sink = new Writable({ final() {} });
    await expect(fromNodeStream(sink, { closeTimeoutMs: 1 }).close()).rejects.toMatchObject({
      code: 'ETIMEDOUT',
    });
    expect(sink.destroyed).toBe(true);
  });

  it('refuses wrong arguments', () => {
    expect(() => fromNodeStream({})).toThrow(TypeError);
    expect(() => fromNodeStream(new PassThrough(), { limit: 1 })).toThrow(/limit/);
  });
});

describeEach([tcpV4, unixStream], (kind) => {
  const adopt = async (socket) => owned(await kind.Client.open({ socket }));

  async function ends() {
    const server = await kind.listen();
    const [socket, peer] = await Promise.all([connectNode(server), server.accept()]);
    return { socket, peer: owned(peer) };
  }

  async function connecting() {
    const server = await kind.listen();
    const { path, port } = server.local();
    return { server, socket: ownedNodeSocket(path ? net.connect(path) : net.connect(port, '127.0.0.1')) };
  }

  it('keeps buffered and unshifted bytes', async () => {
    const { socket, peer } = await ends();
    await peer.write('bc');
    await once(socket, 'readable');
    socket.unshift('a');
    const handle = await adopt(socket);
    await peer.write('d');
    await peer.close();
    expect(await text(handle)).toBe('abcd');
  });

  it('keeps the bytes of a socket that has been destroyed', async () => {
    const { socket, peer } = await ends();
    await peer.write('abc');
    await once(socket, 'readable');
    const handle = await adopt(socket.destroy());
    expect(String(await handle.read())).toBe('abc');
    await expect(handle.read()).rejects.toMatchObject({ code: 'ECONNRESET' });
  });

  it('waits for a socket that is connecting, and makes it half-open', async () => {
    const { server, socket } = await connecting();
    const [handle, peer] = await Promise.all([adopt(socket), server.accept().then(owned)]);
    await peer.shutdownWrite();
    expect(await handle.read()).toBeNull();
    await handle.write('late');
    expect(String(await peer.read())).toBe('late');
  });

  it('fails if the socket is destroyed while connecting', async () => {
    const { socket } = await connecting();
    const opening = adopt(socket);
    socket.destroy();
    await expect(opening).rejects.toMatchObject({ code: 'ECONNABORTED' });
  });

  it.each(['', 'tail'])('sends pending writes before %j and the end', async (tail) => {
    const { socket, peer } = await ends();
    socket.cork();
    socket.write(Buffer.alloc(FLOOD_BYTES));
    const handle = await adopt(socket);
    const [received] = await Promise.all([buffer(peer), tail && handle.write(tail), handle.close()]);
    expect(received.length).toBe(FLOOD_BYTES + tail.length);
    expect(String(received.subarray(FLOOD_BYTES))).toBe(tail);
  });

  it.each(['utf8', 'hex', 'base64', 'utf16le'])('undoes setEncoding(%j)', async (encoding) => {
    const { socket, peer } = await ends();
    socket.setEncoding(encoding);
    // It stops in mid-character.
    await peer.write(Buffer.from('61626364e2', 'hex'));
    await once(socket, 'readable');
    const handle = await adopt(socket);
    await peer.write(Buffer.from('82acff00fe', 'hex'));
    await peer.close();
    expect((await buffer(handle)).toString('hex')).toBe('61626364e282acff00fe');
  });

  it('refuses the wrong kind, and leaves it usable', async () => {
    const { socket, peer } = await ends();
    for (const Other of [TCPv6ClientSocketHandle, (kind === tcpV4 ? unixStream : tcpV4).Client])
      await expect(Other.open({ socket })).rejects.toMatchObject({ code: 'EPROTOTYPE' });
    await expect(UDPv4ClientSocketHandle.open({ socket })).rejects.toThrow(TypeError);
    await expect(adopt(new PassThrough())).rejects.toThrow(TypeError);
    await expect(adopt(new net.Socket())).rejects.toMatchObject({ code: 'ENOTCONN' });
    socket.end('a');
    expect(await text(peer)).toBe('a');
  });
});

describe('a dgram.Socket', () => {
  async function bound() {
    const socket = createSocket('udp4');
    await once(socket.bind(0, '127.0.0.1'), 'listening');
    return socket;
  }

  it('becomes an unconnected handle of its family', async () => {
    const socket = await bound();
    await expect(UDPv6ClientSocketHandle.open({ socket })).rejects.toMatchObject({ code: 'EPROTOTYPE' });
    const handle = owned(await UDPv4ClientSocketHandle.open({ socket }));
    await handle.writeTo(handle.local(), 'a');
    const { data, from } = await handle.readFrom();
    expect([String(data), from.port]).toEqual(['a', socket.address().port]);
    await handle.close();
    await eventually(() => expect(() => socket.address()).toThrow());
  });

  it('needs a connected handle once it is connected', async () => {
    const [socket, peer] = [await bound(), await plainPeer()];
    socket.connect(peer.port, '127.0.0.1');
    await once(socket, 'connect');
    await expect(UDPv4ClientSocketHandle.open({ socket })).rejects.toMatchObject({ code: 'EISCONN' });
    const handle = owned(await ConnectedUDPv4ClientSocketHandle.open({ socket }));
    const [[data]] = await Promise.all([once(peer.socket, 'message'), handle.write('a')]);
    expect([String(data), handle.peer().port]).toEqual(['a', peer.port]);
  });

  it('is refused when it is closed', async () => {
    const socket = (await bound()).close();
    await expect(UDPv4ClientSocketHandle.open({ socket })).rejects.toMatchObject({ code: 'EINVAL' });
  });
});

it('holds a stream back that fills the handle in the tick in which it starts', async () => {
  const handle = owned(fromNodeStream(new PassThrough()));
  const chunk = Buffer.alloc(64 * 1024);
  let written = 0;
  const writing = (async () => {
    for (; written < 100; written++) await handle.write(chunk);
  })();
  // Streams in memory need no I/O, so whatever can move has moved after two turns.
  await new Promise((resolve) => setImmediate(setImmediate, resolve));
  expect(written).toBeLessThan(5);
  await Promise.all([writing, handle.readExactly(100 * chunk.length)]);
});
