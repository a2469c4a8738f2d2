import { checkBoolean } from '../common/arguments.js';
import { innermost } from '../engine/chooser/late-client.js';
import { UdpSocket } from '../engine/chooser/udp-socket.js';
import type { DatagramInfo } from '../engine/native/ancillary.js';
import { NativeDatagramEngine } from '../engine/native/datagram-engine.js';
import { SO_BROADCAST, SO_MEMINFO } from '../engine/options/socket.js';
import { failure } from '../engine/socket-error.js';
import { SocketFacet } from '../handle/index.js';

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
    return this.#native?.receiveInfo ?? false;
  }

  set receiveInfo(on: boolean) {
    const { engine } = this;
    const native =
      checkBoolean('receiveInfo', on) && engine instanceof UdpSocket ? engine.native() : this.#native;
    if (native !== undefined) native.receiveInfo = on;
    else if (on) throw failure('ENOTSUP', 'receiveInfo', {}, "open the socket with engine: 'native'");
  }

  /** When and where a datagram arrived. `data` is the very `Buffer` that a read gave. */
  infoOf(data: Uint8Array): DatagramInfo | undefined {
    return this.#native?.infoOf(data);
  }

  get #native(): NativeDatagramEngine | undefined {
    const engine = innermost(this.engine);
    return engine instanceof NativeDatagramEngine ? engine : undefined;
  }
}
