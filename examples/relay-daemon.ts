// A one-way UDP relay, set up by a file and options, with a log, statistics and a console on loopback.
// Try `telnet 127.0.0.1 7070`, and there `relay/sockets`, `stats/rate/list` or `sys/log/self { route (); }`.
// SIGHUP reopens the log files, such as that of `--sys-log-file-target=relay.log`.
import {
  ConnectedUDPClientSocketHandle,
  INet4Address,
  type INetAddress,
  INetSocketAddress,
  UDPClientSocketHandle,
} from 'polysock';
import {
  type Arg,
  arg,
  CommandLine,
  ConfigBundle,
  ConfigFile,
  ConsoleError,
  consoleDir,
  Directory,
  execute,
  mountLog,
  mountStatistics,
  root,
  serveConsole,
} from 'polysock/console';
import { consoleTarget, defineArea, logger } from 'polysock/log';
import { ActiveSocketSource, connect, MonitorModule, PassiveSocketSink, run } from 'polysock/ppi';
import { SignalEvent, scheduler, TimerEvent } from 'polysock/scheduler';
import { Accumulator, Statistics } from 'polysock/stats';

const USAGE = `usage: relay-daemon [-c file] [-l listen-address:port] [-t target-address:port] [-p console-port]
Each console command is an option too: --relay-slice-ms=100 calls /relay/slice-ms 100. --help lists them.`;

const log = logger({ area: defineArea('relay') });
const directory = root.directory('relay', { doc: "The relay's settings and sockets." });
const rate = new Statistics();
const size = new Statistics();
let started = false;

/** A console variable that is fixed once the sockets are open. */
function setting<T>(name: string, doc: string, type: Arg<T>, initial: NoInfer<T>): () => T {
  let value = initial;
  const get = (): T => value;
  const set = (next: T): void => {
    if (started) throw new Error(`${name} can only be set at startup`);
    value = next;
  };
  directory.variable(name, { doc, type, get, set });
  return get;
}

const address = arg.address(INetSocketAddress);
const listen = setting(
  'listen',
  'Where datagrams arrive.',
  address,
  INetSocketAddress.parse('127.0.0.1:9000'),
);
const target = setting('target', 'Where they are sent.', arg.optional(address), undefined);
const consolePort = setting('console-port', "The console's TCP port, on loopback.", arg.uint16(), 7070);
const sliceMs = setting('slice-ms', 'The time slice of the statistics.', arg.int({ min: 10 }), 250);

async function configure(argv: readonly string[]): Promise<void> {
  const files = new Set<string>();
  const config = root.directory('config');
  config.command('file', { args: [arg.string()], run: ([path]) => void files.add(path) });
  const options = new CommandLine(argv, {
    short: {
      c: { option: '--config-file', takesValue: true },
      l: { option: '--relay-listen', takesValue: true },
      t: { option: '--relay-target', takesValue: true },
      p: { option: '--relay-console-port', takesValue: true },
    },
  });
  // The first pass only finds the config files. The second runs the files and then the options, so that the
  // options override them.
  await options.parse(config);
  await new ConfigBundle().add(...[...files].map((path) => new ConfigFile(path)), options).parse();
  config.unlink();
}

/**
 * A timer that adds the latest time slice to the statistics. If it fires late, it adds the missed slices too.
 */
function sampler(sizes: Accumulator): TimerEvent {
  const sliceNs = BigInt(sliceMs()) * 1_000_000n;
  let last = scheduler.now();
  const tick = (): void => {
    const slices = Number((scheduler.now() - last) / sliceNs);
    last += BigInt(slices) * sliceNs;
    rate.enter((1000 * sizes.cnt) / (slices * sliceMs()), slices);
    size.enter(sizes);
    size.enter({ cnt: 0 }, slices - 1);
    timer.timeout(last + sliceNs);
  };
  const timer = new TimerEvent('statistics', tick, last + sliceNs);
  return timer;
}

/**
 * Whether the address is this machine's own. It tries to bind and connect a socket there, and sends nothing.
 */
