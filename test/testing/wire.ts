import {
  type ClientEvents,
  ConcreteSocketProtocol,
  ConnectedCommunicationPolicy,
  DatagramFramingPolicy,
  makeSocketPolicy,
  NoAddressingPolicy,
  NoBufferingPolicy,
  ProtocolClientSocketHandle,
  ReadablePolicy,
  StreamFramingPolicy,
  WritablePolicy,
} from 'polysock';

export const MAX_DATAGRAM = 4096;

export const coded = (code: string) => Object.assign(new Error(code), { code });

/** A small engine that conforms, for tests to break one method of. */
export class Wire {
  other!: Wire;
  events!: ClientEvents;
  /** What is on its way to this end. `null` is the end. */
  inbox: (Uint8Array | null)[] = [];
  max = Number.POSITIVE_INFINITY;
  paused = false;
  closed = false;

  start(events: ClientEvents) {
    this.events = events;
  }

  write(data: Uint8Array): boolean | Promise<unknown> {
    if (data.length > this.max) throw coded('EMSGSIZE');
    if (this.other.closed) throw coded('EPIPE');
    if (this.other.inbox.length >= 64) return false;
    this.send(Buffer.from(data));
    return true;
  }

  send(item: Uint8Array | null) {
    this.other.inbox.push(item);
    setImmediate(() => this.other.flush());
  }

  flush() {
    while (!this.paused && this.inbox.length > 0) this.deliver(this.inbox.shift());
    this.wakeWriter();
  }

  deliver(item: Uint8Array | null) {
    if (item === null) this.events.end();
    else this.events.data(item);
  }

  wakeWriter() {
    this.other.events.drain();
  }

  pause() {
    this.paused = true;
  }

  resume() {
    this.paused = false;
    setImmediate(() => this.flush());
  }

  shutdownWrite() {
    this.send(null);
  }

  close() {
    this.closed = true;
    this.send(null);
    this.wakeWriter();
  }
}

function pairMaker(framing, max: number) {
  class WireProtocol extends ConcreteSocketProtocol {
    readonly policy = makeSocketPolicy(
      NoAddressingPolicy,
      framing,
      ConnectedCommunicationPolicy,
      ReadablePolicy,
      WritablePolicy,
      NoBufferingPolicy,
    );

    createClient() {
      return new Wire();
    }
  }
  const name = ProtocolClientSocketHandle(WireProtocol);
  return (Engine = Wire) => {
    const [first, second] = [new Engine(), new Engine()];
    Object.assign(first, { other: second, max });
    Object.assign(second, { other: first, max });
    return [name.fromEngine(first), name.fromEngine(second)] as const;
  };
}

export const streamWires = pairMaker(StreamFramingPolicy, Number.POSITIVE_INFINITY);
export const datagramWires = pairMaker(DatagramFramingPolicy, MAX_DATAGRAM);
