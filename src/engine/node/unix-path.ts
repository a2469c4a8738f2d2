import { UNSocketAddress } from '../../address/index.js';
import { AF_UNIX } from '../../address/sockaddr.js';
import { AddressCodec } from '../native/address-codec.js';
import type { NativeSettings } from '../native/native-socket.js';
import type { Connection } from './connection.js';
import type { OptionSupport } from './option-store.js';

export const UNIX_STREAM: NativeSettings = {
  kind: { domain: AF_UNIX, type: 'stream' },
  codec: new AddressCodec(UNSocketAddress, AF_UNIX),
};

export const UNIX_OPTIONS: OptionSupport<Connection> = {
  builtIns: new Map(),
  descriptorOf: ({ fd }) => fd,
  kind: () => UNIX_STREAM.kind,
};

const MAX_PATH_BYTES = 107;

/** Older versions pad an abstract name to 108 bytes, which makes it another name. */
const nodeKeepsAbstractNames =
  process.platform === 'linux' && Number.parseInt(process.versions.node, 10) >= 22;

/** What an error calls an address that `toNodePath` has no path for. */
export const BEYOND_NODE = 'an abstract name, or a path that Node would change';

/** The `path` option that makes `node:net` use exactly this address, if there is one. */
export function toNodePath(address: UNSocketAddress): string | undefined {
  const { path } = address;
  // Text cannot spell every name that the kernel gives.
  if (address.isUnnamed || path.includes('\ufffd') || path.includes('\0')) return undefined;
  if (address.isAbstract) return nodeKeepsAbstractNames ? `\0${path.slice(1)}` : undefined;
  if (!(Number(path) >= 0)) return path;
  // Node would take it for a port, and would cut it if the prefix made it too long.
  return Buffer.byteLength(path) + 2 <= MAX_PATH_BYTES ? `./${path}` : undefined;
}
