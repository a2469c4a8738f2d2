// Every interface of this network namespace, from the routing netlink socket. Node lists only those
// that are up and have an address.

import { check, requireBinding } from './binding.js';
import { withSocket } from './sockets.js';

export const ROUTING_SOCKET = { domain: 16, type: 'raw' } as const;
export const RTM_NEWLINK = 16;
export const RTM_GETLINK = 18;
export const NLM_F_REQUEST = 1;
/** `struct nlmsghdr` and `struct ifinfomsg`. */
export const LINK_HEADER_BYTES = 32;

const NLM_F_DUMP = 0x300;
const NLMSG_ERROR = 2;
const NLMSG_DONE = 3;
/** The kernel fills at most 32 KiB at a time, unless one interface needs more. */
const REPLY_BYTES = 128 * 1024;

/** The indexes, in rising order. */
export function interfaceIndexes(): number[] {
  const call = 'list the interfaces';
  const binding = requireBinding(call);
  const request = new Uint8Array(LINK_HEADER_BYTES);
  new Uint32Array(request.buffer)[0] = request.length;
  new Uint16Array(request.buffer, 4).set([RTM_GETLINK, NLM_F_REQUEST | NLM_F_DUMP]);
  const reply = new Uint8Array(REPLY_BYTES);
  // A change during the listing can make the kernel repeat one.
  const indexes = new Set<number>();
  return withSocket(ROUTING_SOCKET, (fd) => {
    check(binding.write(fd, request), call);
    for (;;) {
      // Each read makes the kernel prepare the next part, so none has to wait.
      const end = check(binding.read(fd, reply), call);
      for (let at = 0; at < end; ) {
        const [length = 0, , , , error = 0, index = 0] = new Int32Array(reply.buffer, at);
        const [type] = new Uint16Array(reply.buffer, at + 4, 1);
        if (type === NLMSG_DONE || type === NLMSG_ERROR) {
          check(error, call);
          return [...indexes].sort((a, b) => a - b);
        }
        if (type === RTM_NEWLINK) indexes.add(index);
        at += Math.max(4, (length + 3) & ~3);
      }
    }
  });
}
