import type { KeyObject } from 'node:crypto';
import type { TlsOptions } from 'node:tls';
import { invalidArgument } from '../../common/arguments.js';
import { nodeCrypto } from '../../common/builtins.js';
import type { Handshake } from './handshake.js';
import { serverHandshake } from './server-handshake.js';

/** A listener's certificate and TLS options, loaded once and replaced as a whole. */
export class ServerKeys {
  handshake: Handshake;
  #options: TlsOptions;

  constructor(options: TlsOptions) {
    this.handshake = serverHandshake(options);
    // Beside `SNICallback`, the pair may be a placeholder.
    if (!options.SNICallback) checkPair(options);
    this.#options = options;
  }

  /** What is not given stays, so that leaving out `ca` does not let in the clients of every public authority. */
  renew(changes: TlsOptions): void {
    const options = { ...this.#options };
    if (changes.pfx || changes.key) delete options.passphrase;
    if (changes.cert || changes.key) delete options.pfx;
    if (changes.pfx) {
      delete options.cert;
      delete options.key;
    }
    Object.assign(options, changes);
    if (!options.pfx && Boolean(options.cert) !== Boolean(options.key))
      throw invalidArgument('"cert" and "key" are both needed');
    const handshake = serverHandshake(options);
    checkPair(options);
    this.handshake = handshake;
    this.#options = options;
  }
}

/** OpenSSL takes a key of another algorithm than the certificate's, and then fails every handshake. */
function checkPair({ cert, key, pfx, passphrase }: TlsOptions): void {
  if (!cert || !key || pfx) return;
  const { X509Certificate, createPrivateKey } = nodeCrypto();
  const keys = [key].flat().map((entry): KeyObject => {
    const own = typeof entry === 'object' && 'pem' in entry ? entry : { pem: entry, passphrase };
    return createPrivateKey({ key: own.pem, passphrase: own.passphrase ?? passphrase });
  });
  const certificates = [cert].flat().map((pem) => new X509Certificate(pem));
  if (!certificates.some((certificate) => keys.some((one) => certificate.checkPrivateKey(one))))
    throw invalidArgument('"key" is not the key of "cert"');
}
