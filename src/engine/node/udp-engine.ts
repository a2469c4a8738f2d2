import type { RemoteInfo, Socket } from 'node:dgram';
import { INet4Address, INet4SocketAddress, type INetSocketAddress } from '../../address/index.js';
import { check, optionalBinding } from '../binding/binding.js';
import type { ClientEngine, ClientEvents } from '../engine.js';
import {
  type BindSettings,
  forVersion,
  fromHost,
  type IPVersion,
  resolveName,
  settingFor,
  toHost,
  unmapped,
  versionOf,
  wildcard,
} from '../inet.js';
import type { SocketOption } from '../options/option.js';
import { SO_RCVBUF, SO_SNDBUF } from '../options/socket.js';
import { codeOf, failure } from '../socket-error.js';
import { OptionStore } from './option-store.js';
import {
  type DirectSend,
  descriptorOfDatagram,
  disconnectKeepingPort,
  offerDirectSend,
} from './private-handle.js';
import { UdpBinder } from './udp-binder.js';
import { refuseErrorQueue, udpOptions } from './udp-options.js';

/** A UDP socket on `node:dgram`. */
export class UdpEngine implements ClientEngine {
  readonly #settings: BindSettings;
  readonly #options: OptionStore<Socket>;
  readonly #binder: UdpBinder;
  #events: ClientEvents | undefined = undefined;
  #socket: Socket | undefined = undefined;
  #version: IPVersion = 4;
  #peer: INetSocketAddress | undefined = undefined;
  #closed = false;
  #directSend: DirectSend | undefined = undefined;
  #target: { readonly host: string; readonly address: INetSocketAddress } | undefined = undefined;
  /** The last sender, since datagrams tend to come in runs. */
  #sender: { readonly host: string; readonly address: INetSocketAddress } | undefined = undefined;

  constructor(settings: BindSettings) {
    this.#settings = settings;
    this.#options = new OptionStore(udpOptions(settings.family));
    this.#binder = new UdpBinder(settings, this.#options);
  }

  get connected(): boolean {
    return this.#peer !== undefined;
  }

  get fd(): number | undefined {
    return this.#socket && descriptorOfDatagram(this.#socket);
  }

  /** Takes over a bound socket that the program made. */
  take(socket: Socket, peer: INetSocketAddress | undefined): this {
    this.#adopt(socket, socket.address().family === 'IPv4' ? 4 : 6, false);
    this.#peer = peer;
    return this;
  }

  start(events: ClientEvents): void {
    this.#events = events;
  }

