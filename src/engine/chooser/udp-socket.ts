import type { Socket } from 'node:dgram';
import type { LookupFunction } from 'node:net';
import type { INetSocketAddress } from '../../address/index.js';
import { INet4Address, INet4SocketAddress } from '../../address/index.js';
import { optionalBinding, requireBinding } from '../binding/binding.js';
import { closeOnError, inetDomain } from '../binding/sockets.js';
import { type Backend, type ClientEngine, type ConnectRequest, TRY_WRITE } from '../engine.js';
import type { BindSettings, IPFamily } from '../inet.js';
import { resolveName, settingFor, unmapped, versionOf, wildcard } from '../inet.js';
import { NativeDatagramEngine } from '../native/datagram-engine.js';
import { inetSettings, makeINetSocket } from '../native/inet-socket.js';
import { isClusterWorker, nodeHasReusePort } from '../node/runtime.js';
import { bindDatagramSocket, NodeUdpEngine, shareDatagramSocket } from '../node/udp-engine.js';
import { refuseErrorQueue, udpOptions } from '../node/udp-options.js';
import type { SocketOption } from '../options/option.js';
import { SO_RCVBUF, SO_SNDBUF } from '../options/socket.js';
import { OptionStore } from '../options/store.js';
import { alreadyBound, codeOf, failure } from '../socket-error.js';
import { LateClient } from './late-client.js';

/** The most datagrams in one batch. It equals the budget of sends per turn in `handle/fairness.ts`. */
const MAX_BATCH = 32;

/**
 * A UDP socket that is made at its first bind, connect or write. It never pauses, on either backend, so
 * unread datagrams wait in the handle's queue, and those beyond its limits count in `dropped`.
 */
export class UdpSocket extends LateClient<Socket> implements ClientEngine {
  readonly #settings: BindSettings;
  readonly #replying: boolean;

