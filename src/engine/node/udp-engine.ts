import type { RemoteInfo, Socket, SocketOptions } from 'node:dgram';
import { writeSync } from 'node:fs';
import type { INetSocketAddress } from '../../address/index.js';
import { nodeDgram } from '../../common/builtins.js';
import { loadedBinding } from '../binding/binding.js';
import type { Backend, ClientEngine, ClientEvents } from '../engine.js';
import { BACKEND, TRY_WRITE } from '../engine.js';
import type { BindSettings, IPFamily, IPVersion } from '../inet.js';
import { forVersion, fromHost, toHost, versionOf } from '../inet.js';
import { setKernelOption } from '../options/kernel.js';
import type { SocketOption } from '../options/option.js';
import { SO_BINDTODEVICE, SO_ERROR, SO_REUSEADDR } from '../options/socket.js';
import type { OptionStore } from '../options/store.js';
import { PeerDevice } from '../peer-device.js';
import { codeOf, toSocketError } from '../socket-error.js';
import { descriptorOfDatagram, disconnectKeepingPort } from './private-handle.js';
import { refuseErrorQueue } from './udp-options.js';

// Node's own lookup defers even a literal address. With this one, binds and sends happen in the call.
const lookup: SocketOptions['lookup'] = (host, _, done) => done(null, host, host.includes(':') ? 6 : 4);

function makeDatagramSocket(version: IPVersion, { reuseAddress, reusePort, v6Only }: BindSettings): Socket {
  const ipv6Only = version === 6 && v6Only;
  return nodeDgram().createSocket({
    type: `udp${version}`,
    lookup,
    reuseAddr: reuseAddress,
    ipv6Only,
    ...(reusePort && { reusePort }),
  });
}

/** A socket that is bound to `local` within this call, or that takes over `fd`, which is bound to it. */
export function bindDatagramSocket(local: INetSocketAddress, settings: BindSettings, fd?: number): Socket {
  const socket = makeDatagramSocket(versionOf(local), settings);
  let failed: unknown;
  socket.once('error', (error) => {
    failed = error;
  });
  socket.bind({
    ...(fd === undefined ? { address: toHost(local), port: local.port } : { fd }),
    exclusive: true,
  });
  // libuv turns this on for every descriptor that it is given.
  if (fd !== undefined) setKernelOption(fd, SO_REUSEADDR, settings.reuseAddress);
  if (failed === undefined) return socket;
  socket.close();
  throw toSocketError(failed, 'bind', local);
}

/** A socket that a cluster's primary binds, and shares among its workers. */
export function shareDatagramSocket(local: INetSocketAddress, settings: BindSettings): Promise<Socket> {
  const socket = makeDatagramSocket(versionOf(local), settings);
  return new Promise((resolve, reject) => {
    socket.once('error', (error) => socket.close(() => reject(error)));
    socket.bind(local.port, toHost(local), () => resolve(socket));
  });
}

interface NamedAddress {
  readonly host: string;
  readonly address: INetSocketAddress;
}

/** A bound `dgram.Socket`. It cannot pause. */
export class NodeUdpEngine implements ClientEngine {
  readonly #socket: Socket;
  readonly #family: IPFamily;
  readonly #version: IPVersion;
  readonly #options: OptionStore<Socket>;
  #peer: INetSocketAddress | undefined;
  /** Only the binding can have set a device. */
  readonly #device = new PeerDevice(() => (this.#hasKernelOptions ? this.getOption(SO_BINDTODEVICE) : ''));
  #closed = false;
  /** Datagrams of `tryWrite` that libuv may still hold, and that `#sendNow` must not overtake. */
  #unfinished = 0;
  #events: ClientEvents | undefined = undefined;
  // The last destination and the last sender, since consecutive datagrams tend to share them.
  #target: NamedAddress | undefined = undefined;
  #sender: NamedAddress | undefined = undefined;

  constructor(socket: Socket, family: IPFamily, options: OptionStore<Socket>, peer?: INetSocketAddress) {
    this.#socket = socket.unref();
    this.#family = family;
    this.#version = socket.address().family === 'IPv4' ? 4 : 6;
    this.#options = options;
    this.#peer = peer;
    try {
      options.replay(socket);
    } catch (error) {
      socket.close();
      throw error;
    }
  }

  get [BACKEND](): Backend {
    return 'node';
  }

  get connected(): boolean {
    return this.#peer !== undefined;
  }

