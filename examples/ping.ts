// ping over IPv4 or IPv6. Exits with 0 if any reply came, 1 if none did, and 2 on an error.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import {
  PingV4ClientSocketHandle,
  PingV6ClientSocketHandle,
  RawV4ClientSocketHandle,
  RawV6ClientSocketHandle,
  SocketError,
} from 'polysock';

const USAGE = 'usage: ping [-6] [-c count] [-i interval in seconds] [-W timeout in seconds] host';

function checksum(bytes: Buffer): number {
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 2) sum += bytes.readUInt16BE(at);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}

/** Opens a ping socket, which needs no root. If the system does not allow one, it opens a raw socket. */
async function openSocket(v6: boolean) {
  try {
    return {
      raw: false,
      handle: await (v6 ? PingV6ClientSocketHandle.open() : PingV4ClientSocketHandle.open()),
    };
  } catch (error) {
    if (!(error instanceof SocketError) || !['EACCES', 'EPROTONOSUPPORT'].includes(error.code)) throw error;
    const opening = v6
      ? RawV6ClientSocketHandle.open({ ipProtocol: 58 })
      : RawV4ClientSocketHandle.open({ ipProtocol: 1 });
    return { raw: true, handle: await opening };
  }
}

async function ping(host: string, v6: boolean, count: number, intervalMs: number, timeoutMs: number) {
  const { raw, handle } = await openSocket(v6);
  await using socket = handle;
  const rawV4 = raw && !v6;
  const [requestType, replyType] = v6 ? [128, 129] : [8, 0];
  let received = 0;
  for (let sequence = 1; sequence <= count; sequence++) {
    if (sequence > 1) await sleep(intervalMs);
    // A raw socket sees all ICMP. The random payload tells our replies from the rest.
    const request = randomBytes(64).fill(0, 0, 4);
    request.writeUInt8(requestType, 0);
    request.writeUInt16BE(sequence & 0xffff, 6);
    // Only raw IPv4 needs the checksum from us. On the other sockets, the kernel fills it in.
    if (rawV4) request.writeUInt16BE(checksum(request), 2);
    const signal = AbortSignal.timeout(timeoutMs);
    const start = performance.now();
    await socket.writeTo(host, request);
    try {
      for await (const { data, from } of socket.datagrams({ signal })) {
        // Only raw IPv4 delivers the IP header.
        const reply = rawV4 ? data.subarray((data.readUInt8(0) & 0x0f) * 4) : data;
        // Compare from byte 6 on, because a ping socket replaces the identifier in bytes 4 and 5.
        if (reply[0] !== replyType || !reply.subarray(6).equals(request.subarray(6))) continue;
        const time = (performance.now() - start).toFixed(2);
        console.log(`${reply.length} bytes from ${from.address}: seq=${sequence} time=${time} ms`);
        received++;
        break;
      }
    } catch (error) {
      if (error !== signal.reason) throw error;
      console.log(`no reply: seq=${sequence}`);
    }
  }
  console.log(`${count} sent, ${received} received`);
  return received;
}

try {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      ipv6: { type: 'boolean', short: '6', default: false },
      count: { type: 'string', short: 'c', default: '4' },
      interval: { type: 'string', short: 'i', default: '1' },
      timeout: { type: 'string', short: 'W', default: '1' },
    },
  });
  const [host, ...extra] = positionals;
  const count = Number(values.count);
  const intervalMs = Number(values.interval) * 1000;
  const timeoutMs = Math.ceil(Number(values.timeout) * 1000);
  const valid = Number.isInteger(count) && count > 0 && intervalMs >= 0 && timeoutMs > 0;
  if (host === undefined || extra.length > 0 || !valid) throw new Error(USAGE);
  const received = await ping(host, values.ipv6 || host.includes(':'), count, intervalMs, timeoutMs);
  process.exitCode = received > 0 ? 0 : 1;
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 2;
}
