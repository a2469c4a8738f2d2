// Less is better in all of these.
export const cases = [
  {
    title: 'Memory for each of 10,000 idle connections',
    unit: 'bytes',
    ours: 'idle-connections memory ours',
    peers: [
      { name: '`net.Socket`, resident', run: 'idle-connections memory node', field: 'resident', atMost: 1 },
      { name: '`net.Socket`, JavaScript heap alone', run: 'idle-connections memory node', field: 'heap' },
    ],
  },
  {
    title: 'Round-trip latency',
    unit: 'µs',
    ours: 'round-trip latency ours',
    peers: [
      { name: '`node:net`, median', run: 'round-trip latency node', field: 'median' },
      { name: '`node:net`, 99th percentile', run: 'round-trip latency node', field: 'p99' },
    ],
  },
  {
    title: 'A message on each of 5,000 connections',
    unit: 'µs',
    ours: 'scaling connections 5000',
    peers: [{ name: 'ourselves with 500', run: 'scaling connections 500' }],
  },
  {
    title: 'Each of 100,000 queued operations',
    unit: 'µs',
    ours: 'scaling operations 100000',
    peers: [{ name: 'ourselves with 10,000', run: 'scaling operations 10000' }],
  },
  {
    title: 'Importing `polysock`',
    unit: 'ms',
    ours: 'startup importing polysock',
    // The target is half of the 9.4× that version 0.1.0 took.
    peers: [
      { name: '`node:net` and `node:dgram`', run: 'startup importing node:net node:dgram', atMost: 4.7 },
    ],
  },
  ...[
    ['5.9', 'typescript-5.9'],
    ['7', 'typescript'],
  ].map(([version, compiler]) => ({
    title: `200 uses of handle types, TypeScript ${version}`,
    unit: 'ms',
    ours: `startup compiling ours ${compiler}`,
    peers: [{ name: '200 uses of `net.Socket`', run: `startup compiling node ${compiler}` }],
  })),
];
