// Prints the packets of an interface or a capture file, and can save them. Exits with 2 on an error.
import { once } from 'node:events';
import { constants, openSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { parseArgs } from 'node:util';
import {
  type CaptureRecord,
  CaptureWriter,
  captureLive,
  EthernetPacket,
  IPv4Packet,
  IPv6Packet,
  type Packet,
  readCapture,
  TCPPacket,
  TruncatedPacketError,
  UDPPacket,
} from 'polysock/packets';

const USAGE = 'usage: sniffer (-i interface [-P] | -r file) [-c count] [-v | -q] [-w file] [expression]';

/**
 * Formats the source and destination: the innermost addresses before the first transport layer, and its
 * ports.
 */
function endpoints(layers: Packet[]): string {
  let [from, to] = ['?', '?'];
  try {
    for (const layer of layers) {
      if (layer.is(EthernetPacket) || layer.is(IPv4Packet))
        [from, to] = [`${layer.source}`, `${layer.destination}`];
      else if (layer.is(IPv6Packet)) [from, to] = [`[${layer.source}]`, `[${layer.destination}]`];
      else if (layer.is(UDPPacket) || layer.is(TCPPacket))
        return `${from}:${layer.sourcePort} > ${to}:${layer.destinationPort}`;
      // Stop at ICMP, because the packet that an error quotes has other addresses.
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

// Ctrl-C and a closed pipe end the loop instead of the process, so that the saved file is complete.
const stop = new AbortController();
const { signal } = stop;
for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort());
process.stdout.on('error', () => stop.abort());

async function print(number: number, record: CaptureRecord, verbose: boolean): Promise<void> {
  const dump = verbose ? `${record.packet.dump()}\n` : '';
  if (!process.stdout.write(`${number} ${summary(record)}\n${dump}`) && !signal.aborted)
    await once(process.stdout, 'drain', { signal }).catch(() => stop.abort());
}

function parseArguments() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      interface: { type: 'string', short: 'i' },
      promiscuous: { type: 'boolean', short: 'P', default: false },
      read: { type: 'string', short: 'r' },
      write: { type: 'string', short: 'w' },
      count: { type: 'string', short: 'c' },
      verbose: { type: 'boolean', short: 'v', default: false },
      quiet: { type: 'boolean', short: 'q', default: false },
    },
  });
  const { interface: name, read, write, count } = values;
  const filter = positionals.join(' ') || undefined;
  if (!name === !read || !/^[1-9]\d*$/.test(count ?? '1')) throw new Error(USAGE);
  if (read && write && sameFile(read, write)) throw new Error(`${write} is the file that is being read`);
  return { ...values, filter };
}

type Settings = ReturnType<typeof parseArguments>;

/** Prints and saves the records, and returns how many there were. */
async function handle(records: AsyncIterable<CaptureRecord>, settings: Settings, linkType?: number) {
  const { write, count, verbose, quiet } = settings;
  await using writer =
    write === undefined ? undefined : await CaptureWriter.open(write, { linkType, signal });
  const limit = Number(count);
  let number = 0;
  for await (const record of records) {
    number++;
    await writer?.write(record);
    if (!quiet) await print(number, record, verbose);
    if (number === limit) break;
  }
  return number;
}

async function listen(name: string, settings: Settings): Promise<void> {
  const { filter, promiscuous, write, count, quiet } = settings;
  await using capture = await captureLive({ interface: name, filter, promiscuous });
  // Closing, unlike aborting, still delivers the frames that are in the kernel's buffer.
  signal.addEventListener('abort', () => void capture.close());
  console.error(`listening on ${name}`);
  const onlySaving = quiet && write !== undefined && count === undefined;
  const number = await (onlySaving ? capture.save(write) : handle(capture, settings, capture.linkType));
  console.error(`${number} packets captured, ${capture.dropped} dropped`);
}

/** A FIFO is read through a socket, because a blocked file read cannot be cancelled. */
function inputOf(path: string): string | Readable {
  if (path === '-') return process.stdin;
  if (!statSync(path).isFIFO()) return path;
  return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
}

async function replay(path: string, settings: Settings): Promise<void> {
  const input = inputOf(path);
  try {
    await handle(readCapture(input, { filter: settings.filter, signal }), settings);
  } finally {
    // Idle input would keep the process alive.
    if (typeof input !== 'string') input.destroy();
  }
}

try {
  const settings = parseArguments();
  if (settings.interface) await listen(settings.interface, settings);
  else if (settings.read) await replay(settings.read, settings);
} catch (error) {
  if (error !== signal.reason) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 2;
  }
}
