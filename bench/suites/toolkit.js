export const cases = [
  {
    title: 'A message that no route takes',
    unit: '/s',
    ours: 'logging ourUnrouted',
    peers: [{ name: 'a disabled `pino` call', run: 'logging pinoDisabled', atLeast: 0.5 }],
  },
  {
    title: 'Lines to a file',
    unit: '/s',
    ours: 'logging ourFile',
    peers: [{ name: '`pino`', run: 'logging pinoFile', atLeast: 1 }],
  },
  {
    title: 'JSON lines to a file',
    unit: '/s',
    ours: 'logging ourJson',
    peers: [{ name: '`pino`', run: 'logging pinoFile', atLeast: 1 }],
  },
  {
    title: 'JSON lines with an error and its cause',
    unit: '/s',
    ours: 'logging ourErrors',
    peers: [{ name: '`pino`', run: 'logging pinoErrors', atLeast: 1 }],
  },
  {
    title: 'Time for a config file of 200,000 statements',
    unit: 'ms',
    ours: 'config parsing 200000',
    peers: [{ name: 'ourselves with 20,000', run: 'config parsing 20000' }],
  },
];
