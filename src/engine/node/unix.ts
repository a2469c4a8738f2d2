import type { Socket } from 'node:net';
import { UNSocketAddress } from '../../address/index.js';
import { AF_UNIX } from '../../address/sockaddr.js';
import { optionalBinding } from '../binding/binding.js';
import { kernelName } from '../binding/sockets.js';
import type { OptionSupport } from '../options/store.js';
import { OptionStore } from '../options/store.js';
import { descriptorOf } from './private-handle.js';
import { NodeStreamEngine } from './stream-engine.js';

export const UNIX_OPTIONS: OptionSupport<Socket> = {
  builtIns: new Map(),
  descriptorOf,
  kind: () => ({ domain: AF_UNIX, type: 'stream' }),
};

export const MAX_PATH_BYTES = 107;

/** Older versions pad an abstract name to 108 bytes, which makes it another name. */
const nodeKeepsAbstractNames =
  process.platform === 'linux' && Number.parseInt(process.versions.node, 10) >= 22;

/** What an error calls an address that `toNodePath` has no path for. */
export const BEYOND_NODE = 'an abstract name, or a path that Node would change';

/** The `path` option that makes `node:net` use exactly this address, if there is one. */
export function toNodePath(address: UNSocketAddress): string | undefined {
  const { path } = address;
  // A name that is not valid UTF-8, or that contains a NUL, cannot be passed to Node as a string.
  if (address.isUnnamed || path.includes('\ufffd') || path.includes('\0')) return undefined;
  if (address.isAbstract) return nodeKeepsAbstractNames ? `\0${path.slice(1)}` : undefined;
  if (!(Number(path) >= 0)) return path;
  // Node would take a numeric path for a port. "./" prevents that, unless it makes the path too long.
  return Buffer.byteLength(path) + 2 <= MAX_PATH_BYTES ? `./${path}` : undefined;
}

/** A Unix stream connection on `node:net`. */
export class NodeUnixEngine extends NodeStreamEngine {
  readonly #local: UNSocketAddress | undefined;

  constructor(socket: Socket, local?: UNSocketAddress, options = new OptionStore(UNIX_OPTIONS)) {
    super(socket, options);
    this.#local = local;
  }

  local(): UNSocketAddress {
    return this.#local ?? this.#askKernel('getsockname');
  }

  peer(): UNSocketAddress {
    return this.#askKernel('getpeername');
  }

  /** Node does not tell the names of a Unix connection. */
  #askKernel(call: 'getsockname' | 'getpeername'): UNSocketAddress {
    const { fd } = this;
    const known = fd !== undefined && optionalBinding() !== undefined;
    return known ? UNSocketAddress.fromBytes(kernelName(fd, call)) : UNSocketAddress.UNNAMED;
  }
}
