import { type Packet, Registry } from '../core/index.js';
import type { Extension } from '../core/layer.js';
import { GTPPacket, holdsWholeGTP, startsWithGTP } from './gtp.js';

/** What follows UDP. The destination port is looked up first, then the source port. */
export const udpPorts: Registry = new Registry('udpPorts');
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
      // A tunnel may run on any port, so one that was chosen stays.
      const port = ports.keyOf(next);
      if (port !== undefined && packet.destinationPort === 0) packet.destinationPort = port;
    },
  };
}

export const afterUDP = byPort(udpPorts);

const { nextType, setKey } = byPort(tcpPorts);

export const afterTCP: Extension<Ported> = {
  nextType(packet, usual) {
    const type = nextType(packet, usual);
    // Finalizing a message that goes on in the next segment would spoil its length.
    return type === GTPPacket && !holdsWholeGTP(packet.payload) ? undefined : type;
  },
  setKey,
};
