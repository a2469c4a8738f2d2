import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, vi } from 'vitest';
import { nodeAddressText, nodeListenOptions, owned } from './stream-pairs.ts';
import { runScript } from './subprocess.ts';

export const KiB = 1024;
export const MiB = 1024 * KiB;
export const CLOSED = { code: 'ERR_SOCKET_CLOSED' };
export const BROKEN = { code: expect.stringMatching(/^(ECONNRESET|EPIPE)$/) };
export const onLinux = process.platform === 'linux';

/** Bytes with a prime period, so that a lost, repeated or misplaced chunk shows. */
export function pattern(length, offset = 0) {
  return Buffer.alloc(length, Buffer.from(Array.from({ length: 251 }, (_, i) => i + offset)));
}

let floodBytes: Buffer | undefined;

/** More than the kernel buffers of a connection hold: writing it waits until the peer reads. */
export function flood() {
  floodBytes ??= pattern(16 * MiB);
  return floodBytes;
}

/** `toEqual` takes seconds on large buffers. */
export function expectBytes(actual, expected) {
  expect(actual.length).toBe(expected.length);
  expect(Buffer.compare(actual, expected), 'the bytes differ').toBe(0);
}

export async function readAll(source) {
  const chunks = [];
  for await (const chunk of source) chunks.push(chunk);
  return Buffer.concat(chunks);
}

export async function readText(socket, length?) {
  return String(await (length === undefined ? readAll(socket) : socket.readExactly(length)));
}

/** Why a promise rejected. It never rejects itself, so it can be taken early and awaited later. */
export function failure(promise) {
  return promise.then(
    () => 'it did not reject',
    (reason) => reason,
  );
}

/** What a function threw. */
export function thrown(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  return 'it did not throw';
}

/** Lets the event loop poll a few times. */
export async function turns(count = 5) {
  for (let i = 0; i < count; i++) await setImmediate();
}

export function isPending(promise) {
  const settled = () => false;
  return Promise.race([promise.then(settled, settled), turns().then(() => true)]);
}

/** Waits for a state that has no event. */
export function until(condition) {
  return vi.waitUntil(condition, { interval: 1, timeout: 10_000 });
}

/** Sends the data and waits until the receiver holds all of it. */
export async function deliver(sender, receiver, data) {
  const expected = receiver.available() + Buffer.byteLength(data);
  await sender.write(data);
  await until(() => receiver.available() >= expected);
}

/** Sends data to a read that waits for more. Such bytes are spoken for, so `available()` omits them. */
export async function feed(sender, data) {
  await sender.write(data);
  await turns();
}

/** The kernel accepts a write or two before it learns that the peer has gone. */
export async function writeUntilFailure(socket) {
  for (let i = 0; i < 10_000; i++) {
    await socket.write('x');
    await turns(1);
  }
}

/** Runs a script that must exit cleanly and in silence, and gives the lines that it printed. */
export async function outputOf(source, options?) {
  const { code, stdout, stderr } = await runScript(source, options);
  expect({ code, stderr }, stdout).toEqual({ code: 0, stderr: '' });
  return stdout.split('\n').slice(0, -1);
}

/** A listener whose backlog is full until `resume()`. Node always accepts, so its thread is blocked. */
export async function stalledListener(kind) {
  const gate = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(
    `const { parentPort, workerData: { gate, options } } = require('node:worker_threads');
     const server = require('node:net').createServer((socket) => socket.on('error', () => {}).end('hello'));
     server.listen({ ...options, backlog: 1 }, () => {
       parentPort.postMessage(server.address());
       Atomics.wait(gate, 0, 0);
     });`,
    { eval: true, execArgv: [], workerData: { gate, options: nodeListenOptions(kind.freshAddress()) } },
  );
  onTestFinished(async () => void (await worker.terminate()));
  const address = nodeAddressText((await once(worker, 'message'))[0]);
  // Linux queues one client more than the backlog.
  for (let i = 0; i < 2; i++) owned(await kind.Client.open({ connect: address }));
  return {
    address,
    resume() {
      Atomics.store(gate, 0, 1);
      Atomics.notify(gate, 0);
    },
  };
}
