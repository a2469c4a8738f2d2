import { wrongType } from '../../common/arguments.js';
import type { SocketKind } from '../../engine/binding/sockets.js';
import { makePair } from '../../engine/native/adopt.js';
import type { OpenableHandle } from '../protocol-handles.js';
import { ConnectedUNDatagramClientSocketHandle, UNSeqPacketClientSocketHandle } from './datagram.js';
import { UNStreamClientSocketHandle } from './stream.js';

type Pairable =
  UNStreamClientSocketHandle | UNSeqPacketClientSocketHandle | ConnectedUNDatagramClientSocketHandle;

const TYPES = new Map<unknown, SocketKind['type']>([
  [UNStreamClientSocketHandle, 'stream'],
  [UNSeqPacketClientSocketHandle, 'seqpacket'],
  [ConnectedUNDatagramClientSocketHandle, 'datagram'],
]);

/**
 * Makes two Unix sockets that are connected to each other, as `socketpair(2)` does. It needs the Linux
 * binding.
 *
 * @param name - `UNStreamClientSocketHandle`, `UNSeqPacketClientSocketHandle` or
 * `ConnectedUNDatagramClientSocketHandle`.
 * @param options - The options of `open` for both sockets, without `bind`, `connect` and `fd`.
 */
export async function socketPair<Opened extends Pairable, Options>(
  name: OpenableHandle<Opened, Options>,
  options?: Omit<NoInfer<Options>, 'fd' | 'bind' | 'connect'>,
): Promise<[Opened, Opened]> {
  const type = TYPES.get(name);
  if (type === undefined) throw wrongType('name', 'the name of a connected Unix client handle', name?.name);
  const ends = makePair(type);
  const opened: Opened[] = [];
  try {
    for (const end of ends)
      opened.push(await (name as OpenableHandle<Opened, object>).open({ ...options, fd: end.fd }));
    return opened as [Opened, Opened];
  } catch (error) {
    for (const handle of opened) handle.terminate();
    for (const end of ends) end.close();
    throw error;
  }
}
