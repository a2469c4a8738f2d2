// Other people's code on our sockets.
export const cases = [
  {
    title: '`node:http` through `attachServer`',
    unit: '/s',
    ours: 'wrk against attached',
    peers: [{ name: 'the same server, listening itself', run: 'wrk against own', atLeast: 0.95 }],
  },
];
