import type { LookupFunction } from 'node:net';
import { type INetSocketAddress, type SocketAddress, UNSocketAddress } from '../../address/index.js';
import { check, requireBinding, systemError } from '../binding/binding.js';
import type { Descriptor } from '../binding/descriptor.js';
import { type SocketKind, withSocket } from '../binding/sockets.js';
import type { Engine } from '../engine.js';
import { getKernelOption, setKernelOption } from '../options/kernel.js';
import type { SocketOption } from '../options/option.js';
import { failure } from '../socket-error.js';
import { explainBindFailure, removeIfStale, SocketFile } from '../socket-file.js';
import type { AddressCodec } from './address-codec.js';
import { PolledEngine } from './polled-engine.js';

/** What a native engine knows of its socket. */
export interface NativeSettings {
  readonly kind: SocketKind;
  readonly codec: AddressCodec;
  readonly resolve?:
    | ((text: string, lookup?: LookupFunction) => Promise<INetSocketAddress[]> | undefined)
    | undefined;
  readonly removeStale?: boolean | undefined;
  readonly receiveDescriptors?: boolean | undefined;
  readonly maxDatagramBytes?: number | undefined;
  /** The most datagrams that one `writeMany` takes. */
  readonly maxBatch?: number | undefined;
}

/** Removes the file at `address` if it is a socket that refuses a client of this kind. */
export function removeStaleFile(address: UNSocketAddress, kind: SocketKind): Promise<void> {
  const probe = (fd: number): void =>
    void check(requireBinding('bind').connect(fd, address.toBytes()), 'connect');
  return removeIfStale(address, () => withSocket(kind, probe));
}

/** What the native client and server engines share: addresses, options and closing. */
export class NativeSocket extends PolledEngine implements Engine {
  protected readonly settings: NativeSettings;
  protected wasBound = false;
  #file: SocketFile | undefined = undefined;

  constructor(descriptor: Descriptor, settings: NativeSettings) {
    super(descriptor);
    this.settings = settings;
  }

  resolve(text: string, lookup?: LookupFunction): Promise<INetSocketAddress[]> | undefined {
    return this.settings.resolve?.(text, lookup);
  }

  bind(address: SocketAddress): void | Promise<void> {
    if (!(address instanceof UNSocketAddress && this.settings.removeStale)) return this.bindNow(address);
    return removeStaleFile(address, this.settings.kind).then(() => this.bindNow(address));
  }

  /** Binds synchronously. `call` names the program's call in error messages. */
  bindNow(address: SocketAddress, call = 'bind'): void {
    const { binding, fd, closed } = this.descriptor;
    if (closed) throw failure('ECANCELED', call, { address });
    const result = binding.bind(fd, this.settings.codec.encode(address));
    this.wasBound ||= result >= 0;
    if (!(address instanceof UNSocketAddress)) check(result, call, address, 'CAP_NET_BIND_SERVICE');
    else if (result < 0) throw explainBindFailure(systemError(result, call, address), call, address);
    else if (!address.isAbstract && !address.isUnnamed) {
      this.#file = new SocketFile(address);
      binding.ownFile(fd, Buffer.from(this.#file.path));
    }
  }

  local(): SocketAddress {
    return this.settings.codec.nameOf(this.descriptor.fd, 'getsockname');
  }

  getOption<Value>(option: SocketOption<Value>): Value {
    return getKernelOption(this.descriptor.fd, option);
  }

  setOption<Value>(option: SocketOption<Value>, value: Value): void {
    setKernelOption(this.descriptor.fd, option, value);
  }

  close(): void | Promise<void> {
    return this.free();
  }

  terminate(): void {
    this.free();
  }

  protected free(): void {
    // While the socket is open its file's inode cannot be reused, so the file goes first.
    this.#file?.remove();
    this.descriptor.close();
  }
}
