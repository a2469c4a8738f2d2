import { INet4SocketAddress, INet6SocketAddress, type INetSocketAddress } from '../../address/index.js';
import { check, errnoName, requireBinding } from '../binding/binding.js';
import { SOL_IP, SOL_IPV6 } from './ip.js';
import { readOnly, type SpecialOption } from './option.js';

const NAME = 'SO_ORIGINAL_DST';
const CODE = 80;
/** The firewall does not track this connection, or tracks none. */
const UNTRACKED = ['ENOENT', 'ENOPROTOOPT', 'ENOTSUP'];

function originalDestination(
  level: number,
  size: number,
  decode: (bytes: Uint8Array) => INetSocketAddress,
): SpecialOption<INetSocketAddress | undefined> {
  return {
    ...readOnly(NAME, level, CODE, size, decode),
    get(fd) {
      const bytes = new Uint8Array(size);
      const result = requireBinding(NAME).getsockopt(fd, level, CODE, bytes);
      if (result < 0 && UNTRACKED.includes(errnoName(result))) return undefined;
      check(result, `get ${NAME}`);
      return decode(bytes);
    },
  };
}

/** Indexed by the IP version of the connection, which on a dual-stack socket can differ from the socket's. */
export const SO_ORIGINAL_DST = {
  4: originalDestination(SOL_IP, 16, (bytes) => INet4SocketAddress.fromBytes(bytes)),
  6: originalDestination(SOL_IPV6, 28, (bytes) => INet6SocketAddress.fromBytes(bytes)),
};
