import {
  AddressingPolicyBase,
  type AddressOf,
  type BSDAddressingPolicy,
  type ClientEngine,
  type ClientSocketHandle,
  ConcreteSocketProtocol,
  dynamicSocketCast,
  FramingPolicyBase,
  type MakeSocketPolicy,
  makeSocketPolicy,
  type NoAddressingPolicy,
  NoBufferingPolicy,
  ProtocolClientSocketHandle,
  ProtocolServerSocketHandle,
  type ServerEngine,
  type ServerSocketHandle,
  SocketFacet,
  StreamFramingPolicy,
  StreamSocketPolicy,
  UNSocketAddress,
} from 'polysock';
import {
  type Assignable,
  type Connected,
  type Equal,
  fails,
  type Gated,
  holds,
  type Readable,
  type Stream,
  typeOf,
  type Unconnected,
  type Writable,
} from './support.js';

class BindOnly extends AddressingPolicyBase {
  override readonly Address = UNSocketAddress;
  override readonly hasBind = true;
}
class PeerOnly extends AddressingPolicyBase {
  override readonly hasPeer = true;
}
class RecordFraming extends FramingPolicyBase {
  declare private readonly isRecords: true;
}
class LineFraming extends StreamFramingPolicy {
  declare private readonly isLines: true;
}

holds<Equal<Gated<ClientSocketHandle<MakeSocketPolicy<[BindOnly, Connected]>>>, 'bind'>>();
holds<Equal<Gated<ClientSocketHandle<MakeSocketPolicy<[PeerOnly, Connected]>>>, 'peer'>>();
holds<Equal<Gated<ClientSocketHandle<MakeSocketPolicy<[PeerOnly, Unconnected]>>>, never>>();
holds<Equal<AddressOf<MakeSocketPolicy<[BindOnly]>>, UNSocketAddress>>();
holds<Assignable<'accept', keyof ServerSocketHandle<MakeSocketPolicy<[BindOnly, Connected]>>>>();
holds<Assignable<ClientSocketHandle<MakeSocketPolicy<[BindOnly]>>, ClientSocketHandle>>();
fails<
  Assignable<
    ClientSocketHandle<MakeSocketPolicy<[BindOnly]>>,
    ClientSocketHandle<MakeSocketPolicy<[BSDAddressingPolicy]>>
  >
>();

holds<
  Equal<
    Gated<ClientSocketHandle<MakeSocketPolicy<[RecordFraming, Readable]>>>,
    Gated<ClientSocketHandle<MakeSocketPolicy<[Readable]>>>
  >
>();
holds<
  Equal<
    Gated<ClientSocketHandle<MakeSocketPolicy<[LineFraming, Readable]>>>,
    Gated<ClientSocketHandle<MakeSocketPolicy<[Stream, Readable]>>>
  >
>();
holds<
  Assignable<
    ClientSocketHandle<MakeSocketPolicy<[LineFraming]>>,
    ClientSocketHandle<MakeSocketPolicy<[Stream]>>
  >
>();
fails<
  Assignable<
    ClientSocketHandle<MakeSocketPolicy<[Stream]>>,
    ClientSocketHandle<MakeSocketPolicy<[LineFraming]>>
  >
>();
// @ts-expect-error: two values for the framing axis
export type Twice = MakeSocketPolicy<[RecordFraming, Stream]>;

declare class Speed extends SocketFacet {
  baud: number;
}
declare class Modem extends SocketFacet {
  readonly carrier: boolean;
  hangUp(): Promise<void>;
}
declare const line: MakeSocketPolicy<
  [NoAddressingPolicy, Stream, Connected, Readable, Writable, NoBufferingPolicy]
>;
declare const engine: ClientEngine;

class SerialProtocol extends ConcreteSocketProtocol.with(Speed) {
  readonly policy = line;
  override createClient(_: { device: string }): ClientEngine {
    return engine;
  }
}
class ModemProtocol extends SerialProtocol.with(Modem) {}

const Serial = ProtocolClientSocketHandle(SerialProtocol);
const serial = await Serial.open({ device: 'a' });
const modem = await ProtocolClientSocketHandle(ModemProtocol).open({ device: 'a' });
typeOf(serial).is<ProtocolClientSocketHandle<SerialProtocol>>();
typeOf(modem.protocol.baud).is<number>();
typeOf(modem.protocol.hangUp()).is<Promise<void>>();
typeOf(serial.facet(Modem)).is<Modem | undefined>();
holds<Assignable<typeof modem, typeof serial>>();
// @ts-expect-error: not mixed in
serial.protocol.hangUp();
// @ts-expect-error: read-only in its facet
modem.protocol.carrier = true;
// @ts-expect-error: only facets reach the engine
serial.protocol.engine;
// @ts-expect-error: the protocol's own option is required
Serial.open();
// @ts-expect-error: no addressing
Serial.open({ device: 'a', bind: 'b' });
// @ts-expect-error: no createServer
ProtocolServerSocketHandle(SerialProtocol);
// @ts-expect-error: not a facet
ConcreteSocketProtocol.with(Date);

declare const metered: ClientEngine & { readonly sent: number };
declare const listener: ServerEngine;
declare class Meter extends SocketFacet<typeof metered> {
  readonly sent: number;
}
class MeteredProtocol extends ConcreteSocketProtocol.with(Meter, Speed) {
  readonly policy = makeSocketPolicy(StreamSocketPolicy, BindOnly, NoBufferingPolicy);
  override createClient() {
    return metered;
  }
  override createServer() {
    return listener;
  }
}
const meteredServer = await ProtocolServerSocketHandle(MeteredProtocol).open();
typeOf(meteredServer.protocol.baud).is<number>();
typeOf((await meteredServer.accept()).protocol.sent).is<number>();
// @ts-expect-error: the facet needs a client's engine
meteredServer.protocol.sent;
holds<Assignable<typeof meteredServer, ServerSocketHandle<StreamSocketPolicy>>>();

export class Greeter extends SocketFacet<ClientEngine> {
  greet(): Promise<void> {
    return dynamicSocketCast(this.handle, StreamSocketPolicy).write('hello');
  }
}
export class EitherRole extends SocketFacet {
  async greet(): Promise<void> {
    const { handle } = this;
    // @ts-expect-error: it could be a server
    dynamicSocketCast(handle, StreamSocketPolicy).write('hello');
    if (handle.role === 'client') await dynamicSocketCast(handle, StreamSocketPolicy).write('hello');
  }
}
ConcreteSocketProtocol.with(Greeter, Speed);
