import { errnoName, requireBinding } from '../binding/binding.js';
import { SOCKET_TYPES, type SocketKind } from '../binding/sockets.js';
import { getKernelOption } from './kernel.js';
import { flagOption, type SpecialOption } from './option.js';
import { SO_PROTOCOL } from './socket.js';

export const IPPROTO_MPTCP = 262;
const SOL_MPTCP = 284;
/** The errors of a kernel that is too old for Multipath TCP, was built without it, or has it switched off. */
const LACKING = ['EINVAL', 'EPROTONOSUPPORT', 'ENOPROTOOPT'];

/** A Multipath TCP socket if one is wanted and the kernel has them, or else a plain one. */
export function tcpKind(domain: number, multipath: boolean): SocketKind {
  const plain = { domain, type: 'stream' } as const;
  if (!multipath) return plain;
  const binding = requireBinding('multipath');
  const probe = binding.socket(domain, SOCKET_TYPES.stream, IPPROTO_MPTCP);
  if (probe >= 0) binding.close(probe);
  return probe < 0 && LACKING.includes(errnoName(probe)) ? plain : { ...plain, protocol: IPPROTO_MPTCP };
}

/** Whether Multipath TCP is in use. A connection that has fallen back to TCP refuses this option. */
export const MPTCP_INFO: SpecialOption<boolean> = {
  ...flagOption('MPTCP_INFO', SOL_MPTCP, 1),
  get: (fd) =>
    getKernelOption(fd, SO_PROTOCOL) === IPPROTO_MPTCP &&
    requireBinding('MPTCP_INFO').getsockopt(fd, SOL_MPTCP, MPTCP_INFO.code, new Uint8Array(4)) >= 0,
};
