import type { UNSocketAddress } from '../../address/index.js';
import { checkArray, checkInteger, MAX_INT32, outOfRange, toBytes } from '../../common/arguments.js';
import { innermost } from '../../engine/chooser/late-client.js';
import { MAX_DESCRIPTORS, type ReceivedDescriptors } from '../../engine/native/ancillary.js';
import { NativeClient } from '../../engine/native/native-client.js';
import { type PeerCredentials, SO_PEERCRED } from '../../engine/options/socket.js';
import { failure } from '../../engine/socket-error.js';
import { dynamicSocketCast, type ReadOptions, SocketFacet, type WaitOptions } from '../../handle/index.js';
import type { Bytes, WriteInput } from '../../handle/members.js';
import {
  ConnectedCommunicationPolicy,
  makeSocketPolicy,
  StreamFramingPolicy,
  UnconnectedCommunicationPolicy,
  WritablePolicy,
} from '../../policy/index.js';

/** The result of `readWithDescriptors`. */
export interface MessageWithDescriptors {
  /** The bytes, as `read` would return them. */
  readonly data: Bytes;
  /** The sender, on datagram sockets. */
  readonly from: UNSocketAddress | undefined;
  /** The received descriptors, which are close-on-exec. Close them, or adopt them with `open({ fd })`. */
  readonly descriptors: number[];
  /** Whether descriptors were lost, because this process had no room for more. */
  readonly truncated: boolean;
}

/** The uid -1, which the kernel reports when a socket has no peer credentials. */
const NO_USER = 2 ** 32 - 1;

const TO_PEER = makeSocketPolicy(WritablePolicy, ConnectedCommunicationPolicy);
const TO_ADDRESS = makeSocketPolicy(WritablePolicy, UnconnectedCommunicationPolicy);

/** Peer credentials and descriptor passing on Unix sockets. All members need the Linux binding. */
export class UNSocketProtocol extends SocketFacet {
  /**
   * `SO_PEERCRED`: the process, user and group that the peer had when it connected, listened or made the
   * pair. On a socket that is neither a connection nor one of a pair, it throws `ENOTCONN`.
   */
  get peerCredentials(): PeerCredentials {
    const credentials = this.readOption(SO_PEERCRED);
    if (credentials.uid !== NO_USER) return credentials;
    throw failure('ENOTCONN', 'get SO_PEERCRED', {}, 'the socket is neither a connection nor one of a pair');
  }

  /**
   * Writes `data`, and passes copies of up to 253 descriptors with it (`SCM_RIGHTS`). Keep them open until
   * the promise settles. On an unconnected socket, give the destination in `options.to`. A stream needs the
   * native engine, and at least one byte of data.
   *
   * Unless the user is root, the descriptors that it has sent and that are still unread may not exceed its
   * limit on open files. A write beyond that fails with `ETOOMANYREFS`, sends nothing, and leaves the socket
   * usable.
   */
  async writeWithDescriptors(
    data: WriteInput,
    descriptors: readonly number[],
    options: WaitOptions & { readonly to?: UNSocketAddress | string | undefined } = {},
  ): Promise<void> {
    const { handle } = this;
    const engine = innermost(this.engine);
    if (!(engine instanceof NativeClient))
      throw failure('ENOTSUP', 'writeWithDescriptors', {}, "open a client with engine: 'native'");
    const bytes = toBytes('data', data);
    checkInteger('descriptors.length', checkArray('descriptors', descriptors).length, 0, MAX_DESCRIPTORS);
    for (const [index, fd] of descriptors.entries()) checkInteger(`descriptors[${index}]`, fd, 0, MAX_INT32);
    if (bytes.length === 0 && handle.policy.is(StreamFramingPolicy))
      throw outOfRange('data', 'at least 1 byte long', '');
    const message = engine.withDescriptors(bytes, descriptors);
    const client = handle as typeof handle & { role: 'client' };
    if (options.to === undefined) await dynamicSocketCast(client, TO_PEER).write(message, options);
    else await dynamicSocketCast(client, TO_ADDRESS).writeTo(options.to, message, options);
  }

  /**
   * Reads like `read`, and also returns the descriptors that came with the data, or `null` at the end. The
   * socket, or the server that accepted it, must have been opened with `receiveDescriptors: true`.
   *
   * On a stream, descriptors arrive with the last byte of their chunk. Any other kind of read closes the
   * descriptors that came with its data, and closing the socket closes the unread ones.
   */
  async readWithDescriptors(options?: ReadOptions): Promise<MessageWithDescriptors | null> {
    const { engine } = this;
    if (!(engine instanceof NativeClient && engine.receivesDescriptors)) {
      throw failure('ENOTSUP', 'readWithDescriptors', {}, 'open a client with receiveDescriptors: true');
    }
    const message = await this.readMessage(options);
    if (message === null) return null;
    const received = message.attachment as ReceivedDescriptors | undefined;
    const from = message.from as UNSocketAddress | undefined;
    return {
      data: message.data,
      from,
      descriptors: received?.take() ?? [],
      truncated: received?.truncated ?? false,
    };
  }
}
