import { Buffer } from 'node:buffer';
import { invalidArgument, wrongType } from '../../common/arguments.js';
import type { Chain } from './chain.js';

const MARK = 'polysock TLS session 1';

/** What `protocol.session` holds. Node's own session lacks the rest, which a resumed handshake does not repeat. */
export interface SavedSession {
  readonly host: string;
  /** The digest of the options that the server was verified under. */
  readonly trust: string;
  /** The session as `node:tls` gave it. */
  readonly native: Buffer;
  readonly chain: Chain;
}

export function encodeSession({ host, trust, native, chain }: SavedSession): Buffer {
  const fields = [host, trust, native, ...chain].map((field) => Buffer.from(field).toString('base64'));
  return Buffer.from([MARK, ...fields, MARK].join('\n'));
}

export function decodeSession(session: unknown): SavedSession {
  if (!ArrayBuffer.isView(session)) throw wrongType('session', 'a Uint8Array', session);
  const lines = Buffer.from(session.buffer, session.byteOffset, session.byteLength).toString().split('\n');
  const [host, trust, native, ...chain] = lines.slice(1, -1).map((line) => Buffer.from(line, 'base64'));
  if (lines[0] !== MARK || lines.at(-1) !== MARK || native === undefined)
    throw invalidArgument('"session" must be what protocol.session gave');
  return { host: String(host), trust: String(trust), native, chain };
}
