import type { SocketAddress } from '../address/index.js';
import type { SocketOption } from '../engine/index.js';
import type { ClientSocketHandle, FileHandle } from '../handle/index.js';
import type {
  BSDAddressingPolicy,
  ConnectedCommunicationPolicy,
  MakeSocketPolicy,
  SocketBufferingPolicy,
} from '../policy/index.js';

/** The handle above has the stream's own policy on these axes, so it asks only for what the stream has. */
type Linked = ClientSocketHandle<
  MakeSocketPolicy<[BSDAddressingPolicy, ConnectedCommunicationPolicy, SocketBufferingPolicy]>
>;

/** A stream handle's state, addresses and buffer sizes, as the engine of a handle above it gives them. */
export class StreamLink {
  protected readonly stream: Linked;
  #connected = false;

  constructor(stream: FileHandle) {
    this.stream = stream as Linked;
  }

  get connected(): boolean {
    this.#connected ||= this.stream.state().status !== 'open';
    return this.#connected;
  }

  local(): SocketAddress {
    return this.stream.local();
  }

  peer(): SocketAddress {
    return this.stream.peer();
  }

  // The handle above has no facet with options, so only the buffer sizes get here.
  getOption<Value>({ name }: SocketOption<Value>): Value {
    return this.stream[name === 'SO_RCVBUF' ? 'rcvbuf' : 'sndbuf'] as Value;
  }

  setOption<Value>({ name }: SocketOption<Value>, value: Value): void {
    this.stream[name === 'SO_RCVBUF' ? 'rcvbuf' : 'sndbuf'] = value as number;
  }
}
