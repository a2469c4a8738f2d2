import type {
  ConnectedUDPv4ClientSocketHandle,
  TapSocketHandle,
  TCPv4ClientSocketHandle,
  UDPv4ClientSocketHandle,
} from 'polysock';
import { EthernetPacket, IPv4Packet } from 'polysock/packets';
import {
  ActiveSocketSink,
  ActiveSocketSource,
  AddressedWriter,
  type ConnectedSinkHandle,
  ConnectedWriter,
  connect,
  Module,
  type PacketWriter,
  PassiveQueueingSocketSink,
  PassiveSocketSink,
  run,
  type SinkHandle,
  type SourceHandle,
  senderReader,
} from 'polysock/ppi';
import { expectType } from 'tsd';

declare const rx: UDPv4ClientSocketHandle;
declare const tx: ConnectedUDPv4ClientSocketHandle;
declare const tap: TapSocketHandle;
declare const stream: TCPv4ClientSocketHandle;
declare const readOnly: SourceHandle;
declare const writeOnly: SinkHandle;

class DropExpired extends Module {
  readonly input = this.passiveInput(IPv4Packet);
  readonly output = this.activeOutput(IPv4Packet);
  constructor() {
    super();
    this.route(this.input, this.output);
    this.input.onRequest(() => {
      const ip = this.input.read();
      if (ip && ip.ttl > 1) this.output.write(ip);
    });
  }
}
using source = new ActiveSocketSource(rx, IPv4Packet);
using filter = new DropExpired();
using sink = new PassiveSocketSink(tx);
connect(source, filter);
connect(filter, sink);
await run();
// @ts-expect-error both ends are active
connect(source, new ActiveSocketSink(tx));

expectType<UDPv4ClientSocketHandle>(source.handle);
connect(new ActiveSocketSource(readOnly), filter);
connect(new ActiveSocketSource(rx, senderReader(IPv4Packet)), filter);
connect(new ActiveSocketSource(tap), new PassiveQueueingSocketSink(rx, new AddressedWriter()));
// @ts-expect-error the packet types differ
connect(new ActiveSocketSource(tap, EthernetPacket), filter);

// @ts-expect-error a stream has no datagrams
new ActiveSocketSource(stream);
// @ts-expect-error a stream has no datagrams
new PassiveSocketSink(stream);
// @ts-expect-error a stream has no datagrams
new ActiveSocketSink(stream);
// @ts-expect-error a stream has no datagrams
new PassiveQueueingSocketSink(stream);
// @ts-expect-error it cannot be read
new ActiveSocketSource(writeOnly);
// @ts-expect-error it cannot be written
new PassiveSocketSink(readOnly, new ConnectedWriter());

// @ts-expect-error an unconnected handle needs a writer
new PassiveSocketSink(rx);
// @ts-expect-error it has no peer
new PassiveSocketSink(rx, new ConnectedWriter());
// @ts-expect-error it takes no addresses
new ActiveSocketSink(tx, new AddressedWriter());
// @ts-expect-error only an unconnected handle tells the sender
new ActiveSocketSource(tx, senderReader());

declare const numbering: PacketWriter<ConnectedSinkHandle, { readonly sequence: number }>;
sink.writer = numbering;
// @ts-expect-error it has no peer
new PassiveSocketSink(rx, numbering);
// @ts-expect-error a counter is read-only
sink.sent = 0;
expectType<Error | undefined>(sink.lastError);