  get fd(): number | undefined {
    return descriptorOfDatagram(this.#socket);
  }

  start(events: ClientEvents): void {
    const socket = this.#socket;
    this.#events = events;
    // A cluster worker's shared sockets are closed when it disconnects.
    socket.once('close', () => this.#closed || events.terminate());
    socket.removeAllListeners('error').on('error', (error) => events.error(error));
    // An earlier listener would share buffers that are now the caller's.
    socket
      .removeAllListeners('message')
      .on('message', (data, sender) => events.data(data, this.#peer ?? this.#addressOf(sender)));
  }

  async connect(target: INetSocketAddress): Promise<void> {
    const socket = this.#socket;
    const host = toHost(forVersion(target, this.#version));
    if (this.#peer !== undefined) this.#disconnect();
    this.#device.noteConnect(target);
    await new Promise<void>((resolve, reject) => {
      socket.connect(target.port, host, (error?: Error) => (error ? reject(error) : resolve()));
    });
    const actual = socket.remoteAddress();
    this.#peer = fromHost(actual.address, actual.port, this.#family);
  }

  local(): INetSocketAddress {
    const { address, port } = this.#socket.address();
    return fromHost(address, port, this.#family);
  }

  peer(): INetSocketAddress {
    return this.#peer as INetSocketAddress;
  }

  write(data: Uint8Array, to?: INetSocketAddress): true | Promise<void> {
    if (to === undefined && this.#unfinished === 0 && this.#sendNow(data)) return true;
    const host = to && this.#hostOf(to);
    return new Promise((resolve, reject) => {
      const done = (error: Error | null): void => (error ? reject(error) : resolve());
      if (to === undefined) this.#socket.send(data, done);
      else this.#socket.send(data, to.port, host, done);
    });
  }

  /** `send` reaches the kernel within the call. If that is full, libuv keeps this one datagram. */
  [TRY_WRITE](data: Uint8Array, to?: INetSocketAddress): boolean {
    if (this.#socket.getSendQueueCount?.() > 0) return false;
    if (to === undefined && this.#sendNow(data)) return true;
    const done = (error: Error | null): void => {
      this.#unfinished--;
      if (this.#closed) return;
      if (error) this.#events?.error(toSocketError(error, 'write', to ?? this.#peer));
      this.#events?.drain();
    };
    if (to === undefined) this.#socket.send(Buffer.from(data), done);
    else this.#socket.send(Buffer.from(data), to.port, this.#hostOf(to), done);
    this.#unfinished++;
    return true;
  }

  close(): void {
    this.#closed = true;
    try {
      this.#socket.close();
    } catch (error) {
      // A cluster worker that disconnects has closed its shared sockets already.
      if (codeOf(error) !== 'ERR_SOCKET_DGRAM_NOT_RUNNING') throw error;
    }
  }

  getOption<Value>(option: SocketOption<Value>): Value {
    return this.#options.get(this.#socket, option);
  }

  setOption<Value>(option: SocketOption<Value>, value: Value): void {
    refuseErrorQueue(option);
    this.#options.set(this.#socket, option, value);
    this.#device.noteOption(option);
  }

  get #hasKernelOptions(): boolean {
    return loadedBinding() !== undefined && this.fd !== undefined;
  }

  /**
   * Writes straight to the descriptor of a connected socket. Node's `send` reports its result in a later
   * tick, which never comes for a log line that is written just before the process exits.
   */
  #sendNow(data: Uint8Array): boolean {
    try {
      const { fd } = this;
      return fd !== undefined && data.length > 0 && writeSync(fd, data) > 0;
    } catch (error) {
      if (['EAGAIN', 'ENOBUFS'].includes(codeOf(error) ?? '')) return false;
      throw error;
    }
  }

  /** Disconnects, and then restores the bound device, which Linux clears. */
  #disconnect(): void {
    const device = this.#device.chosen;
    disconnectKeepingPort(this.#socket);
    this.#peer = undefined;
    // Clear any error that the old peer caused, which would fail the first write to the new one.
    if (this.#hasKernelOptions) this.getOption(SO_ERROR);
    if (device !== '') this.setOption(SO_BINDTODEVICE, device);
  }

  #hostOf(address: INetSocketAddress): string {
    if (address === this.#target?.address) return this.#target.host;
    const host = toHost(forVersion(address, this.#version));
    // A scope is looked up each time, since its interface can go.
    if (!host.includes('%')) this.#target = { address, host };
    return host;
  }

  #addressOf({ address: host, port }: RemoteInfo): INetSocketAddress {
    if (this.#sender?.host !== host || this.#sender.address.port !== port) {
      this.#sender = { host, address: fromHost(host, port, this.#family) };
    }
    return this.#sender.address;
  }
}
