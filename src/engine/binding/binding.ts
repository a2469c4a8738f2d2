// Declares and loads the C module in `c/`, and turns its negative errno results into errors.

import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { getSystemErrorName } from 'node:util';
import type { SocketAddress } from '../../address/index.js';
import { nodeOs } from '../../common/builtins.js';
import { codeOf, failure, type SocketError, withoutStack } from '../socket-error.js';
import { bindingPath } from './location.js';

/** The functions of the C module. Each gives its result, or a negative errno. */
export interface Binding {
  /**
   * Sets the callback for all watched descriptors. At each call, `list` holds `count` pairs of descriptor and
   * events.
   */
  onReady(callback: (count: number) => void, list: Int32Array): number;
  /** Sets the epoll events to watch for on an owned descriptor. 0 ends the watch. */
  watch(fd: number, events: number): number;
  /**
   * Takes ownership of `fd`, so that it is closed when the thread ends. The binding owns all that it creates.
   */
  own(fd: number): number;
  /** Like `own`, but makes it non-blocking, and gives `EEXIST` for one that Node is reading too. */
  adopt(fd: number): number;
  duplicate(fd: number): number;
  /** Has the socket's file removed when the descriptor is closed, or the thread ends. */
  ownFile(fd: number, path: Uint8Array): number;
  disown(fd: number): number;
  /** Never waits, whatever the linger time. */
  close(fd: number): number;
  socket(domain: number, type: number, protocol: number): number;
  socketpair(domain: number, type: number, protocol: number, pair: Int32Array): number;
  bind(fd: number, address: Uint8Array): number;
  connect(fd: number, address: Uint8Array): number;
  listen(fd: number, backlog: number): number;
  accept(fd: number): number;
  /** Ends the writing side. */
  shutdown(fd: number): number;
  getsockname(fd: number, address: Uint8Array): number;
  getpeername(fd: number, address: Uint8Array): number;
  getsockopt(fd: number, level: number, name: number, value: Uint8Array): number;
  setsockopt(fd: number, level: number, name: number, value: Uint8Array): number;
  attachFilter(fd: number, instructions: Uint8Array): number;
  ioctl(fd: number, request: number, argument: Uint8Array): number;
  /** Gives a packet socket a `TPACKET_V3` ring, which is unmapped when the descriptor is closed. */
  mapRing(fd: number, blockBytes: number, blocks: number, retireMs: number): number;
  /** Gives the length of the ring's next block. If that fits, it is copied out and goes back to the kernel. */
  takeBlock(fd: number, out: Uint8Array): number;
  openTun(): number;
  read(fd: number, buffer: Uint8Array): number;
  write(fd: number, data: Uint8Array): number;
  peek(fd: number, buffer: Uint8Array): number;
  recv(fd: number, buffer: Uint8Array): number;
  send(fd: number, data: Uint8Array): number;
  sendto(fd: number, data: Uint8Array, address: Uint8Array): number;
  sendUrgent(fd: number, byte: number): number;
  /** Returns the urgent byte itself. */
  recvUrgent(fd: number): number;
  /** One `sendmsg` for up to 1,024 chunks of a stream. */
  sendList(fd: number, chunks: readonly Uint8Array[]): number;
  /** `batch.ts` has the layout of `rows`. */
  recvmmsg(
    fd: number,
    count: number,
    rows: Int32Array,
    payloads: Uint8Array,
    headers: Uint8Array,
    isUnix: 0 | 1,
  ): number;
  /** `recvmmsg` on the error queue. */
  receiveErrors(
    fd: number,
    count: number,
    rows: Int32Array,
    payloads: Uint8Array,
    headers: Uint8Array,
  ): number;
  /** With `singly`, each message gets its own system call, so that the error of a later one is not lost. */
  sendmmsg(
    fd: number,
    count: number,
    rows: Int32Array,
    payloads: Uint8Array,
    headers: Uint8Array,
    singly: 0 | 1,
  ): number;
  /** Takes one entry off the error queue. A socket without such a queue would lose data instead. */
  discardError(fd: number): number;
  /** Asks for room for `size` bytes. Fills `ends` with the reading and the writing end, or an errno for either. */
  pipe(size: number, ends: Int32Array): number;
  /** From the socket into the pipe. */
  spliceIn(socket: number, pipe: number, length: number): number;
  /** From the pipe into the socket. */
  spliceOut(socket: number, pipe: number, length: number): number;
  sendfile(socket: number, file: number, offset: number, length: number): number;
  /** Gives 1 if the byte at `offset` can be read without waiting for the disk. */
  probeFile(file: number, offset: number): number;
}

