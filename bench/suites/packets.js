export const cases = [
  {
    title: 'Addresses and ports from frames',
    unit: '/s',
    ours: 'parsing ours',
    peers: [
      { name: '`binary-parser`, addresses as numbers', run: 'parsing binaryParser numbers', atLeast: 1.5 },
      { name: '`binary-parser`, with our address objects', run: 'parsing binaryParser objects' },
    ],
  },
  {
    title: 'Records of a 100 MB capture',
    unit: '/s',
    ours: 'captures ours 100',
    peers: [{ name: '`pcap-parser`', run: 'captures pcapParser 100', field: 'rate', atLeast: 1 }],
  },
  {
    title: 'Time for a 500 MB capture',
    unit: 'ms',
    ours: 'captures ours 500',
    peers: [{ name: 'ourselves with 50 MB', run: 'captures ours 50', field: 'ms' }],
  },
  {
    title: 'Peak memory for a 500 MB capture',
    unit: 'bytes',
    ours: 'captures ours 500',
    peers: [{ name: 'ourselves with 50 MB', run: 'captures ours 50', field: 'peakRss' }],
  },
];
