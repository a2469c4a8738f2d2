// UDP-Lite (RFC 3828) as a protocol: UDP whose checksum may cover only the start of a datagram.
import * as sock from 'polysock';

const AF_INET = 2;
const IPPROTO_UDPLITE = 136;
const SEND_COVERAGE = sock.intOption('UDPLITE_SEND_CSCOV', IPPROTO_UDPLITE, 10);
const RECEIVE_COVERAGE = sock.intOption('UDPLITE_RECV_CSCOV', IPPROTO_UDPLITE, 11);

/** The checksum coverage options. Coverage is in bytes, and includes the 8 bytes of the header. */
export class CoverageFacet extends sock.SocketFacet {
  /** How much of each datagram that we send is checksummed. 0 is all of it. */
  get sendCoverage(): number {
    return this.readOption(SEND_COVERAGE);
  }
  set sendCoverage(bytes: number) {
    this.writeOption(SEND_COVERAGE, bytes);
  }

  /** The least coverage to accept. The kernel drops a partly covered datagram whose checksum covers less. */
  get receiveCoverage(): number {
    return this.readOption(RECEIVE_COVERAGE);
  }
  set receiveCoverage(bytes: number) {
    this.writeOption(RECEIVE_COVERAGE, bytes);
  }
}

class UDPLiteProtocol extends sock.NativeSocketProtocol.with(sock.INetSocketProtocol, CoverageFacet) {
  readonly policy = sock.makeSocketPolicy(
    sock.ConnectedDatagramSocketPolicy,
    sock.INet4AddressingPolicy,
    sock.SocketBufferingPolicy,
  );

  override createClient(options: sock.NativeOptions) {
    return this.nativeClient({ domain: AF_INET, type: 'datagram', protocol: IPPROTO_UDPLITE }, options);
  }
}

export const UDPLiteSocketHandle = sock.ProtocolClientSocketHandle(UDPLiteProtocol);
