import cluster from 'node:cluster';
import { createSocket, type Socket, type SocketOptions } from 'node:dgram';
import { once } from 'node:events';
import type { INetSocketAddress } from '../../address/index.js';
import { requireBinding } from '../binding/binding.js';
import { inetDomain, settingUp } from '../binding/sockets.js';
import { type BindSettings, type IPVersion, toHost, versionOf } from '../inet.js';
import { inetSettings, makeINetSocket } from '../native/inet-socket.js';
import { NativeSocket } from '../native/native-socket.js';
import { setKernelOption } from '../options/kernel.js';
import { SO_REUSEADDR } from '../options/socket.js';
import { toSocketError } from '../socket-error.js';
import type { OptionStore } from './option-store.js';
import { nodeHasReusePort } from './reuse-port.js';

// Node's own lookup defers even a literal address. With this one, binds and sends happen in the call.
const lookup: SocketOptions['lookup'] = (host, _, done) => done(null, host, host.includes(':') ? 6 : 4);

/** Makes bound `node:dgram` sockets, through the binding where Node cannot set them up. */
export class UdpBinder {
  readonly #settings: BindSettings;
  readonly #options: OptionStore<Socket>;

  constructor(settings: BindSettings, options: OptionStore<Socket>) {
    if (settings.reusePort && !nodeHasReusePort) requireBinding('reusePort');
    this.#settings = settings;
    this.#options = options;
  }

  /** Cluster workers share a socket with a fixed port through their primary. */
  shares(local: INetSocketAddress): boolean {
    return cluster.isWorker && local.port !== 0 && !this.#settings.reusePort && !this.#options.needsBinding;
  }

  async bindShared(local: INetSocketAddress): Promise<Socket> {
    const socket = this.#create(versionOf(local));
    try {
      await once(socket.bind(local.port, toHost(local)), 'listening');
      return socket;
    } catch (error) {
      socket.close();
      throw error;
    }
  }

  bindNow(local: INetSocketAddress): Socket {
    const beyondNode = this.#options.needsBinding || (this.#settings.reusePort && !nodeHasReusePort);
    const where = beyondNode ? { fd: this.#prepare(local) } : { address: toHost(local), port: local.port };
    const socket = this.#create(versionOf(local));
    let failed: unknown;
    socket.once('error', (error) => {
      failed = error;
    });
    socket.bind({ ...where, exclusive: true });
    // libuv turns this on for every descriptor that it is given.
    if (where.fd !== undefined) setKernelOption(where.fd, SO_REUSEADDR, this.#settings.reuseAddress);
    if (failed === undefined) return socket;
    socket.close();
    throw toSocketError(failed, 'bind', local);
  }

  #create(version: IPVersion): Socket {
    const { reuseAddress, reusePort, v6Only } = this.#settings;
    const ipv6Only = version === 6 && v6Only;
    return createSocket({
      type: `udp${version}`,
      lookup,
      reuseAddr: reuseAddress,
      ipv6Only,
      ...(reusePort && { reusePort }),
    });
  }

  /** A bound socket with the options that Node cannot set. */
  #prepare(local: INetSocketAddress): number {
    const kind = { domain: inetDomain(versionOf(local)), type: 'datagram' } as const;
    return settingUp(makeINetSocket(kind, this.#settings), (descriptor) => {
      this.#options.prepare(descriptor.fd);
      new NativeSocket(descriptor, inetSettings(this.#settings.family, kind)).bindNow(local);
      return descriptor.handOver();
    });
  }
}