async function isOwn(host: INetSocketAddress): Promise<boolean> {
  const bind = new INetSocketAddress(host.address, 0, 'scope' in host ? host.scope : undefined);
  try {
    await using _probe = await ConnectedUDPClientSocketHandle.open({ bind, connect: host });
    return true;
  } catch {
    return false;
  }
}

/** Whether datagrams sent to `to` would arrive at a socket bound to `local`, and so be relayed for ever. */
async function arrivesAt(local: INetSocketAddress, to: INetSocketAddress): Promise<boolean> {
  if (local.port !== to.port) return false;
  const [here, there] = [unmapped(local.address), unmapped(to.address)];
  if (!here.isUnspecified) return here.equals(there);
  // 0.0.0.0 stands for all of the machine's IPv4 addresses, and :: for those of both families.
  if (here instanceof INet4Address && !(there instanceof INet4Address)) return false;
  return isOwn(to);
}

function unmapped(host: INetAddress): INetAddress {
  return host instanceof INet4Address ? host : (host.toIPv4() ?? host);
}

/** For log rotation. A file that cannot be opened again stays in use. */
async function reopenLogs(): Promise<void> {
  for (const node of mountLog().children) {
    if (!(node instanceof Directory && node.hasChild('reopen'))) continue;
    const { error } = await execute('reopen;', { root: node });
    if (error !== undefined) log.important(`cannot reopen ${node.name}: ${error.reason}`);
  }
  log.message('SIGHUP: done reopening the log files');
}

async function relay(to: INetSocketAddress): Promise<void> {
  started = true;
  await using inbound = await UDPClientSocketHandle.open({ bind: listen() });
  await using outbound = await ConnectedUDPClientSocketHandle.open({ connect: to });
  // Check the peer rather than `to`, because the system turns a target of 0.0.0.0 into one of its own
  // addresses.
  if (await arrivesAt(inbound.local(), outbound.peer()))
    throw new Error(`the target is the listening address: ${to} leads back to ${inbound.local()}`);

  const sizes = new Accumulator();
  using source = new ActiveSocketSource(inbound);
  using monitor = new MonitorModule((packet) => sizes.add(packet.size));
  using sink = new PassiveSocketSink(outbound);
  connect(source, monitor);
  connect(monitor, sink);

  const counters = (): string =>
    `${source.received} received, ${sink.sent} sent, ${sink.dropped} dropped, ${sink.failed} failed`;
  directory.command('counters', { doc: 'Counts the datagrams.', run: counters });
  directory.command('sockets', {
    doc: 'Shows the state of both sockets.',
    run: () => ({ inbound: inbound.state(), outbound: outbound.state() }),
  });

  const stop = (signal: string): void => {
    log.important(`stopping on ${signal}`);
    scheduler.terminate();
  };
  using _interrupt = new SignalEvent('interrupt', 'SIGINT', stop);
  using _terminate = new SignalEvent('terminate', 'SIGTERM', stop);
  using _hangup = new SignalEvent('hangup', 'SIGHUP', reopenLogs);
  await using server = await serveConsole({
    port: consolePort(),
    name: 'relay',
    welcome: 'Try "lr" or "help".',
  });
  using _sampler = sampler(sizes);

  log.message(`relaying ${inbound.local()} to ${to}, console on ${server.local()}`);
  await run();
  log.message(counters);
}

async function main(argv: readonly string[]): Promise<void> {
  if (argv.includes('--help')) console.log(`${USAGE}\n`);
  // Messages go to standard output by default only until some target gets a rule. Give it a rule of its own,
  // or it would fall silent as soon as a console client added one.
  consoleTarget.route();
  mountLog();
  consoleDir();
  const stats = root.directory('stats', { doc: 'Datagrams a second, and their sizes in bytes.' });
  mountStatistics(stats, 'rate', rate);
  mountStatistics(stats, 'size', size);

  // Asking for help must not depend on the files, or set anything up.
  await configure(argv.includes('--help') ? ['--help'] : argv);
  const to = target();
  if (to === undefined) throw new Error(`no target is set\n${USAGE}`);
  await relay(to);
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof ConsoleError && error.code === 'ERR_CONSOLE_HELP')) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 2;
  }
}
