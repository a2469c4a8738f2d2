import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { type Binding, requireBinding } from '../../../dist/engine/binding/binding.js';
import { describeWithBinding } from '../../support/binding.ts';
import { openDescriptors } from '../../support/descriptors.ts';

const bytes = (length: number) => new Uint8Array(length);
const NO_FD = 2 ** 30;
const [EBADF, EFAULT, EINVAL, ENOTTY] = [-9, -14, -22, -25];

/** Arguments that pass the checks, then values just out of range, by position. */
const CALLS: Record<
  Exclude<keyof Binding, 'onReady' | 'openTun' | 'pipe'>,
  [unknown[], Record<number, unknown[]>?]
> = {
  own: [[NO_FD]],
  adopt: [[NO_FD]],
  duplicate: [[NO_FD]],
  ownFile: [[NO_FD, bytes(1)], { 1: [bytes(0)] }],
  disown: [[NO_FD]],
  close: [[NO_FD]],
  watch: [[NO_FD, 1], { 1: [-1, 256] }],
  socket: [[65_535, 1, 0], { 1: [0, 16], 2: [-1] }],
  socketpair: [[65_535, 1, 0, new Int32Array(2)], { 3: [new Int32Array(1), new Int32Array(3), bytes(8)] }],
  bind: [[NO_FD, bytes(16)], { 1: [bytes(1), bytes(129)] }],
  connect: [[NO_FD, bytes(16)], { 1: [bytes(1), bytes(129)] }],
  listen: [[NO_FD, 1], { 1: [-1] }],
  accept: [[NO_FD]],
  shutdown: [[NO_FD]],
  getsockname: [[NO_FD, bytes(128)], { 1: [bytes(127)] }],
  getpeername: [[NO_FD, bytes(128)], { 1: [bytes(127)] }],
  getsockopt: [[NO_FD, 1, 2, bytes(4)], { 3: [bytes(0), bytes(4097)] }],
  setsockopt: [[NO_FD, 1, 2, bytes(4)], { 3: [bytes(4097)] }],
  attachFilter: [[NO_FD, bytes(8)], { 1: [bytes(7), bytes(8 * 4097)] }],
  ioctl: [[NO_FD, 0x541b, bytes(40)], { 2: [bytes(31)] }],
  mapRing: [[NO_FD, 4096, 1, 1], { 1: [4095, 2 ** 20 + 1], 2: [0, 4097], 3: [0, 65_536] }],
  takeBlock: [[NO_FD, bytes(1)]],
  discardError: [[NO_FD]],
  spliceIn: [[NO_FD, NO_FD, 1], { 1: [-1], 2: [0] }],
  spliceOut: [[NO_FD, NO_FD, 1], { 1: [-1], 2: [0] }],
  sendfile: [[NO_FD, NO_FD, 2 ** 40, 1], { 1: [-1], 2: [-1, 2 ** 53], 3: [0] }],
  probeFile: [[NO_FD, 2 ** 40], { 1: [-1, 2 ** 53] }],
  read: [[NO_FD, bytes(1)]],
  write: [[NO_FD, bytes(1)]],
  peek: [[NO_FD, bytes(1)]],
  recv: [[NO_FD, bytes(1)]],
  send: [[NO_FD, bytes(1)]],
  sendto: [[NO_FD, bytes(1), bytes(16)], { 2: [bytes(1), bytes(129)] }],
  sendUrgent: [[NO_FD, 1], { 1: [-1, 256] }],
  recvUrgent: [[NO_FD]],
  sendList: [
    [NO_FD, [bytes(1)]],
    { 1: [Array(1025).fill(bytes(1)), [bytes(1), new Int32Array(1)], Array(1)] },
  ],
  receiveErrors: [
    [NO_FD, 1, new Int32Array(10), bytes(1), bytes(1)],
    { 1: [0, 2, 65], 2: [new Int32Array(9)] },
  ],
  recvmmsg: [
    [NO_FD, 1, new Int32Array(10), bytes(1), bytes(1), 0],
    { 1: [0, 2, 65], 5: [2], 2: [new Int32Array(9)] },
  ],
  sendmmsg: [
    [NO_FD, 1, new Int32Array(10), bytes(1), bytes(1), 0],
    { 1: [0, 2, 65], 5: [2], 2: [new Int32Array(9)] },
  ],
};
const NEVER = [
  undefined,
  null,
  '1',
  1n,
  1.5,
  Number.NaN,
  2 ** 31,
  {},
  [1],
  new ArrayBuffer(128),
  new Float64Array(16),
];

