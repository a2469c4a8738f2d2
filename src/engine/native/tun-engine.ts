import { outOfRange } from '../../common/arguments.js';
import { quote } from '../../common/text.js';
import { clearTimeout, setInterval } from '../../common/timers.js';
import { check, EAGAIN, errnoName, requireBinding, systemError } from '../binding/binding.js';
import { Descriptor, WRITABLE } from '../binding/descriptor.js';
import { InterfaceRequest, interfaceExists, isInterfaceName } from '../binding/interface-request.js';
import { closeOnError } from '../binding/sockets.js';
import type { ClientEngine, ClientEvents } from '../engine.js';
import { failure } from '../socket-error.js';
import { adoptDescriptor } from './adopt.js';
import { PolledEngine } from './polled-engine.js';
import { hasPacketInfo } from './tun-info.js';

const TUNSETIFF = 0x400454ca;
const TUNGETIFF = 0x800454d2 | 0;
const MODES = { tun: 0x0001, tap: 0x0002 } as const;
const IFF_MULTI_QUEUE = 0x0100;
const IFF_NO_PI = 0x1000;
const IFF_VNET_HDR = 0x4000;
const EINVAL = -22;
const READS_A_TURN = 64;
const DOWN_CHECK_MS = 100;
/** More than the largest MTU and its headers: `read` would cut a longer frame without saying so. */
const BUFFER_BYTES = 68 * 1024;

export type TunMode = keyof typeof MODES;

let buffer: Buffer | undefined;

/** Refuses a device of the other mode, or one whose frames have extra headers. Gives its name. */
function checkDevice(mode: TunMode, fd: number, call: string): string {
  const request = new InterfaceRequest(0);
  const result = requireBinding(call).ioctl(fd, TUNGETIFF, request.bytes);
  const flags = (request.short[0] as number) & (MODES.tun | MODES.tap | IFF_VNET_HDR);
  if (result < 0 && errnoName(result) === 'EBADF') throw systemError(result, call);
  if (result < 0 || flags !== MODES[mode] || hasPacketInfo(request.name)) {
    throw failure('EPROTOTYPE', call, {}, `it is not a ${mode.toUpperCase()} device without extra headers`);
  }
  return request.name;
}

/** Our end of a TUN or TAP device. */
export class TunEngine extends PolledEngine implements ClientEngine {
  #name: string;
  #events!: ClientEvents;
  #gone = false;
  /** Whether a write has been refused, and waits for `drain`. */
  #blocked = false;
  #link: 'up' | 'asked' | 'down' = 'down';
  #downCheck: NodeJS.Timeout | undefined = undefined;

  /** Creates the device, or attaches to a persistent one. `%d` in the name lets the kernel choose a number. */
  static open(mode: TunMode, name = `${mode}%d`, multiQueue?: boolean): TunEngine {
    if (!isInterfaceName(name))
      throw outOfRange('interface', 'a name of 1 to 15 bytes without "/", ":" or spaces', name);
    const call = `open the ${mode.toUpperCase()} device ${quote(name)}`;
    const binding = requireBinding(call);
    const fd = check(binding.openTun(), `${call} through /dev/net/tun`, undefined, 'CAP_NET_ADMIN');
    return closeOnError(new Descriptor(fd), (descriptor) => {
      const request = new InterfaceRequest(name);
      const attach = (asOneOfMany: boolean): number => {
        request.short[0] = MODES[mode] | IFF_NO_PI | (asOneOfMany ? IFF_MULTI_QUEUE : 0);
        return binding.ioctl(fd, TUNSETIFF, request.bytes);
      };
      let result = attach(multiQueue ?? false);
      // Attaching to an existing device fails unless the multi-queue flag matches, so try the other value.
      if (result === EINVAL && multiQueue === undefined) result = attach(true);
      if (result === EINVAL && interfaceExists(name)) {
        const queues = multiQueue === undefined ? '' : ` with multiQueue: ${multiQueue}`;
        const reason = `that interface exists, and is not a ${mode.toUpperCase()} device${queues}`;
        throw failure('EINVAL', call, { cause: systemError(result, call).cause }, reason);
      }
      check(result, call, undefined, 'CAP_NET_ADMIN');
      // Only a device's first queue decides on the headers, so ours may have been ignored.
      const shared = (request.short[0] as number) & IFF_MULTI_QUEUE;
      return new TunEngine(descriptor, shared ? checkDevice(mode, fd, call) : request.name);
    });
  }

