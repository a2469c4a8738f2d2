import { INet4SocketAddress } from '../../address/index.js';
import { checkOptions, refuseUnknownOptions } from '../../common/arguments.js';
import { MemoryDatagramEngine } from '../../engine/memory/datagram-engine.js';
import type { MemoryEngine } from '../../engine/memory/memory-engine.js';
import {
  countdown,
  type MemoryDatagramOptions,
  type MemoryStreamOptions,
  type Settings,
} from '../../engine/memory/settings.js';
import { MemoryStreamEngine } from '../../engine/memory/stream-engine.js';
import type { ClientSocketHandle } from '../../handle/index.js';
import {
  INet4AddressingPolicy,
  makeSocketPolicy,
  NoAddressingPolicy,
  NoBufferingPolicy,
  type SocketPolicy,
} from '../../policy/index.js';
import { ConcreteSocketProtocol } from '../concrete-socket-protocol.js';
import { BYTE_STREAM, CONNECTED_DATAGRAMS, UNCONNECTED_DATAGRAMS } from '../policies.js';
import { ProtocolClientSocketHandle } from '../protocol-handles.js';
import { MemorySocketProtocol } from './memory-facet.js';

const STREAM = makeSocketPolicy(BYTE_STREAM, NoAddressingPolicy, NoBufferingPolicy);
const DATAGRAMS = makeSocketPolicy(CONNECTED_DATAGRAMS, NoAddressingPolicy, NoBufferingPolicy);
const UNCONNECTED = makeSocketPolicy(UNCONNECTED_DATAGRAMS, INet4AddressingPolicy, NoBufferingPolicy);

abstract class MemoryProtocol extends ConcreteSocketProtocol.with(MemorySocketProtocol) {
  override createClient({ engine }: { engine: MemoryEngine }): MemoryEngine {
    return engine;
  }
}

class MemoryStreamProtocol extends MemoryProtocol {
  readonly policy = STREAM;
}

class MemoryDatagramProtocol extends MemoryProtocol {
  readonly policy = DATAGRAMS;
}

class UnconnectedMemoryDatagramProtocol extends MemoryProtocol {
  readonly policy = UNCONNECTED;
}

type End<P extends SocketPolicy> = ClientSocketHandle<P> & { readonly protocol: MemorySocketProtocol };

/** One end of a `memoryStreamPair`. */
export type MemoryStreamSocketHandle = End<typeof STREAM>;
/** One end of a `memoryDatagramPair`. */
export type MemoryDatagramSocketHandle = End<typeof DATAGRAMS>;
/** One end of an `unconnectedMemoryDatagramPair`. */
export type UnconnectedMemoryDatagramSocketHandle = End<typeof UNCONNECTED>;

const streams = ProtocolClientSocketHandle(MemoryStreamProtocol);
const datagrams = ProtocolClientSocketHandle(MemoryDatagramProtocol);
const unconnectedDatagrams = ProtocolClientSocketHandle(UnconnectedMemoryDatagramProtocol);

const STREAM_SETTINGS = ['bufferBytes', 'chunkSize'] as const;
const DATAGRAM_SETTINGS = ['bufferBytes', 'bufferDatagrams', 'maxDatagramBytes'] as const;

/**
 * Makes two stream handles that are connected in memory, for tests. They use no descriptor, and copy what is
 * written. They support half-close, and `terminate()` on one is `ECONNRESET` on the other.
 */
export function memoryStreamPair(
  options: MemoryStreamOptions = {},
): [MemoryStreamSocketHandle, MemoryStreamSocketHandle] {
  return join(streams, new MemoryStreamEngine(), new MemoryStreamEngine(), STREAM_SETTINGS, options);
}

/**
 * Makes two datagram handles that are connected in memory, for tests. They use no descriptor, and copy what
 * is written. Closing one ends the other's input.
 */
export function memoryDatagramPair(
  options: MemoryDatagramOptions = {},
): [MemoryDatagramSocketHandle, MemoryDatagramSocketHandle] {
  return join(datagrams, new MemoryDatagramEngine(), new MemoryDatagramEngine(), DATAGRAM_SETTINGS, options);
}

/**
 * Makes two in-memory datagram handles with `readFrom` and `writeTo`, for tests. They have the made-up
 * addresses `192.0.2.1:1024` and `192.0.2.2:1024`. A datagram for any other address is lost.
 */
export function unconnectedMemoryDatagramPair(
  options: MemoryDatagramOptions = {},
): [UnconnectedMemoryDatagramSocketHandle, UnconnectedMemoryDatagramSocketHandle] {
  const at = (address: string) => new MemoryDatagramEngine(INet4SocketAddress.parse(address));
  return join(unconnectedDatagrams, at('192.0.2.1:1024'), at('192.0.2.2:1024'), DATAGRAM_SETTINGS, options);
}

function join<Handle>(
  name: { fromEngine(engine: MemoryEngine, limits: { closeTimeoutMs: number | undefined }): Handle },
  first: MemoryEngine,
  second: MemoryEngine,
  known: readonly (keyof Settings)[],
  options: MemoryStreamOptions & MemoryDatagramOptions,
): [Handle, Handle] {
  checkOptions(options);
  const { closeTimeoutMs, failRead, failWrite, ...settings } = options;
  refuseUnknownOptions({ ...settings, ...Object.fromEntries(known.map((key) => [key, undefined])) });
  for (const key of known) {
    const value = settings[key];
    if (value !== undefined) for (const engine of [first, second]) engine.configure(key, value);
  }
  if (failRead !== undefined) first.readFault = countdown(failRead, 'read');
  if (failWrite !== undefined) first.writeFault = countdown(failWrite, 'write');
  first.other = second;
  second.other = first;
  const pair: [Handle, Handle] = [
    name.fromEngine(first, { closeTimeoutMs }),
    name.fromEngine(second, { closeTimeoutMs }),
  ];
  first.schedule();
  return pair;
}
