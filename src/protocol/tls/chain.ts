import type { X509Certificate } from 'node:crypto';
import type { DetailedPeerCertificate, TLSSocket } from 'node:tls';
import { nodeCrypto } from '../../common/builtins.js';

/** Certificates in DER, from the peer's own towards the root. */
export type Chain = readonly Buffer[];

/** The certificates that the peer presented in a handshake. */
export interface PeerCertificates {
  readonly certificate: X509Certificate | undefined;
  readonly chain: Chain;
}

/** Takes the peer's certificates. Call it once per socket: in many versions of Node it uses up the chain. */
export function takeCertificates(
  socket: TLSSocket,
  detailed = socket.getPeerCertificate(true),
): PeerCertificates {
  const links = new Set<DetailedPeerCertificate>();
  // A root is its own issuer.
  for (let link = detailed; link?.raw !== undefined && !links.has(link); link = link.issuerCertificate)
    links.add(link);
  return { chain: [...links].map(({ raw }) => raw), certificate: socket.getPeerX509Certificate() };
}

/** Rebuilds the peer's certificates from a saved session. */
export function savedCertificates(chain: Chain): PeerCertificates {
  const certificate = parse(chain).reduceRight<X509Certificate | undefined>(
    (value, subject) => Object.defineProperty(subject, 'issuerCertificate', { value }),
    undefined,
  );
  return { chain, certificate };
}

/** The chain as `getPeerCertificate(true)` of a `TLSSocket` gives it, which is `{}` if it is empty. */
export function legacyChain(chain: Chain): DetailedPeerCertificate {
  const parsed = parse(chain);
  const links = parsed.map((certificate) => certificate.toLegacyObject() as DetailedPeerCertificate);
  const last = parsed.at(-1);
  const root = last?.checkIssued(last) ? links.at(-1) : undefined;
  for (const [index, link] of links.entries()) {
    const issuer = links[index + 1] ?? root;
    if (issuer !== undefined) link.issuerCertificate = issuer;
  }
  return links[0] ?? ({} as DetailedPeerCertificate);
}

function parse(chain: Chain): X509Certificate[] {
  return chain.map((der) => new (nodeCrypto().X509Certificate)(der));
}
