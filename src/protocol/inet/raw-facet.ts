import { checkBoolean, checkInteger } from '../../common/arguments.js';
import { byFamily, SOL_IP, SOL_IPV6 } from '../../engine/options.js';
import { flagOption, intOption } from '../../engine/socket-option.js';
import { SocketFacet } from '../../handle/index.js';

const SOL_RAW = 255;
const IP_HDRINCL = byFamily(flagOption('IP_HDRINCL', SOL_IP, 3), flagOption('IPV6_HDRINCL', SOL_IPV6, 36));
const IPV6_CHECKSUM = intOption('IPV6_CHECKSUM', SOL_RAW, 7);

/** The options of raw IP sockets. */
export class RawSocketProtocol extends SocketFacet {
  /** `IP_HDRINCL` or `IPV6_HDRINCL`: what is written starts with its own IP header. */
  get headerIncluded(): boolean {
    return this.readOption(IP_HDRINCL);
  }

  set headerIncluded(on: boolean) {
    this.writeOption(IP_HDRINCL, checkBoolean('headerIncluded', on));
  }

  /** `IPV6_CHECKSUM`: where in the payload the kernel puts and checks a checksum. IPv6 only. */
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
