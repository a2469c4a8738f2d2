// Generic code: each function says what it needs from a socket, and runs over any socket that offers it.
import type { Socket } from 'polysock';

export type Stream = Socket<'stream' | 'readable' | 'writable'>;
export type Mailbox = Socket<'datagram' | 'unconnected' | 'readable' | 'writable'>;

/** Sends everything back until the peer ends. Gives the number of bytes. */
export async function echo(stream: Stream): Promise<number> {
  let total = 0;
  for await (const chunk of stream) {
    await stream.write(chunk);
    total += chunk.length;
  }
  await stream.shutdownWrite();
  return total;
}

/** Answers each datagram in capitals until the socket is closed. Gives the number answered. */
export async function shout(mailbox: Mailbox): Promise<number> {
  let answered = 0;
  for await (const { data, from } of mailbox.datagrams()) {
    await mailbox.writeTo(from, data.toString().toUpperCase());
    answered++;
  }
  return answered;
}
