// traceroute over UDP, with no privileges. Exits with 0 if the host was reached, 1 if not, and 2 on an error.
import { lookup } from 'node:dns/promises';
import { parseArgs } from 'node:util';
import { type DatagramErrorReport, INetSocketAddress, UDPClientSocketHandle } from 'polysock';

const USAGE = 'usage: traceroute [-m most hops] [-W timeout in seconds] host';
/** The traditional first port of traceroute. Nothing is expected to listen on it or on those just above. */
const FIRST_PORT = 33434;

async function probe(socket: UDPClientSocketHandle, to: INetSocketAddress, ttl: number, timeoutMs: number) {
  const signal = AbortSignal.timeout(timeoutMs);
  await socket.writeTo(to, socket.protocol.withInfo('probe', { ttl }));
  try {
    for (;;) {
      const report = await socket.protocol.readError({ signal });
      // Each probe goes to its own port, so a late answer to an earlier probe is not mistaken for this one's.
      if (report.to.port === to.port) return report;
    }
  } catch (error) {
    if (error !== signal.reason) throw error;
    return undefined;
  }
}

/** Whether the error is "time exceeded", which is type 11 in ICMP and type 3 in ICMPv6. */
function ranOutOfHops({ reporter, icmpType }: DatagramErrorReport): boolean {
  return icmpType === (reporter.toBytes().length === 4 ? 11 : 3);
}

async function trace(host: string, maxHops: number, timeoutMs: number): Promise<boolean> {
  const { address } = await lookup(host);
  await using socket = await UDPClientSocketHandle.open();
  socket.protocol.receiveErrors = true;
  for (let ttl = 1; ttl <= maxHops; ttl++) {
    const start = performance.now();
    const report = await probe(socket, new INetSocketAddress(address, FIRST_PORT + ttl), ttl, timeoutMs);
    if (report === undefined) {
      console.log(`${ttl} *`);
      continue;
    }
    const reached = report.code === 'ECONNREFUSED';
    const blocked = !reached && !ranOutOfHops(report);
    const time = (performance.now() - start).toFixed(2);
    console.log(`${ttl} ${report.reporter} ${time} ms${blocked ? ` ${report.code}` : ''}`);
    if (reached || blocked) return reached;
  }
  return false;
}

try {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      hops: { type: 'string', short: 'm', default: '30' },
      timeout: { type: 'string', short: 'W', default: '1' },
    },
  });
  const [host, ...extra] = positionals;
  const maxHops = Number(values.hops);
  const timeoutMs = Math.ceil(Number(values.timeout) * 1000);
  const valid = Number.isInteger(maxHops) && maxHops > 0 && maxHops <= 255 && timeoutMs > 0;
  if (host === undefined || extra.length > 0 || !valid) throw new Error(USAGE);
  process.exitCode = (await trace(host, maxHops, timeoutMs)) ? 0 : 1;
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 2;
}
