import { type Packet, Registry } from '../core/index.js';
import type { Extension } from '../core/layer.js';
import { GTPPacket, holdsWholeGTP, startsWithGTP } from './gtp.js';

/**
 * The packet type for each UDP port. The destination port is looked up first, and then the source port.
 * Finalizing writes a type's port only if the destination port is 0.
 */
export const udpPortTypes: Registry = new Registry('udpPortTypes');
export const tcpPorts: Registry = new Registry('tcpPorts');

type Ported = Packet & { sourcePort: number; destinationPort: number };

function byPort(ports: Registry): Extension<Ported> {
  return {
    nextType(packet) {
      const type = ports.lookup(packet.destinationPort) ?? ports.lookup(packet.sourcePort);
      // Other versions of GTP share its ports, and have other headers.
      return type === GTPPacket && !startsWithGTP(packet.payload) ? undefined : type;
    },
    setKey(packet, next) {
      // A tunnel can run on any port, so do not overwrite one that the user has set.
      const port = ports.keyOf(next);
      if (port !== undefined && packet.destinationPort === 0) packet.destinationPort = port;
    },
  };
}

export const afterUDP = byPort(udpPortTypes);

const { nextType, setKey } = byPort(tcpPorts);

export const afterTCP: Extension<Ported> = {
  nextType(packet, usual) {
    const type = nextType(packet, usual);
    // If the message continues in the next segment, finalizing it here would corrupt its length.
    return type === GTPPacket && !holdsWholeGTP(packet.payload) ? undefined : type;
  },
  setKey,
};
