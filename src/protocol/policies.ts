// What the policies of kernel sockets have in common, apart from their addressing.
import {
  ConnectedDatagramSocketPolicy,
  DatagramSocketPolicy,
  makeSocketPolicy,
  SocketBufferingPolicy,
  StreamSocketPolicy,
} from '../policy/index.js';

export const BYTE_STREAM = makeSocketPolicy(StreamSocketPolicy, SocketBufferingPolicy);
export const CONNECTED_DATAGRAMS = makeSocketPolicy(ConnectedDatagramSocketPolicy, SocketBufferingPolicy);
export const UNCONNECTED_DATAGRAMS = makeSocketPolicy(DatagramSocketPolicy, SocketBufferingPolicy);
