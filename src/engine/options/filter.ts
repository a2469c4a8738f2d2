import { check, errnoName, requireBinding } from '../binding/binding.js';
import { getKernelOption, setKernelOption, tryKernelOption } from './kernel.js';
import { encodeInts, flagOption, type SpecialOption, writeOnly } from './option.js';
import { SO_ATTACH_FILTER, SO_DETACH_FILTER, SO_PROTOCOL, SOL_SOCKET } from './socket.js';

const IPPROTO_UDP = 17;
const UDP_GRO = flagOption('UDP_GRO', IPPROTO_UDP, 104);

/**
 * A socket's filter, or none. Attaching and detaching are one option, so an `OptionStore` keeps only the
 * last.
 */
export const SOCKET_FILTER: SpecialOption<Uint8Array | undefined> = {
  ...writeOnly('SO_ATTACH_FILTER', SOL_SOCKET, SO_ATTACH_FILTER.code, (program) => program ?? encodeInts()),
  set(fd, program) {
    if (program === undefined) {
      const call = 'set SO_DETACH_FILTER';
      const result = requireBinding(call).setsockopt(fd, SOL_SOCKET, SO_DETACH_FILTER.code, encodeInts(0));
      if (result < 0 && errnoName(result) !== 'ENOENT') check(result, call);
      return;
    }
    setKernelOption(fd, SO_ATTACH_FILTER, program);
    // With UDP_GRO the kernel joins datagrams, and the filter would see only the first of them.
    if (getKernelOption(fd, SO_PROTOCOL) === IPPROTO_UDP) tryKernelOption(fd, UDP_GRO, false);
  },
};

export function hasFilter(fd: number): boolean {
  // Reading the option gives the program, or fails because it does not fit. Without one it gives nothing.
  return (
    requireBinding('SO_GET_FILTER').getsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER.code, new Uint8Array(1)) !== 0
  );
}
