// Servers on one core, under load from a C client on another.
import { inPrivateNetwork } from '../harness/placement.js';

export const chart = 'performance.svg';
export const showsBusyCores = true;

/** `load` is the transport, the client and its arguments. A peer is its name, its server and our target. */
const row = (title, load, ours, peers, more) => ({
  title,
  unit: '/s',
  ours: `load listening ${ours} ${load}`,
  peers: peers.map(([name, server, atLeast]) => ({
    name,
    run: `load listening ${server} ${load}`,
    field: 'rate',
    atLeast,
  })),
  ...more,
});

const tcpPeers = (atLeast) => [
  ['`node:net`', 'node:echo', atLeast],
  ['`Bun.listen`', 'bun:echo'],
  ['`Deno.listen`', 'deno:echo'],
  ['C on epoll', 'c:tcp-echo'],
];
const tcp = (title, load, atLeast, more) =>
  row(title, `tcp ${load}`, 'polysock:echo', tcpPeers(atLeast), more);
const tls = (title, load, atLeast, more) =>
  row(title, `tls ${load}`, 'polysock:echo', [['`node:tls`', 'node:echo', atLeast]], more);
const bulk = (title, transport, peer, atLeast) =>
  row(title, `${transport} bulk`, 'polysock:iterate', [[peer, 'node:iterate', atLeast]], { unit: 'MB/s' });

const dgram = (atLeast) => ['`node:dgram`', 'node:udpEcho', atLeast];
const batchedC = ['C, batched', 'c:udp-echo', 0.9];

/** Where it can be had, it keeps a flood of TIME_WAIT from the other variants and the rest of the machine. */
const isolated = { privateNetwork: inPrivateNetwork.length > 0 };

export const cases = [
  tcp('TCP echo, 1 connection', 'echo 1 64', 1),
  tcp('TCP echo, 100 connections', 'echo 100 64', 1.7),
  tcp('TCP echo, 1,000 connections', 'echo 1000 64', 1.7),
  tcp('TCP echo of 16 KB, 100 connections', 'echo 100 16384', 1.5),
  row('Binding off: echo, 100 connections', 'tcp echo 100 64', 'unbound:echo', tcpPeers(0.85).slice(0, 1)),
  row('`serve` with an idle timeout: echo, 100 connections', 'tcp echo 100 64', 'polysock:served', [
    ['our own plain loop', 'polysock:echo', 0.95],
  ]),
  tcp('TCP connect, echo, close', 'visits close', 1.9, isolated),
  tcp('TCP connect, echo, reset', 'visits reset', 1.5, isolated),
  {
    title: 'TCP bulk, `readInto`',
    unit: 'MB/s',
    ours: 'load connecting polysock:readInto',
    peers: [
      { name: '`node:net`, raw `onread`', run: 'load connecting node:onread', field: 'rate', atLeast: 1 },
    ],
  },
  bulk('TCP bulk, `for await`', 'tcp', '`node:net`, `for await`', 1.2),
  tls('TLS echo, 1 connection', 'echo 1 64', 0.9),
  tls('TLS echo, 100 connections', 'echo 100 64', 0.9),
  bulk('TLS bulk, `for await`', 'tls', '`node:tls`, `for await`', 0.95),
  tls('TLS handshake, echo, close', 'visits close', 0.95, isolated),
  row('UDP echo, one at a time', 'udp datagrams equal', 'polysock:udpEcho', [dgram(1.5)]),
  row('UDP echo in bursts, mixed sizes', 'udp datagrams mixed', 'polysock:udpEchoMany', [batchedC, dgram()]),
  row('UDP echo in bursts, equal sizes', 'udp datagrams offload', 'polysock:udpEchoMany', [
    batchedC,
    ['C, batched, with offload', 'c:udp-echo:offload'],
    dgram(),
  ]),
];
