import {
  ConnectedCommunicationPolicy,
  INet4AddressingPolicy,
  makeSocketPolicy,
  NativeSocketProtocol,
  ProtocolClientSocketHandle,
  ProtocolServerSocketHandle,
  ReadablePolicy,
  SocketBufferingPolicy,
  StreamFramingPolicy,
  WritablePolicy,
} from 'polysock';
import { streamProtocol, tcpV4 } from './stream-pairs.ts';

class NativeTCP extends NativeSocketProtocol {
  readonly policy = makeSocketPolicy(
    INet4AddressingPolicy,
    StreamFramingPolicy,
    ConnectedCommunicationPolicy,
    ReadablePolicy,
    WritablePolicy,
    SocketBufferingPolicy,
  );

  override createClient() {
    return this.nativeClient({ domain: 2, type: 'stream' });
  }

  override createServer() {
    return this.nativeServer({ domain: 2, type: 'stream' });
  }
}

/** TCP on the native engine, as a program would define it. */
export const nativeTcp = streamProtocol({
  ...tcpV4,
  Client: ProtocolClientSocketHandle(NativeTCP),
  Server: ProtocolServerSocketHandle(NativeTCP),
  can: {},
});
