import { PassThrough } from 'node:stream';
import type { ClientEvents } from 'polysock';
import {
  AddressingPolicyBase,
  type ClientEngine,
  ConcreteSocketProtocol,
  ConnectedCommunicationPolicy,
  checkSocketCast,
  DatagramFramingPolicy,
  DuplexEngine,
  dynamicSocketCast,
  FramingPolicyBase,
  makeSocketPolicy,
  NoAddressingPolicy,
  NoBufferingPolicy,
  PolicyError,
  ProtocolClientSocketHandle,
  ProtocolServerSocketHandle,
  ReadablePolicy,
  type SocketAddress,
  SocketFacet,
  type SocketPolicy,
  StreamFramingPolicy,
  UNSocketAddress,
  UnspecifiedBufferingPolicy,
  UnspecifiedReadPolicy,
  WritablePolicy,
} from 'polysock';
import { describe, expect, test } from 'vitest';

const PIPE = makeSocketPolicy(
  NoAddressingPolicy,
  StreamFramingPolicy,
  ConnectedCommunicationPolicy,
  ReadablePolicy,
  WritablePolicy,
  NoBufferingPolicy,
);

/** Gives back each datagram that is written. */
class EchoEngine implements ClientEngine {
  events: ClientEvents | undefined;
  address: SocketAddress | undefined;
  sent = 0;
  closes = 0;
  start(events: ClientEvents): void {
    this.events = events;
  }
  write(data: Uint8Array): boolean {
    this.sent++;
    this.events?.data(Buffer.from(data));
    return true;
  }
  bind(address: SocketAddress): void {
    this.address = address;
  }
  close(): void {
    this.closes++;
  }
}

class Counter extends SocketFacet<EchoEngine> {
  #label = '';
  get sent(): number {
    return this.engine.sent;
  }
  get label(): string {
    return this.#label;
  }
  set label(label: string) {
    this.#label = label;
  }
  reset(to: number): void {
    this.engine.sent = to;
  }
}

class Tag extends SocketFacet {
  tag = 'none';
}

class EchoProtocol extends ConcreteSocketProtocol.with(Counter) {
  readonly policy = makeSocketPolicy(PIPE, DatagramFramingPolicy);
  override createClient({ engine = new EchoEngine() }: { engine?: EchoEngine }): ClientEngine {
    return engine;
  }
}
const Echo = ProtocolClientSocketHandle(EchoProtocol);

function nameWith<P extends SocketPolicy>(policy: P) {
  class CustomProtocol extends ConcreteSocketProtocol {
    readonly policy = policy;
    override createClient({ engine = new EchoEngine() }: { engine?: EchoEngine }): ClientEngine {
      return engine;
    }
  }
  return ProtocolClientSocketHandle(CustomProtocol);
}

describe("a user's protocol", () => {
  test('gets queueing and cancelling from the handle', async () => {
    await using socket = await Echo.open();
    const controller = new AbortController();
    const cancelled = socket.read({ signal: controller.signal });
    controller.abort(new Error('enough'));
    await expect(cancelled).rejects.toThrow('enough');
    await socket.writeMany(['a', '', 'bc']);
    expect((await socket.readMany())?.map(String)).toEqual(['a', '', 'bc']);
  });

  test('has its engine closed once, by the last handle', async () => {
    const engine = new EchoEngine();
    const socket = await Echo.open({ engine });
    const shared = socket.share();
    await socket.release();
    expect(engine.closes).toBe(0);
    await Promise.all([shared.release(), shared.close()]);
    expect(engine.closes).toBe(1);
  });

  test('is a target of casts', async () => {
    await using socket = await Echo.open();
    expect(Echo.name).toBe('EchoClientSocketHandle');
    expect(dynamicSocketCast(socket, Echo)).toBe(socket);
    expect(checkSocketCast(socket, nameWith(socket.policy))).toBe(false);
  });

  test('runs over Node streams through DuplexEngine', async () => {
    class PipeProtocol extends ConcreteSocketProtocol {
      readonly policy = PIPE;
      override async createClient({ stream }: { stream: PassThrough }): Promise<ClientEngine> {
        return new DuplexEngine(stream, stream);
      }
    }
    const stream = new PassThrough();
    await using pipe = await ProtocolClientSocketHandle(PipeProtocol).open({ stream });
    await pipe.writeMany(['one\ntw', 'o']);
    await pipe.shutdownWrite();
    expect(String(await pipe.readUntil('\n'))).toBe('one\n');
    expect(String(await pipe.readExactly(3))).toBe('two');
    expect(await pipe.read()).toBeNull();
    await pipe.close();
    expect(stream.destroyed).toBe(true);
  });

  test('needs a complete policy', () => {
    const declare = () => nameWith(makeSocketPolicy(PIPE, UnspecifiedReadPolicy, UnspecifiedBufferingPolicy));
    expect(declare).toThrow(PolicyError);
    expect(declare).toThrow('CustomProtocol leaves read, buffering unspecified');
  });

  test('needs createServer for a server', () => {
    expect(() => ProtocolServerSocketHandle(EchoProtocol as never)).toThrow(
      'EchoProtocol has no createServer()',
    );
  });
});