/** The binding, or why there is none. Unset until the first need. */
let outcome: Binding | string | undefined;

/** Throws if the ELF file is truncated. `dlopen` would map it, and the process would then die of SIGBUS. */
function checkWhole(path: string): void {
  const file = readFileSync(path);
  if (file.length < 64 || file.toString('latin1', 0, 4) !== '\x7fELF') return;
  const header = new DataView(file.buffer, file.byteOffset, 64);
  const [wide, little] = [file[4] === 2, file[5] === 1];
  // The section headers come last.
  const start = wide ? Number(header.getBigUint64(40, little)) : header.getUint32(32, little);
  const length = header.getUint16(wide ? 58 : 46, little) * header.getUint16(wide ? 60 : 48, little);
  if (start + length > file.length) throw new Error(`${path} is cut short`);
}

export function loadBinding(path: string): Binding {
  // A test's mock of the file system hides the file from `node:fs`, but not from the loader.
  if (existsSync(path)) checkWhole(path);
  const module = { exports: {} };
  // Not `require`, which bundlers would try to follow.
  process.dlopen(module, resolve(path));
  return module.exports as Binding;
}

const REMEDY = '"npx polysock build-native" builds it';

function attempt(): Binding | string {
  if (!['', '0', undefined].includes(process.env.POLYSOCK_NO_NATIVE))
    return `POLYSOCK_NO_NATIVE turns it off. If it is missing too, ${REMEDY}`;
  if (process.platform !== 'linux') return `this is ${process.platform}`;
  if ('bun' in process.versions || 'deno' in process.versions)
    return "it needs Node's libuv, which this runtime lacks";
  let path = '';
  try {
    path = bindingPath();
    return loadBinding(path);
  } catch (error) {
    if (codeOf(error) === 'ERR_DLOPEN_DISABLED')
      return 'Node was started without --allow-addons, or with --no-addons';
    if (codeOf(error) === 'ERR_DLOPEN_FAILED' && !existsSync(path)) return `${path} is missing. ${REMEDY}`;
    return `it would not load: ${(error as Error).message.replace(/\.$/, '')}. ${REMEDY}`;
  }
}

/** The binding, which is loaded at the first call, or `undefined` if it cannot be. */
export function optionalBinding(): Binding | undefined {
  outcome ??= attempt();
  return typeof outcome === 'string' ? undefined : outcome;
}

/** The binding if something has already needed it. */
export function loadedBinding(): Binding | undefined {
  return typeof outcome === 'object' ? outcome : undefined;
}

/** The binding. If there is none, this throws an `ENOTSUP` that names `feature` and gives the reason. */
export function requireBinding(feature: string): Binding {
  const binding = optionalBinding();
  if (binding !== undefined) return binding;
  const reason = `this needs polysock's Linux binding, but ${outcome}`;
  throw failure('ENOTSUP', feature, {}, reason);
}

export const EAGAIN = -11;
export const EINPROGRESS = -115;

/** The errno values that sockets can return, and that neither libuv nor `node:os` has a name for. */
const UNNAMED: Readonly<Record<number, string>> = { 77: 'EBADFD', 96: 'EPFNOSUPPORT', 109: 'ETOOMANYREFS' };

export function errnoName(result: number): string {
  const name = UNNAMED[-result] ?? getSystemErrorName(result);
  if (!name.startsWith('Unknown')) return name;
  return (
    Object.entries(nodeOs().constants.errno).find(([, code]) => code === -result)?.[0] ?? `ERRNO_${-result}`
  );
}

/** The error for a negative errno. If permission was denied, its message names `capability`. */
export function systemError(
  result: number,
  syscall: string,
  address?: SocketAddress,
  capability?: string,
): SocketError {
  const code = errnoName(result);
  const denied = capability !== undefined && (code === 'EPERM' || code === 'EACCES');
  // The same `cause` as on Node's engine. Its stack would only repeat the error's.
  const cause: NodeJS.ErrnoException = withoutStack(() => new Error(`${syscall} ${code}`));
  cause.errno = result;
  cause.code = code;
  cause.syscall = syscall;
  return failure(
    code,
    syscall,
    { address, cause },
    denied ? `this needs root or the capability ${capability}` : undefined,
  );
}

/** Returns the result of a call to the binding, or throws if it is a negative errno. */
export function check(result: number, syscall: string, address?: SocketAddress, capability?: string): number {
  if (result < 0) throw systemError(result, syscall, address, capability);
  return result;
}
