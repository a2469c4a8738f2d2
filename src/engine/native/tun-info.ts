// Whether a TUN or TAP device puts packet information before each frame. TUNGETIFF cannot say: it uses
// the bit of IFF_NO_PI for IFF_NOFILTER too. So the question goes to the routing netlink socket.
import { requireBinding } from '../binding/binding.js';
import {
  LINK_HEADER_BYTES,
  NLM_F_REQUEST,
  ROUTING_SOCKET,
  RTM_GETLINK,
  RTM_NEWLINK,
} from '../binding/interface-list.js';
import { withSocket } from '../binding/sockets.js';
import { decodeInt } from '../options/option.js';

const IFLA_IFNAME = 3;
/** `IFLA_LINKINFO`, in it `IFLA_INFO_DATA`, and in that `IFLA_TUN_PI`. */
const PATH = [18, 2, 4];
const NAME_ATTRIBUTE_BYTES = 20;
const REPLY_BYTES = 8192;

/** Also returns `false` for a device in another network namespace, which netlink cannot see. */
export function hasPacketInfo(name: string): boolean {
  const request = new Uint8Array(LINK_HEADER_BYTES + NAME_ATTRIBUTE_BYTES);
  new Uint32Array(request.buffer)[0] = request.length;
  new Uint16Array(request.buffer, 4).set([RTM_GETLINK, NLM_F_REQUEST]);
  new Uint16Array(request.buffer, LINK_HEADER_BYTES).set([NAME_ATTRIBUTE_BYTES, IFLA_IFNAME]);
  request.set(Buffer.from(name), LINK_HEADER_BYTES + 4);
  const binding = requireBinding('netlink');
  const reply = new Uint8Array(REPLY_BYTES);
  try {
    // The kernel answers within the write.
    withSocket(ROUTING_SOCKET, (fd) => {
      binding.write(fd, request);
      binding.read(fd, reply);
    });
  } catch {
    // A sandbox may forbid netlink.
    return false;
  }
  if (new Uint16Array(reply.buffer)[2] !== RTM_NEWLINK) return false;
  return PATH.reduce(attribute, reply.subarray(LINK_HEADER_BYTES, decodeInt(reply)))[0] === 1;
}

/** The value of one `struct rtattr` in a list, or no bytes. */
function attribute(list: Uint8Array, wanted: number): Uint8Array {
  for (let at = 0; at + 4 <= list.length; ) {
    const [length = 0, type = 0] = new Uint16Array(list.buffer, list.byteOffset + at, 2);
    // The top two bits are flags.
    if ((type & 0x3fff) === wanted) return list.subarray(at + 4, at + length);
    at += Math.max(4, (length + 3) & ~3);
  }
  return new Uint8Array();
}
