import type { NetConnectOpts, Socket } from 'node:net';
import type { SocketAddress } from '../../address/index.js';
import type { Attempt, ClientEngine, ConnectRequest } from '../engine.js';
import type { NativeStreamEngine } from '../native/stream-engine.js';
import { connectSocket, wrapDescriptor } from '../node/sockets.js';
import { cancelledConnect, dialFirst } from './dial.js';
import { LateClient } from './late-client.js';

/** A TCP or Unix stream client. Each attempt to connect has a socket of its own, and the first to succeed stays. */
export abstract class StreamClient extends LateClient<Socket> implements ClientEngine {
  #dialing: Attempt<ClientEngine> | undefined = undefined;

  /** Starts connecting to one address. `alone` says that there is no other address to try. */
  protected abstract attempt(address: SocketAddress, alone: boolean): Attempt<ClientEngine>;
  /** Node's engine over a socket that has connected. */
  protected abstract onNode(socket: Socket): ClientEngine;

  get resetsOnClose(): boolean {
    return true;
  }

  async connect(address: SocketAddress, { fallbacks, name }: ConnectRequest): Promise<void> {
    this.#dialing = dialFirst([address, ...fallbacks], name, (target) =>
      this.attempt(target, fallbacks.length === 0),
    );
    const dialing = this.#dialing;
    const engine = await dialing.connected;
    if (this.#dialing !== dialing) {
      engine.terminate?.();
      throw cancelledConnect();
    }
    this.#dialing = undefined;
    this.use(engine);
  }

  cancelConnect(): void {
    this.#dialing?.cancel();
    this.#dialing = undefined;
  }

  // The handle calls these three only once the socket is connected.
  write(data: Uint8Array): boolean | Promise<unknown> {
    return this.#stream.write(data);
  }

  writeMany(list: readonly Uint8Array[], start: number): number | Promise<number> {
    return this.#stream.writeMany(list, start);
  }

  shutdownWrite(): void | Promise<void> {
    return this.#stream.shutdownWrite();
  }

  pause(): void {
    this.inner?.pause?.();
  }

  resume(): void {
    this.inner?.resume?.();
  }

  pull(): void {
    this.inner?.pull?.();
  }

  protected override abandon(): void {
    super.abandon();
    this.cancelConnect();
  }

  protected attemptOnNode(target: NetConnectOpts): Attempt<ClientEngine> {
    const { connected, cancel } = connectSocket(target);
    return { connected: connected.then((socket) => this.onNode(socket)), cancel };
  }

  /** Connects with the binding. On Node's backend, Node then takes over the connected descriptor. */
  protected attemptOnBinding(
    engine: NativeStreamEngine,
    address: SocketAddress,
    giveUp: () => void,
  ): Attempt<ClientEngine> {
    const finish = (): ClientEngine => {
      if (this.backend === 'node') return this.onNode(wrapDescriptor(engine.descriptor.handOver()));
      if (!this.options.empty) this.options.replayOn(engine.fd);
      return engine;
    };
    const connected = engine
      .connect(address)
      .then(finish)
      .catch((error: unknown) => {
        giveUp();
        throw error;
      });
    return { connected, cancel: giveUp };
  }

  get #stream(): Required<ClientEngine> {
    return this.inner as Required<ClientEngine>;
  }
}
