import type { Socket, TCPClientSocketHandle, TLSClientSocketHandle } from 'polysock';
import { type RelayCounts, relay, sendFile } from 'polysock';

declare const tcp: TCPClientSocketHandle;
declare const tls: TLSClientSocketHandle;
declare const sink: Socket<'stream' | 'writable'>;
declare const datagrams: Socket<'datagram' | 'connected' | 'readable' | 'writable'>;

relay(tcp, tls) satisfies Promise<RelayCounts>;
sendFile(sink, 'file', { start: 1 }) satisfies Promise<number>;
// @ts-expect-error
relay(tcp, sink);
// @ts-expect-error
relay(tcp, datagrams);
// @ts-expect-error
sendFile(datagrams, 'file');
