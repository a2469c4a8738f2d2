// `node:http` on one core, under wrk on another.
import { inPrivateNetwork } from '../harness/placement.js';

const row = (title, connection, atLeast) => ({
  title,
  unit: '/s',
  ours: `wrk against attached ${connection}`,
  peers: [{ name: 'its own `listen`', run: `wrk against own ${connection}`, atLeast }],
  privateNetwork: inPrivateNetwork.length > 0,
});

export const cases = [
  row('`attachServer`, 100 connections', 'keep-alive', 0.95),
  row('`attachServer`, a connection for each request', 'close'),
];
