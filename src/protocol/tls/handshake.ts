import type { Duplex } from 'node:stream';
import type { Session } from './session.js';

/** Starts one side of a handshake over `wire`, and calls back with its outcome. */
export type Handshake = (
  wire: Duplex,
  secured: (session: Session) => void,
  failed: (error: unknown) => void,
) => void;
