// A proxy on one core, between iperf3's two ends on another.
const row = (title, streams) => ({
  title,
  unit: 'MB/s',
  ours: `iperf through relay ${streams}`,
  peers: [{ name: '`node:net`, `pipe()`', run: `iperf through pipe ${streams}`, atLeast: 1.6 }],
});

export const cases = [row('`relay`, 1 stream', 1), row('`relay`, 8 streams', 8)];
