// Asks one DNS server for the addresses of a name: over UDP with retries, then over TCP if the reply was cut.
// Usage: dns <server:port> <name> [A|AAAA]
import { randomInt } from 'node:crypto';
import {
  ConnectedUDPClientSocketHandle,
  INetAddress,
  INetSocketAddress,
  lengthPrefixed,
  TCPClientSocketHandle,
} from 'polysock';

const TYPES = { A: 1, AAAA: 28 };
const CLASS_IN = 1;
const HEADER_BYTES = 12;
const FLAGS = { reply: 0x8000, truncated: 0x0200, recurse: 0x0100, code: 0x000f };
const TIMEOUT_MS = 1000;
const TRIES = 3;

const flagsOf = (message: Buffer): number => message.readUInt16BE(2);

function encodeQuery(name: string, type: number): Buffer {
  const labels = name.replace(/\.$/, '').split('.');
  if (!labels.every((label) => /^[\w-]{1,63}$/.test(label))) throw new Error('that is not a host name');
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt16BE(randomInt(0x10000), 0);
  header.writeUInt16BE(FLAGS.recurse, 2);
  header.writeUInt16BE(1, 4);
  const encoded = labels.flatMap((label) => [Buffer.of(label.length), Buffer.from(label)]);
  return Buffer.concat([header, ...encoded, Buffer.of(0, 0, type, 0, CLASS_IN)]);
}

function answers(query: Buffer, reply: Buffer | null): reply is Buffer {
  if (reply === null || reply.length < HEADER_BYTES) return false;
  return reply.readUInt16BE(0) === query.readUInt16BE(0) && (flagsOf(reply) & FLAGS.reply) !== 0;
}

/** A name ends with an empty label, or with a two-byte pointer to another name. */
function skipName(message: Buffer, at: number): number {
  const length = message.readUInt8(at);
  if (length === 0) return at + 1;
  return length >= 0xc0 ? at + 2 : skipName(message, at + 1 + length);
}

function* addressesIn(reply: Buffer, type: number): Generator<INetAddress> {
  const code = flagsOf(reply) & FLAGS.code;
  if (code !== 0) throw new Error(`the server answered with error code ${code}`);
  let at = HEADER_BYTES;
  for (let questions = reply.readUInt16BE(4); questions > 0; questions--) at = skipName(reply, at) + 4;
  for (let records = reply.readUInt16BE(6); records > 0; records--) {
    const record = skipName(reply, at);
    at = record + 10 + reply.readUInt16BE(record + 8);
    if (reply.readUInt16BE(record) === type) yield INetAddress.fromBytes(reply.subarray(record + 10, at));
  }
}

async function askOverUDP(server: INetSocketAddress, query: Buffer): Promise<Buffer> {
  await using udp = await ConnectedUDPClientSocketHandle.open({ connect: server });
  for (let attempt = 0; attempt < TRIES; attempt++) {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    await udp.write(query);
    try {
      for (;;) {
        const reply = await udp.read({ signal });
        if (answers(query, reply)) return reply;
      }
    } catch (error) {
      if (error !== signal.reason) throw error;
    }
  }
  throw new Error(`no reply from ${server}`);
}

async function askOverTCP(server: INetSocketAddress, query: Buffer): Promise<Buffer> {
  const signal = AbortSignal.timeout(TIMEOUT_MS * TRIES);
  const tcp = await TCPClientSocketHandle.open({ connect: server, signal });
  await using messages = lengthPrefixed(tcp, { lengthBytes: 2 });
  await messages.write(query, { signal });
  const reply = await messages.read({ signal });
  if (!answers(query, reply)) throw new Error(`no reply from ${server} over TCP`);
  return reply;
}

const [serverText, name, type = 'A'] = process.argv.slice(2);
if (serverText === undefined || name === undefined || (type !== 'A' && type !== 'AAAA')) {
  console.error('Usage: dns <server:port> <name> [A|AAAA]');
  process.exit(2);
}
try {
  const server = INetSocketAddress.parse(serverText);
  const query = encodeQuery(name, TYPES[type]);
  let reply = await askOverUDP(server, query);
  if (flagsOf(reply) & FLAGS.truncated) reply = await askOverTCP(server, query);
  for (const address of addressesIn(reply, TYPES[type])) console.log(String(address));
} catch (error) {
  console.error(`dns: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
