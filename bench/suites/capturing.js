export const cases = [
  {
    title: 'Saved of a flood of 1,000,000 frames',
    unit: 'frames',
    ours: 'sniffing ours',
    privateNetwork: true,
    peers: [{ name: 'tcpdump', run: 'sniffing tcpdump', field: 'saved', atLeast: 1 }],
  },
  {
    title: 'CPU time to save that flood',
    unit: 'ms',
    ours: 'sniffing ours',
    privateNetwork: true,
    peers: [
      { name: 'tcpdump', run: 'sniffing tcpdump', field: 'ms', atMost: 2 },
      { name: 'ourselves, record by record', run: 'sniffing byRecord', field: 'ms' },
    ],
  },
];