  resolve(text: string): Promise<INetSocketAddress[]> | undefined {
    return resolveName(text, this.#settings.family);
  }

  async bind(address: INetSocketAddress): Promise<void> {
    if (this.#socket) throw failure('EINVAL', 'bind', { address }, 'the socket already has an address');
    const local = unmapped(address, this.#settings.family);
    const binder = this.#binder;
    this.#adopt(
      binder.shares(local) ? await binder.bindShared(local) : binder.bindNow(local),
      versionOf(local),
    );
  }

  async connect(address: INetSocketAddress): Promise<void> {
    const target = unmapped(address, this.#settings.family);
    if (target.port === 0) throw failure('EINVAL', 'connect', { address }, 'the port is 0');
    const socket = this.#socket ?? this.#bindAnywhere(versionOf(target));
    const host = toHost(forVersion(target, this.#version));
    if (this.#peer !== undefined) disconnectKeepingPort(socket);
    this.#peer = undefined;
    await new Promise<void>((resolve, reject) => {
      socket.connect(target.port, host, (error?: Error) => (error ? reject(error) : resolve()));
    });
    const actual = socket.remoteAddress();
    this.#peer = fromHost(actual.address, actual.port, this.#settings.family);
  }

  /** Connecting takes no time, so there is never anything to give up. */
  cancelConnect(): void {}

  local(): INetSocketAddress {
    const local = this.#socket?.address();
    return local
      ? fromHost(local.address, local.port, this.#settings.family)
      : wildcard(this.#settings.family);
  }

  peer(): INetSocketAddress {
    return this.#peer as INetSocketAddress;
  }

  write(data: Uint8Array, to?: INetSocketAddress): true | Promise<unknown> {
    if (to?.port === 0) throw failure('EINVAL', 'write', { address: to }, 'the port is 0');
    const socket = this.#socket ?? this.#bindToReach(to);
    const host = to && this.#hostOf(to);
    const outcome = this.#directSend?.(data, to?.port, host);
    if (outcome === true) return true;
    if (outcome !== undefined)
      return Promise.resolve(outcome).then((status) => check(status, 'write', to ?? this.#peer));
    return new Promise<void>((resolve, reject) => {
      const done = (error: Error | null): void => (error ? reject(error) : resolve());
      if (to === undefined) socket.send(data, done);
      else socket.send(data, to.port, host, done);
    });
  }

  close(): void {
    this.#closed = true;
    try {
      this.#socket?.close();
    } catch (error) {
      // A cluster worker that disconnects has closed its shared sockets already.
      if (codeOf(error) !== 'ERR_SOCKET_DGRAM_NOT_RUNNING') throw error;
    }
  }

  getOption<Value>(option: SocketOption<Value>): Value {
    const decided = settingFor(this.#settings, option);
    if (decided !== undefined) return decided;
    const isBufferSize = ([SO_RCVBUF, SO_SNDBUF] as unknown[]).includes(option);
    if (this.#socket || !isBufferSize || optionalBinding()) return this.#options.get(this.#socket, option);
    // What the kernel makes of a buffer size shows only on a socket, so borrow one on loopback.
    const sample = this.#binder.bindNow(new INet4SocketAddress(INet4Address.LOOPBACK, 0));
    try {
      const wanted = this.#options.remembered(option);
      if (wanted !== undefined) this.#options.set(sample, option, wanted);
      return this.#options.get(sample, option);
    } finally {
      sample.close();
    }
  }

  setOption<Value>(option: SocketOption<Value>, value: Value): void {
    refuseErrorQueue(option);
    this.#options.set(this.#socket, option, value);
  }

  #hostOf(address: INetSocketAddress): string {
    if (address === this.#target?.address) return this.#target.host;
    const host = toHost(forVersion(address, this.#version));
    // A scope is looked up each time, since its interface can go.
    if (!host.includes('%')) this.#target = { address, host };
    return host;
  }

  #bindAnywhere(version: IPVersion): Socket {
    return this.#adopt(this.#binder.bindNow(wildcard(version)), version);
  }

  #bindToReach(to: INetSocketAddress | undefined): Socket {
    const { family } = this.#settings;
    // Node cannot set the IPv4 multicast options of a dual-stack socket.
    if (to?.family === 'inet4' && to.address.isMulticast && !optionalBinding()) return this.#bindAnywhere(4);
    try {
      return this.#bindAnywhere(family === 4 ? 4 : 6);
    } catch (error) {
      if (family === 'either' && codeOf(error) === 'EAFNOSUPPORT') return this.#bindAnywhere(4);
      throw error;
    }
  }

  #adopt(socket: Socket, version: IPVersion, own = true): Socket {
    try {
      if (this.#closed || this.#socket)
        throw failure('EINVAL', 'bind', {}, 'the socket was closed or used meanwhile');
      this.#options.replay(socket);
    } catch (error) {
      socket.close();
      throw error;
    }
    this.#socket = socket.unref();
    this.#version = version;
    // A program's own socket may have a block list, which only `send` heeds.
    if (own)
      offerDirectSend(socket, (send) => {
        this.#directSend = send;
      });
    // A cluster worker's shared sockets are closed when it disconnects.
    socket.once('close', () => this.#closed || this.#events?.terminate());
    socket.removeAllListeners('error').on('error', (error) => this.#events?.error(error));
    // An earlier listener would share buffers that are now the caller's.
    socket
      .removeAllListeners('message')
      .on('message', (data, sender) => this.#events?.data(data, this.#peer ?? this.#addressOf(sender)));
    return socket;
  }

  #addressOf({ address: host, port }: RemoteInfo): INetSocketAddress {
    if (this.#sender?.host !== host || this.#sender.address.port !== port) {
      this.#sender = { host, address: fromHost(host, port, this.#settings.family) };
    }
    return this.#sender.address;
  }
}
