import { type INetSocketAddress, type SocketAddress, UNSocketAddress } from '../../address/index.js';
import { check, systemError } from '../binding/binding.js';
import type { Descriptor } from '../binding/descriptor.js';
import { type SocketKind, withSocket } from '../binding/sockets.js';
import type { Engine } from '../engine.js';
import { getKernelOption, setKernelOption } from '../options/kernel.js';
import { takeLingerSeconds } from '../options/linger.js';
import type { SocketOption } from '../options/option.js';
import { failure } from '../socket-error.js';
import { explainBindFailure, removeIfStale, SocketFile } from '../socket-file.js';
import type { AddressCodec } from './address-codec.js';
import { PolledEngine } from './polled-engine.js';

/** What a native engine knows of its socket. */
export interface NativeSettings {
  readonly kind: SocketKind;
  readonly codec: AddressCodec;
  readonly resolve?: ((text: string) => Promise<INetSocketAddress[]> | undefined) | undefined;
  readonly removeStale?: boolean | undefined;
  readonly receiveDescriptors?: boolean | undefined;
  readonly maxDatagramBytes?: number | undefined;
}

/** What the native client and server engines share: addresses, options and closing. */
export class NativeSocket extends PolledEngine implements Engine {
  protected readonly settings: NativeSettings;
  #file: SocketFile | undefined = undefined;

  constructor(descriptor: Descriptor, settings: NativeSettings) {
    super(descriptor);
    this.settings = settings;
  }

  resolve(text: string): Promise<INetSocketAddress[]> | undefined {
    return this.settings.resolve?.(text);
  }

  bind(address: SocketAddress): void | Promise<void> {
    if (!(address instanceof UNSocketAddress && this.settings.removeStale)) return this.bindNow(address);
    const { binding } = this.descriptor;
    const probe = (fd: number): void => void check(binding.connect(fd, address.toBytes()), 'connect');
    return removeIfStale(address, () => withSocket(this.settings.kind, probe)).then(() =>
      this.bindNow(address),
    );
  }

  bindNow(address: SocketAddress): void {
    const { binding, fd, closed } = this.descriptor;
    if (closed) throw failure('ECANCELED', 'bind', { address });
    const result = binding.bind(fd, this.settings.codec.encode(address));
    if (!(address instanceof UNSocketAddress)) check(result, 'bind', address, 'CAP_NET_BIND_SERVICE');
    else if (result < 0) throw explainBindFailure(systemError(result, 'bind', address), 'bind', address);
    else if (!address.isAbstract && !address.isUnnamed) this.#file = new SocketFile(address);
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
    takeLingerSeconds(this.descriptor.fd);
    // While the socket is open its file's inode cannot be reused, so the file goes first.
    this.#file?.remove();
    this.descriptor.close();
  }
}
