import {
  ConnectedUNDatagramClientSocketHandle,
  socketPair,
  UNSeqPacketClientSocketHandle,
  UNSeqPacketServerSocketHandle,
  UNStreamClientSocketHandle,
  UNStreamServerSocketHandle,
} from 'polysock';
import { type AnyHandle, owned } from '../../support/cleanup.ts';

const stream = {
  Client: UNStreamClientSocketHandle,
  Server: UNStreamServerSocketHandle,
  type: 'SOCK_STREAM',
};

/** The Unix protocols that have a server. `type` is the constant of Python's `socket` module. */
export const connectionKinds = [
  { name: 'stream', ...stream, options: {} },
  { name: 'native stream', ...stream, options: { engine: 'native' } },
  {
    name: 'seqpacket',
    Client: UNSeqPacketClientSocketHandle,
    Server: UNSeqPacketServerSocketHandle,
    type: 'SOCK_SEQPACKET',
    options: {},
  },
];

/** Those whose pairs can pass descriptors. */
export const nativeKinds = [
  ...connectionKinds.slice(1),
  { name: 'datagram', Client: ConnectedUNDatagramClientSocketHandle, options: {} },
];

/** A socket pair for the length of the current test. */
export async function pair(Client: AnyHandle, options?: object): Promise<AnyHandle[]> {
  return (await socketPair(Client, options)).map(owned);
}
