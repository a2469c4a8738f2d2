import { MACAddress } from '../../address/index.js';
import { checkBoolean, checkInteger, checkString, MAX_INT32 } from '../../common/arguments.js';
import { interfaceIndexes } from '../../engine/binding/interface-list.js';
import {
  IFF_UP,
  InterfaceRequest,
  interfaceIndex,
  nameOfInterface,
  SIOCGIFFLAGS,
} from '../../engine/binding/interface-request.js';
import { codeOf } from '../../engine/socket-error.js';

const SIOCSIFFLAGS = 0x8914;
const SIOCGIFMTU = 0x8921;
const SIOCSIFMTU = 0x8922;
const SIOCSIFHWADDR = 0x8924;
const SIOCGIFHWADDR = 0x8927;
const SIOCGIFTXQLEN = 0x8942;
const SIOCSIFTXQLEN = 0x8943;
const ARPHRD_ETHER = 1;
const ARPHRD_LOOPBACK = 772;

/**
 * Returns `undefined` on `ENODEV`, because an interface can disappear between being listed and being queried.
 */
function unlessGone<Result>(ask: () => Result): Result | undefined {
  try {
    return ask();
  } catch (error) {
    if (codeOf(error) === 'ENODEV') return undefined;
    throw error;
  }
}

/**
 * A network interface. It is identified by its index, so it follows a rename. Each accessor asks the kernel.
 * Reading needs no capability, and setting needs `CAP_NET_ADMIN`.
 */
export class NetworkInterface {
  /** The kernel's number for it, which stays the same if it is renamed. */
  readonly index: number;

  /** Throws `ENODEV` if there is no such interface. */
  constructor(nameOrIndex: string | number) {
    if (typeof nameOrIndex === 'number') nameOfInterface(checkInteger('index', nameOrIndex, 1, MAX_INT32));
    else checkString('name', nameOrIndex);
    this.index = interfaceIndex(nameOrIndex);
  }

  /** Returns every interface in order of index, including those that are down or have no address. */
  static list(): NetworkInterface[] {
    return interfaceIndexes().flatMap((index) => unlessGone(() => new NetworkInterface(index)) ?? []);
  }

  /** The first interface of `list` with this MAC address, if there is one. */
  static findByHardwareAddress(address: MACAddress | string): NetworkInterface | undefined {
    const wanted = MACAddress.from(address);
    return NetworkInterface.list().find((each) => wanted.equals(unlessGone(() => each.hardwareAddress)));
  }

  /** Its name, such as `'eth0'`. */
  get name(): string {
    return nameOfInterface(this.index);
  }

  /** Its MAC address, or `undefined` on an interface without one, such as a TUN device. */
  get hardwareAddress(): MACAddress | undefined {
    const { short, linkAddress } = this.#read(SIOCGIFHWADDR);
    return short[0] === ARPHRD_ETHER || short[0] === ARPHRD_LOOPBACK
      ? MACAddress.fromBytes(linkAddress)
      : undefined;
  }

  set hardwareAddress(address: MACAddress | string) {
    const request = this.#read(SIOCGIFHWADDR);
    request.linkAddress.set(MACAddress.from(address).toBytes());
    request.run(SIOCSIFHWADDR, 'set the hardware address of');
  }

  /** The size in bytes of the largest packet that it sends, without the link header. */
  get mtu(): number {
    return this.#read(SIOCGIFMTU).int[0] as number;
  }

  set mtu(bytes: number) {
    const request = new InterfaceRequest(this.name);
    request.int[0] = checkInteger('mtu', bytes, 1, MAX_INT32);
    request.run(SIOCSIFMTU, `set an MTU of ${bytes} on`);
  }

  /** How many packets may wait to be sent: the `txqueuelen` of `ip link`. */
  get queueLength(): number {
    return this.#read(SIOCGIFTXQLEN).int[0] as number;
  }

  set queueLength(packets: number) {
    const request = new InterfaceRequest(this.name);
    request.int[0] = checkInteger('queueLength', packets, 0, MAX_INT32);
    request.run(SIOCSIFTXQLEN, `set a queue length of ${packets} on`);
  }

  /** Whether it is administratively up, as set by `ip link set up`. */
  get up(): boolean {
    return ((this.#read(SIOCGIFFLAGS).short[0] as number) & IFF_UP) !== 0;
  }

  set up(on: boolean) {
    const request = this.#read(SIOCGIFFLAGS);
    request.short[0] = ((request.short[0] as number) & ~IFF_UP) | (checkBoolean('up', on) ? IFF_UP : 0);
    request.run(SIOCSIFFLAGS, on ? 'bring up' : 'take down');
  }

  /** Its name. */
  toString(): string {
    return this.name;
  }

  #read(request: number): InterfaceRequest {
    return new InterfaceRequest(this.name).run(request, 'look up');
  }
}