  constructor(settings: BindSettings, backend: Backend, replyFromDestination = false) {
    super(backend, new OptionStore(udpOptions(settings.family)));
    this.#settings = settings;
    this.#replying = replyFromDestination;
    if (this.#needsBinding) requireBinding('reusePort');
    for (const flag of settings.flags ?? []) this.options.set(undefined, flag, true);
  }

  /** Takes over a bound socket that the program made. */
  take(socket: Socket, peer: INetSocketAddress | undefined): this {
    this.#useNode(socket, peer);
    return this;
  }

  /** The native engine, made now if it has to be. `undefined` on Node's. */
  native(): NativeDatagramEngine | undefined {
    if (this.inner === undefined && this.backend === 'native')
      this.use(this.#makeNative(this.#settings.family));
    return this.inner instanceof NativeDatagramEngine ? this.inner : undefined;
  }

  resolve(text: string, lookup?: LookupFunction): Promise<INetSocketAddress[]> | undefined {
    return resolveName(text, this.#settings.family, lookup);
  }

  async bind(address: INetSocketAddress): Promise<void> {
    if (this.local().port !== 0) throw alreadyBound(address);
    const local = unmapped(address, this.#settings.family);
    const own = local.port === 0 || this.#settings.reusePort || this.#replying || this.options.needsBinding;
    if (this.inner !== undefined) await this.inner.bind?.(local);
    else if (!own && isClusterWorker()) this.#useNode(await shareDatagramSocket(local, this.#settings));
    else this.#bindNow(local);
  }

  async connect(address: INetSocketAddress, request: ConnectRequest): Promise<void> {
    const target = unmapped(address, this.#settings.family);
    if (target.port === 0) throw failure('EINVAL', 'connect', { address }, 'the port is 0');
    await (this.inner ?? this.#bindNow(wildcard(versionOf(target)))).connect?.(target, request);
  }

  /** Connecting takes no time, so there is never anything to give up. */
  cancelConnect(): void {}

  local(): INetSocketAddress {
    return (this.inner?.local?.() as INetSocketAddress | undefined) ?? wildcard(this.#settings.family);
  }

  write(data: Uint8Array, to?: INetSocketAddress): boolean | Promise<unknown> {
    return this.#engineFor(to).write(data, to);
  }

  [TRY_WRITE](data: Uint8Array, to?: INetSocketAddress): boolean {
    return this.#engineFor(to)[TRY_WRITE](data, to);
  }

  writeMany(
    list: readonly Uint8Array[],
    start: number,
    to?: readonly INetSocketAddress[],
  ): number | Promise<number> {
    const inner = this.#engineFor(to?.[start]);
    if (inner instanceof NativeDatagramEngine) return inner.writeMany(list, start, to);
    const sent = inner.write(list[start] as Uint8Array, to?.[start]);
    return sent === true ? 1 : sent.then(() => 1);
  }

  override getOption<Value>(option: SocketOption<Value>): Value {
    const decided = settingFor(this.#settings, option);
    if (decided !== undefined) return decided;
    const isBufferSize = ([SO_RCVBUF, SO_SNDBUF] as unknown[]).includes(option);
    if (this.inner || !isBufferSize || optionalBinding()) return super.getOption(option);
    // The kernel adjusts buffer sizes, so a temporary socket on loopback is needed to learn the real value.
    const sample = bindDatagramSocket(new INet4SocketAddress(INet4Address.LOOPBACK, 0), this.#settings);
    try {
      const wanted = this.options.remembered(option);
      if (wanted !== undefined) this.options.set(sample, option, wanted);
      return this.options.get(sample, option);
    } finally {
      sample.close();
    }
  }

  override setOption<Value>(option: SocketOption<Value>, value: Value): void {
    if (this.backend === 'node') refuseErrorQueue(option);
    super.setOption(option, value);
  }

  get #needsBinding(): boolean {
    return this.#settings.reusePort && !nodeHasReusePort;
  }

  /** The engine with which to send to `to`. An unbound socket is bound first. */
  #engineFor(to: INetSocketAddress | undefined): NativeDatagramEngine | NodeUdpEngine {
    if (to?.port === 0) throw failure('EINVAL', 'write', { address: to }, 'the port is 0');
    return (this.inner ?? this.#bindToReach(to)) as NativeDatagramEngine | NodeUdpEngine;
  }

  #bindToReach(to: INetSocketAddress | undefined): ClientEngine {
    const { family } = this.#settings;
    // Node cannot set the IPv4 multicast options of a dual-stack socket.
    if (to?.family === 'inet4' && to.address.isMulticast && !optionalBinding())
      return this.#bindNow(wildcard(4));
    try {
      return this.#bindNow(wildcard(family === 4 ? 4 : 6));
    } catch (error) {
      if (family === 'either' && codeOf(error) === 'EAFNOSUPPORT') return this.#bindNow(wildcard(4));
      throw error;
    }
  }

  #bindNow(local: INetSocketAddress): ClientEngine {
    if (this.backend === 'node' && !this.#needsBinding && !this.options.needsBinding)
      return this.#useNode(bindDatagramSocket(local, this.#settings));
    const engine = this.#makeNative(versionOf(local));
    closeOnError(engine.descriptor, () => engine.bindNow(local));
    if (this.backend === 'native') return this.use(engine);
    return this.#useNode(bindDatagramSocket(local, this.#settings, engine.descriptor.handOver()));
  }

  #makeNative(family: IPFamily): NativeDatagramEngine {
    const kind = { domain: inetDomain(family), type: 'datagram' } as const;
    const settings = { ...inetSettings(this.#settings.family, kind), maxBatch: MAX_BATCH };
    return closeOnError(makeINetSocket(kind, this.#settings), (descriptor) => {
      const engine = new NativeDatagramEngine(descriptor, settings, false);
      this.options.prepare(descriptor.fd);
      if (this.backend === 'node') return engine;
      this.options.replayOn(descriptor.fd);
      if (this.#replying) engine.replyFromDestination();
      return engine.useOffload(true);
    });
  }

  #useNode(socket: Socket, peer?: INetSocketAddress): ClientEngine {
    return this.use(new NodeUdpEngine(socket, this.#settings.family, this.options, peer));
  }
}
