// Prints the packets of an interface or a capture file, and can save them. Exits with 2 on an error.
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { PacketSocketHandle } from 'polysock';
import {
  type CaptureRecord,
  CaptureWriter,
  DataPacket,
  EthernetPacket,
  IPv4Packet,
  IPv6Packet,
  linkTypes,
  type Packet,
  readCapture,
  TCPPacket,
  TruncatedPacketError,
  UDPPacket,
} from 'polysock/packets';

const USAGE = 'usage: sniffer (-i interface | -r file) [-c count] [-v] [-w file]';
const [ARPHRD_ETHER, ARPHRD_LOOPBACK] = [1, 772];
const [LINKTYPE_ETHERNET, LINKTYPE_RAW] = [1, 101];

async function* listen(name: string, signal: AbortSignal): AsyncGenerator<CaptureRecord> {
  await using socket = await PacketSocketHandle.open({ interface: name });
  console.error(`listening on ${name}`);
  for await (const { data, from } of socket.datagrams({ signal })) {
    const loopback = from.hardwareType === ARPHRD_LOOPBACK;
    // Loopback shows each frame twice: as it leaves, and as it arrives.
    if (loopback && from.packetType === 'outgoing') continue;
    // Other devices, such as TUN, are taken to carry bare IP.
    const linkType = loopback || from.hardwareType === ARPHRD_ETHER ? LINKTYPE_ETHERNET : LINKTYPE_RAW;
    const timeNs = BigInt(Math.round((performance.timeOrigin + performance.now()) * 1000)) * 1000n;
    const packet = (linkTypes.lookup(linkType) ?? DataPacket).view(data);
    yield { timeNs, wireSize: data.length, data, linkType, packet };
  }
}

/** The innermost addresses before the first transport layer, with its ports. */
function endpoints(layers: Packet[]): string {
  let [from, to] = ['?', '?'];
  try {
    for (const layer of layers) {
      if (layer.is(EthernetPacket) || layer.is(IPv4Packet))
        [from, to] = [`${layer.source}`, `${layer.destination}`];
      else if (layer.is(IPv6Packet)) [from, to] = [`[${layer.source}]`, `[${layer.destination}]`];
      else if (layer.is(UDPPacket) || layer.is(TCPPacket))
        return `${from}:${layer.sourcePort} > ${to}:${layer.destinationPort}`;
      // What an ICMP error quotes is not where it goes.
      else if (layer.typeName.startsWith('ICMP')) break;
    }
  } catch (error) {
    if (!(error instanceof TruncatedPacketError)) throw error;
    return `${from} > ${to} (truncated)`;
  }
  return `${from} > ${to}`;
}

function seconds(timeNs: bigint | undefined): string {
  if (timeNs === undefined) return '-';
  const digits = String(timeNs < 0n ? -timeNs : timeNs).padStart(10, '0');
  return `${timeNs < 0n ? '-' : ''}${digits.slice(0, -9)}.${digits.slice(-9)}`;
}

function summary({ timeNs, wireSize, packet }: CaptureRecord): string {
  const layers: Packet[] = [];
  for (let layer: Packet | undefined = packet; layer; layer = layer.next()) layers.push(layer);
  const names = layers.map(({ typeName }) => typeName.replace(/Packet$/, '')).join('/');
  return `${seconds(timeNs)} ${endpoints(layers)} ${names} ${wireSize} bytes`;
}

function sameFile(...paths: [string, string]): boolean {
  const [a, b] = paths.map((path) => statSync(path, { throwIfNoEntry: false }));
  return a !== undefined && a.ino === b?.ino && a.dev === b.dev;
}

// Ctrl-C and a closed pipe end the loop, so that the saved file is whole.
const stop = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort());
process.stdout.on('error', () => stop.abort());

try {
  const { values } = parseArgs({
    options: {
      interface: { type: 'string', short: 'i' },
      read: { type: 'string', short: 'r' },
      write: { type: 'string', short: 'w' },
      count: { type: 'string', short: 'c' },
      verbose: { type: 'boolean', short: 'v', default: false },
    },
  });
  const { interface: name, read, write, count, verbose } = values;
  const records = name ? listen(name, stop.signal) : read && readCapture(read === '-' ? process.stdin : read);
  if (!records || (name && read) || !/^[1-9]\d*$/.test(count ?? '1')) throw new Error(USAGE);
  if (read && write && sameFile(read, write)) throw new Error(`${write} is the file that is being read`);

  await using writer = write === undefined ? undefined : await CaptureWriter.open(write);
  let number = 0;
  for await (const record of records) {
    await writer?.write(record);
    const dump = verbose ? `${record.packet.dump()}\n` : '';
    if (!process.stdout.write(`${++number} ${summary(record)}\n${dump}`))
      await once(process.stdout, 'drain', { signal: stop.signal }).catch(() => stop.abort());
    if (number === Number(count) || stop.signal.aborted) break;
  }
} catch (error) {
  if (error !== stop.signal.reason) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 2;
  }
}
