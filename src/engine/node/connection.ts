import type { ClientEvents } from '../engine.js';

/** One end of a connection, as Node names it. */
export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

/** A stream socket of Node's that is connected. */
export interface Connection {
  /** Unset where Node does not tell, and once the socket is gone. */
  readonly fd: number | undefined;
  readonly destroyed: boolean;
  start(events: ClientEvents): void;
  write(data: Uint8Array): boolean | Promise<unknown>;
  writeMany(list: readonly Uint8Array[], start: number): number | Promise<number>;
  shutdownWrite(): Promise<void>;
  pause(): void;
  resume(): void;
  pull?(): void;
  localEnd(): Endpoint | undefined;
  peerEnd(): Endpoint | undefined;
  setNoDelay(on: boolean): void;
  setKeepAlive(on: boolean, delaySeconds: number): void;
  /** Waits for what a program wrote before it gave us the socket, which the handle knows nothing of. */
  flushEarlier?(timeoutMs: number): Promise<void> | undefined;
  destroy(): void;
  /** Like `destroy`, with a TCP reset. */
  reset(): void;
}
