import { checkBoolean } from '../common/arguments.js';
import type { DatagramInfo } from '../engine/native/ancillary.js';
import { NativeDatagramEngine } from '../engine/native/datagram-engine.js';
import { readOnly } from '../engine/native/kernel-options.js';
import { SO_BROADCAST, SOL_SOCKET } from '../engine/options.js';
import { failure } from '../engine/socket-error.js';
import { decodeInt } from '../engine/socket-option.js';
import { SocketFacet } from '../handle/index.js';

const SK_MEMINFO_DROPS = 8;
const SO_MEMINFO = readOnly(
  'SO_MEMINFO',
  SOL_SOCKET,
  55,
  36,
  (bytes) => decodeInt(bytes, SK_MEMINFO_DROPS) >>> 0,
);

/** The options of datagram sockets. */
export class DatagramSocketProtocol extends SocketFacet {
  /** `SO_BROADCAST`: whether datagrams may be sent to a broadcast address. */
  get broadcast(): boolean {
    return this.readOption(SO_BROADCAST);
  }

  set broadcast(on: boolean) {
    this.writeOption(SO_BROADCAST, checkBoolean('broadcast', on));
  }

  /** `SO_MEMINFO`: how often the kernel has dropped input, mostly for a full receive buffer. It needs the binding. */
  get kernelDropped(): number {
    return this.readOption(SO_MEMINFO);
  }

  /** Whether `infoOf` knows the datagrams that arrive from now on. It needs the native engine. */
  get receiveInfo(): boolean {
    return this.engine instanceof NativeDatagramEngine && this.engine.receiveInfo;
  }

  set receiveInfo(on: boolean) {
    const { engine } = this;
    if (engine instanceof NativeDatagramEngine) engine.receiveInfo = checkBoolean('receiveInfo', on);
    else if (checkBoolean('receiveInfo', on))
      throw failure('ENOTSUP', 'receiveInfo', {}, "open the socket with engine: 'native'");
  }

  /** When and where a datagram arrived. `data` is the very `Buffer` that a read gave. */
  infoOf(data: Uint8Array): DatagramInfo | undefined {
    return this.engine instanceof NativeDatagramEngine ? this.engine.infoOf(data) : undefined;
  }
}