describe("a user's facet", () => {
  test('reaches the engine until the socket closes', async () => {
    await using socket = await Echo.open();
    socket.protocol.reset(5);
    await socket.write('a');
    expect(socket.protocol.sent).toBe(6);
    await socket.close();
    expect(() => socket.protocol.sent).toThrow(expect.objectContaining({ code: 'ERR_SOCKET_CLOSED' }));
  });

  test('has state of its own on each socket', async () => {
    await using first = await Echo.open();
    await using second = await Echo.open();
    first.protocol.label = 'first';
    expect([first.facet(Counter)?.label, second.protocol.label]).toEqual(['first', '']);
    expect(first.facet(Tag)).toBeUndefined();
  });

  test('can be added to an existing protocol', async () => {
    class TaggedProtocol extends EchoProtocol.with(Tag) {}
    await using socket = await ProtocolClientSocketHandle(TaggedProtocol).open();
    socket.protocol.tag = 'mine';
    expect([socket.facet(Tag)?.tag, socket.facet(Counter)?.sent]).toEqual(['mine', 0]);
    expect(checkSocketCast(socket, Echo)).toBe(true);
  });

  test('may not reuse a name', () => {
    class Rival extends SocketFacet {
      sent = 0;
    }
    expect(() => ConcreteSocketProtocol.with(Counter, Rival)).toThrow('Rival has "sent"');
    expect(() => EchoProtocol.with(Rival)).toThrow('Rival has "sent"');
  });

  test('must extend SocketFacet', () => {
    expect(() => ConcreteSocketProtocol.with(Date as never)).toThrow('extends SocketFacet');
  });
});

describe("a user's policy value", () => {
  const refusal = (text: string) =>
    expect.objectContaining({ name: 'PolicyError', message: expect.stringContaining(text) });

  test('on the addressing axis gives only the members that it sets', async () => {
    class BindOnly extends AddressingPolicyBase {
      override readonly Address = UNSocketAddress;
      override readonly hasBind = true;
    }
    const engine = new EchoEngine();
    await using socket = await nameWith(makeSocketPolicy(PIPE, BindOnly)).open({ engine, bind: 'here' });
    expect(engine.address).toEqual(UNSocketAddress.parse('here'));
    const lacks = refusal('the addressing axis is BindOnly');
    // @ts-expect-error: left out
    expect(() => socket.local()).toThrow(lacks);
    // @ts-expect-error: left out
    expect(() => socket.peer()).toThrow(lacks);
    // @ts-expect-error: left out
    await expect(socket.connect('there')).rejects.toEqual(lacks);
  });

  test('on another axis gives none of the members of its siblings', async () => {
    class RecordFraming extends FramingPolicyBase {}
    await using socket = await nameWith(makeSocketPolicy(PIPE, RecordFraming)).open();
    await socket.write('a');
    expect(String(await socket.read())).toBe('a');
    const lacks = refusal('the framing axis is RecordFraming');
    // @ts-expect-error: left out
    await expect(socket.readExactly(1)).rejects.toEqual(lacks);
    // @ts-expect-error: left out
    await expect(socket.readMany()).rejects.toEqual(lacks);
  });

  test('keeps the members of the value that it derives from', async () => {
    class LineFraming extends StreamFramingPolicy {}
    await using socket = await nameWith(makeSocketPolicy(PIPE, LineFraming)).open();
    await socket.write('a\nb');
    expect(String(await socket.readUntil('\n'))).toBe('a\n');
  });
});
