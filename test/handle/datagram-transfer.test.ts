import {
  ConnectedUDPv4ClientSocketHandle,
  delimited,
  lengthPrefixed,
  memoryStreamPair,
  TCPv4ClientSocketHandle,
  TCPv4ServerSocketHandle,
  UDPv4ClientSocketHandle,
} from 'polysock';
import { describe, expect, it, onTestFinished } from 'vitest';
import { open } from '../support/cleanup.ts';

/** Node 20 copies memory that may not be transferred, and later versions refuse. */
function transfer({ buffer }: Buffer): void {
  try {
    structuredClone(buffer, { transfer: [buffer as ArrayBuffer] });
  } catch (error) {
    expect(error).toMatchObject({ name: 'DataCloneError' });
  }
}

const messages = (size: number) => Array.from({ length: 9 }, (_, at) => Buffer.alloc(size, 65 + at));

/** Transfers each result as soon as it is read, while the later ones are still queued. */
async function expectIntact(read: () => Promise<Buffer>, sent: Buffer[]): Promise<void> {
  for (const expected of sent) {
    const data = await read();
    expect(data.equals(expected)).toBe(true);
    transfer(data);
  }
}

describe.for([100, 1200, 5000])('transferring a result of %i bytes harms no other', (size) => {
  const sent = messages(size);

  describe.for([undefined, 'node'])('on engine %s', (engine) => {
    async function connection() {
      const server = await open(TCPv4ServerSocketHandle, { bind: '127.0.0.1:0', engine });
      const writer = await open(TCPv4ClientSocketHandle, { connect: server.local(), engine });
      const reader = await server.accept();
      onTestFinished(() => reader.terminate());
      return [writer, reader];
    }

    it('datagram', async () => {
      const reader = await open(UDPv4ClientSocketHandle, { bind: '127.0.0.1:0', engine });
      const writer = await open(ConnectedUDPv4ClientSocketHandle, { connect: reader.local(), engine });
      await writer.writeMany(sent);
      await expectIntact(() => reader.read(), sent);
    });

    it.for([lengthPrefixed, delimited])('frame of %o', async (framed) => {
      const [writer, reader] = (await connection()).map((handle) => framed(handle));
      onTestFinished(() => [writer, reader].forEach((end) => void end.terminate()));
      await Promise.all([writer.writeMany(sent), expectIntact(() => reader.read(), sent)]);
    });

    it('piece of a stream, even after an empty one', async () => {
      const [writer, reader] = await connection();
      transfer(await reader.readExactly(0));
      const line = reader.readUntil('\n');
      await writer.write('\n');
      await line;
      await Promise.all([writer.writeMany(sent), expectIntact(() => reader.readExactly(size), sent)]);
    });
  });

  it('chunk of an in-memory stream', async () => {
    const [writer, reader] = memoryStreamPair({ chunkSize: size });
    onTestFinished(() => [writer, reader].forEach((end) => void end.terminate()));
    await Promise.all([writer.write(Buffer.concat(sent)), expectIntact(() => reader.read(), sent)]);
  });
});
