// Certificates made at test time, so that no key is checked in and no openssl is needed.
import { generateKeyPairSync, randomBytes, sign } from 'node:crypto';

const DAY_MS = 24 * 60 * 60 * 1000;
const hex = (text: string) => Buffer.from(text, 'hex');

function der(tag: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const sequence = (...parts: Buffer[]) => der(0x30, ...parts);
const oid = (encoded: string) => der(6, hex(encoded));
const nameOf = (common: string) => sequence(der(0x31, sequence(oid('550403'), der(12, Buffer.from(common)))));
const inDays = (days: number) =>
  der(0x18, Buffer.from(new Date(Date.now() + days * DAY_MS).toISOString().replace(/[-:T]|\.\d+/g, '')));
function altName(host: string): Buffer {
  if (host === '::1') return der(0x87, hex('1'.padStart(32, '0')));
  return /^[\d.]+$/.test(host)
    ? der(0x87, Buffer.from(host.split('.').map(Number)))
    : der(0x82, Buffer.from(host));
}
const ECDSA_WITH_SHA256 = sequence(oid('2a8648ce3d040302'));

/** A certificate and its key as PEM, for host names, IPv4 addresses and ::1. Without an issuer it is an authority. */
export function makeCertificate(
  name: string,
  { issuer = undefined, hosts = [name], daysLeft = 1, authority = !issuer } = {},
) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const extension = !authority
    ? sequence(oid('551d11'), der(4, sequence(...hosts.map(altName))))
    : sequence(oid('551d13'), hex('0101ff'), der(4, sequence(hex('0101ff'))));
  const body = sequence(
    der(0xa0, hex('020102')),
    der(2, hex('01'), randomBytes(8)),
    ECDSA_WITH_SHA256,
    nameOf(issuer?.name ?? name),
    sequence(inDays(-7), inDays(daysLeft)),
    nameOf(name),
    publicKey.export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(extension)),
  );
  const signature = der(3, hex('00'), sign('sha256', body, issuer?.key ?? privateKey));
  const lines = sequence(body, ECDSA_WITH_SHA256, signature)
    .toString('base64')
    .match(/.{1,64}/g);
  return {
    name,
    cert: `-----BEGIN CERTIFICATE-----\n${lines.join('\n')}\n-----END CERTIFICATE-----\n`,
    key: String(privateKey.export({ type: 'pkcs8', format: 'pem' })),
  };
}

const authority = makeCertificate('polysock test authority');

/** The authority that the tests trust. */
export const ca = authority.cert;

/** The `cert` and `key` options for a certificate, by default from that authority. */
export function identity(name: string, options = {}) {
  const { cert, key } = makeCertificate(name, { issuer: authority, ...options });
  return { cert, key };
}

/** A server's identity on the loopback interface. */
export const loopback = identity('localhost', { hosts: ['localhost', '127.0.0.1', '::1'] });