const binding = () => requireBinding('test');

function owned(fd: number): number {
  expect(fd).toBeGreaterThan(2);
  onTestFinished(() => void binding().close(fd));
  return fd;
}

function pair(): [number, number] {
  const ends = new Int32Array(2);
  binding().socketpair(1, 2, 0, ends);
  return Array.from(ends, owned) as [number, number];
}

describeWithBinding("the binding's functions", () => {
  it('are all in the table', () => {
    expect(Object.keys(binding()).sort()).toEqual(
      [...Object.keys(CALLS), 'onReady', 'openTun', 'pipe'].sort(),
    );
    expect(binding().onReady(1 as never, new Int32Array(256))).toBe(EINVAL);
  });

  it.each(Object.entries(CALLS))('%s refuses wrong arguments', (name, [good, edges]) => {
    const call = binding()[name as keyof Binding] as (...values: unknown[]) => number;
    const before = openDescriptors();
    expect(call(...good)).toBeLessThan(0);
    expect(() => call()).toThrow(TypeError);
    for (const index of good.keys()) {
      // An offset in a file is the one argument that may need more than 32 bits.
      const never = NEVER.filter((wrong) => wrong !== 2 ** 31 || good[index] !== 2 ** 40);
      for (const wrong of [...never, ...(index === 0 ? [-1] : []), ...(edges?.[index] ?? [])])
        expect(() => call(...good.map((value, at) => (at === index ? wrong : value)))).toThrow(TypeError);
    }
    expect(openDescriptors()).toBe(before);
  });

  it.each(['recvmmsg', 'sendmmsg'] as const)('%s refuses a span outside its buffer', (name) => {
    const [fd] = pair();
    for (const column of [0, 2, 4]) {
      for (const span of [
        [0, 9],
        [8, 1],
        [-1, 1],
        [0, -1],
        [2 ** 31 - 1, 2 ** 31 - 1],
      ]) {
        const rows = new Int32Array(10);
        rows.set(span, column);
        expect(binding()[name](fd, 1, rows, bytes(8), bytes(8), 0)).toBe(EFAULT);
      }
    }
  });

  it('pipe refuses wrong arguments, and makes two ends', () => {
    const ends = new Int32Array(2);
    for (const wrong of [...NEVER, 0, new Int32Array(1), bytes(8)]) {
      expect(() => binding().pipe(wrong as never, ends)).toThrow(TypeError);
      expect(() => binding().pipe(4096, wrong as never)).toThrow(TypeError);
    }
    expect(binding().pipe(4096, ends)).toBe(0);
    const [readEnd, writeEnd] = Array.from(ends, owned) as [number, number];
    expect([binding().write(writeEnd, bytes(3)), binding().read(readEnd, bytes(8))]).toEqual([3, 3]);
  });

  it('write only inside a view', () => {
    const [a, b] = pair();
    const whole = bytes(6);
    binding().write(a, bytes(10).fill(7));
    expect(binding().read(b, whole.subarray(2, 4))).toBe(2);
    expect([...whole]).toEqual([0, 0, 7, 7, 0, 0]);
  });

  it('refuse an unknown ioctl, a ragged filter and a descriptor that is not theirs', () => {
    const [fd] = pair();
    expect(binding().ioctl(fd, 0x5421, bytes(40))).toBe(ENOTTY);
    expect(binding().attachFilter(fd, bytes(9))).toBe(EINVAL);
    binding().disown(fd);
    expect([binding().close(fd), binding().watch(fd, 1)]).toEqual([EBADF, EBADF]);
    expect(binding().own(fd)).toBe(fd);
  });

  it('make descriptors close-on-exec and non-blocking', () => {
    const [server, client] = [owned(binding().socket(1, 1, 0)), owned(binding().socket(1, 1, 0))];
    const address = bytes(128);
    // A bare family makes the kernel choose an abstract name.
    binding().bind(server, new Uint8Array(Uint16Array.of(1).buffer));
    binding().listen(server, 1);
    binding().connect(client, address.subarray(0, binding().getsockname(server, address)));
    for (const fd of [server, owned(binding().accept(server)), ...pair()]) {
      const flags = /flags:\s*(\d+)/.exec(readFileSync(`/proc/self/fdinfo/${fd}`, 'utf8'))?.[1] as string;
      expect(Number.parseInt(flags, 8) & 0o2004000).toBe(0o2004000);
    }
  });
});