  static adopt(mode: TunMode, fd: number): TunEngine {
    const name = checkDevice(mode, fd, `adopt descriptor ${fd}`);
    return new TunEngine(adoptDescriptor(fd), name);
  }

  private constructor(descriptor: Descriptor, name: string) {
    super(descriptor);
    this.#name = name;
  }

  /** The device's name now: it can be renamed. */
  get name(): string {
    const request = new InterfaceRequest(0);
    if (this.descriptor.binding.ioctl(this.descriptor.fd, TUNGETIFF, request.bytes) >= 0)
      this.#name = request.name;
    return this.#name;
  }

  get multiQueue(): boolean {
    const request = new InterfaceRequest(0);
    const result = this.descriptor.binding.ioctl(this.descriptor.fd, TUNGETIFF, request.bytes);
    if (result < 0) throw this.#explain(result, 'multiQueue');
    return ((request.short[0] as number) & IFF_MULTI_QUEUE) !== 0;
  }

  start(events: ClientEvents): void {
    this.#events = events;
    this.startPolling();
    this.descriptor.watch(WRITABLE, true);
    this.#downCheck = setInterval(() => this.#checkLink(), DOWN_CHECK_MS).unref();
  }

  write(data: Uint8Array): boolean {
    const result = this.descriptor.binding.write(this.descriptor.fd, data);
    this.#blocked = result === EAGAIN;
    if (this.#blocked) this.descriptor.watch(WRITABLE, true);
    else if (result < 0) throw this.#explain(result, 'write');
    return result >= 0;
  }

  close(): void {
    clearTimeout(this.#downCheck);
    this.descriptor.close();
  }

  /**
   * Notices that the device has gone down, which the kernel does not announce. The descriptor is writable
   * only while the device is up, so a watch that gets no answer by the next check means that it is down.
   * Unlike asking by name, this still works after the device has moved to another namespace.
   */
  #checkLink(): void {
    if (this.#blocked || this.#link === 'down') return;
    if (this.#link === 'up') {
      this.#link = 'asked';
      this.descriptor.watch(WRITABLE, true);
    } else {
      this.#link = 'down';
      this.#events.error(this.#down('read'));
    }
  }

  #down(call: string): Error {
    return failure('ENETDOWN', call, {}, `the interface ${quote(this.name)} is down`);
  }

  protected override get expectsInput(): boolean {
    return !this.#gone;
  }

  protected override onWritable(): void {
    this.#link = 'up';
    const blocked = this.#blocked;
    this.#blocked = false;
    if (blocked) this.#events.drain();
  }

  protected override receive(): void {
    buffer ??= Buffer.allocUnsafeSlow(BUFFER_BYTES);
    for (let count = 0; count < READS_A_TURN && !this.paused; count++) {
      const length = this.descriptor.binding.read(this.descriptor.fd, buffer);
      if (length === EAGAIN) return;
      if (length < 0) {
        this.#gone = true;
        clearTimeout(this.#downCheck);
        this.#events.end(this.#explain(length, 'read'));
        return;
      }
      if (length < BUFFER_BYTES) this.#events.lend(buffer, length);
      else
        this.#events.drop(
          failure('EMSGSIZE', 'read', {}, `a frame of over ${BUFFER_BYTES} bytes was dropped`),
        );
    }
  }

  #explain(result: number, call: string): Error {
    const code = errnoName(result);
    // A read that races with the removal gets EFAULT.
    if (code === 'EBADFD' || code === 'EFAULT')
      return failure('ENODEV', call, {}, `the interface ${quote(this.#name)} has gone`);
    if (code === 'EIO') return this.#down(call);
    return systemError(result, call);
  }
}
