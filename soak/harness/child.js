// The process of one case. It never calls `process.exit`: whatever keeps it alive is a failure.
import assert from 'node:assert/strict';
import { writeSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { TCPv4ServerSocketHandle } from '../polysock.js';
import { figures, openDescriptors } from './meter.js';
import { ip, isolated } from './namespace.js';

const [scenario, index, scale] = process.argv.slice(2);
const { cases, run } = await import(`../scenarios/${scenario}.js`);
process.on('exit', () => writeSync(1, JSON.stringify(figures)));

if (isolated) ip('link set lo up');
// libuv opens a spare descriptor with its first stream.
await (await TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' })).close();
// Newer Nodes read the root certificates in the background. This waits for that.
createSecureContext();
const atStart = openDescriptors();
await run(cases[index], (count) => Math.ceil(count * scale));
assert.ok(figures.readings, 'the case measured nothing');
assert.equal(openDescriptors(), atStart, 'descriptors outlived the case');
