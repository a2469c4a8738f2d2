// Both ends in one thread, so both count.
const dgram = (sizes, atLeast) => [
  { name: '`node:dgram`, tuned', run: `datagrams nodeUdp ${sizes}`, atLeast },
  { name: '`node:dgram`, plain', run: `datagrams nodeUdp ${sizes} plain` },
];

export const cases = [
  {
    title: 'Frames, `lengthPrefixed`',
    unit: '/s',
    ours: 'frames ours',
    peers: [{ name: 'a `Transform`', run: 'frames node', atLeast: 2 }],
  },
  {
    title: 'UDP bursts, node engine',
    unit: '/s',
    ours: 'datagrams ourUdp node equal',
    peers: dgram('equal', 0.95),
  },
  {
    title: 'UDP bursts, native, mixed sizes',
    unit: '/s',
    ours: 'datagrams ourUdp native mixed',
    peers: [
      ...dgram('mixed', 5),
      { name: '`udx-native`', run: 'datagrams udx mixed', atLeast: 1 },
      { name: 'C, `sendmmsg` and `recvmmsg`', run: 'datagrams c mixed' },
    ],
  },
  {
    title: 'UDP bursts, native, equal sizes',
    unit: '/s',
    ours: 'datagrams ourUdp native equal',
    peers: [...dgram('equal', 10), { name: 'C, with offload', run: 'datagrams c equal' }],
  },
  {
    title: 'Unix datagrams',
    unit: '/s',
    ours: 'datagrams ourUnix',
    peers: [
      { name: '`unix-dgram`', run: 'datagrams unixDgram', atLeast: 2 },
      { name: 'C, `sendmmsg` and `recvmmsg`', run: 'datagrams c unix' },
    ],
  },
  {
    title: 'Packet sockets',
    unit: '/s',
    privateNetwork: true,
    ours: 'datagrams ourPacket',
    peers: [{ name: 'C, `sendmmsg` and `recvmmsg`', run: 'datagrams c packet', atLeast: 0.5 }],
  },
];
