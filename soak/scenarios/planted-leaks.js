// Proves that the checks can fail: each case leaks on purpose, and passes only if that is noticed.
import { openSync } from 'node:fs';
import { MiB, measure } from '../harness/meter.js';
import { TCPv4ServerSocketHandle } from '../polysock.js';

const CONNECTIONS = 100_000;
const kept = [];

export const cases = [
  { name: 'one descriptor', mustFail: /descriptors did not come back/, leak: () => openSync('/dev/null') },
  {
    name: '16 bytes of heap, 100,000 times',
    mustFail: /heap grew/,
    leak: () => kept.push(Array(2 * CONNECTIONS).fill(0.5)),
  },
  {
    name: '4 bytes of buffer, 100,000 times',
    mustFail: /external grew/,
    leak: () => kept.push(Buffer.alloc(4 * CONNECTIONS)),
  },
  {
    name: '20 MiB off the heap',
    mustFail: /offHeap grew/,
    margins: { external: Number.POSITIVE_INFINITY },
    leak: () => kept.push(Buffer.alloc(20 * MiB, 1)),
  },
  {
    name: 'a socket left to the collector',
    mustFail: /POLYSOCK_UNCLOSED/,
    leak: () => TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' }),
  },
  { name: 'a promise that never settles', mustFail: /never settled/, leak: () => new Promise(() => {}) },
];

export function run({ leak, margins }) {
  return measure(async (times) => void (times && (await leak())), 1, { warmUp: 0, margins });
}
