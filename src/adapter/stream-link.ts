import type { SocketAddress } from '../address/index.js';
import type { SocketOption } from '../engine/index.js';
import type { ClientSocketHandle, FileHandle } from '../handle/index.js';
import type {
  BSDAddressingPolicy,
  ConnectedCommunicationPolicy,
  MakeSocketPolicy,
  SocketBufferingPolicy,
} from '../policy/index.js';

/**
 * The stream, typed with everything that may be asked of it. That is safe, because the handle above copies
 * the stream's policy on these axes, and so never asks for what the stream lacks.
 */
type Linked = ClientSocketHandle<
  MakeSocketPolicy<[BSDAddressingPolicy, ConnectedCommunicationPolicy, SocketBufferingPolicy]>
>;

/** The base of an engine that runs over a stream handle. It passes on the state, addresses and buffer sizes. */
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
