import { checkBoolean, checkInteger } from '../../common/arguments.js';
import { IP_HDRINCL, IPV6_CHECKSUM } from '../../engine/options/ip.js';
import { SocketFacet } from '../../handle/index.js';

/** The options of raw IP sockets. They need the Linux binding. */
export class RawSocketProtocol extends SocketFacet {
  /** `IP_HDRINCL` or `IPV6_HDRINCL`: whether what you write starts with its own IP header. */
  get headerIncluded(): boolean {
    return this.readOption(IP_HDRINCL);
  }

  set headerIncluded(on: boolean) {
    this.writeOption(IP_HDRINCL, checkBoolean('headerIncluded', on));
  }

  /**
   * `IPV6_CHECKSUM`: the offset in the payload at which the kernel writes and verifies a checksum, or
   * `undefined` for none. It is for IPv6 only.
   */
  get checksumOffset(): number | undefined {
    const offset = this.readOption(IPV6_CHECKSUM);
    return offset < 0 ? undefined : offset;
  }

  set checksumOffset(offset: number | undefined) {
    this.writeOption(
      IPV6_CHECKSUM,
      offset === undefined ? -1 : checkInteger('checksumOffset', offset, 0, 0xfffe),
    );
  }
}
