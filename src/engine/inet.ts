// Converts IP socket addresses to and from the forms that the kernel and Node use, and resolves host names.

import { isUtf8 } from 'node:buffer';
import type { LookupFunction } from 'node:net';
import { splitHostName } from '../address/host-and-port.js';
import {
  INet4Address,
  INet4SocketAddress,
  INet6Address,
  INet6SocketAddress,
  type INetSocketAddress,
} from '../address/index.js';
import { nodeDns } from '../common/builtins.js';
import { quote } from '../common/text.js';
import { interfaceName } from './interfaces.js';
import { IPV6_V6ONLY } from './options/ip.js';
import type { SocketOption } from './options/option.js';
import { SO_REUSEADDR, SO_REUSEPORT } from './options/socket.js';
import { codeOf, failure } from './socket-error.js';

export type IPVersion = 4 | 6;
/** The families that a protocol speaks. */
export type IPFamily = IPVersion | 'either';

/** What must be decided before an IP socket is bound. */
export interface BindSettings {
  readonly family: IPFamily;
  readonly reuseAddress: boolean;
  readonly reusePort: boolean;
  readonly v6Only: boolean;
  /** Further options to switch on, which only the binding has. */
  readonly flags?: readonly SocketOption<boolean>[];
  readonly multipath?: boolean;
}

/** The value of an option that follows from the settings, for when there is no kernel socket to ask. */
export function settingFor<Value>(settings: BindSettings, option: SocketOption<Value>): Value | undefined {
  const decided = new Map<unknown, boolean>([
    [SO_REUSEADDR, settings.reuseAddress],
    [SO_REUSEPORT, settings.reusePort],
    [IPV6_V6ONLY, settings.v6Only],
  ]);
  return decided.get(option) as Value | undefined;
}

export function versionOf(address: INetSocketAddress): IPVersion {
  return address instanceof INet4SocketAddress ? 4 : 6;
}

export function wildcard(family: IPFamily, port = 0): INetSocketAddress {
  return family === 6
    ? new INet6SocketAddress(INet6Address.ANY, port)
    : new INet4SocketAddress(INet4Address.ANY, port);
}

/** Turns `::ffff:a.b.c.d` into an IPv4 address if the socket is of either family. */
export function unmapped(address: INetSocketAddress, family: IPFamily): INetSocketAddress {
  const ipv4 =
    family === 'either' && address instanceof INet6SocketAddress ? address.address.toIPv4() : undefined;
  return ipv4 === undefined ? address : new INet4SocketAddress(ipv4, address.port);
}

/** The form of `address` that a socket of that version takes. */
export function forVersion(address: INetSocketAddress, version: IPVersion): INetSocketAddress {
  if (address instanceof INet4SocketAddress) {
    return version === 4
      ? address
      : new INet6SocketAddress(INet6Address.fromIPv4(address.address), address.port);
  }
  const plain = version === 6 ? address : unmapped(address, 'either');
  if (versionOf(plain) === version) return plain;
  throw failure('EAFNOSUPPORT', 'reach', { address }, 'this socket has an IPv4 address');
}

/** The host as Node takes it. libuv reads a scope as a name, except on Windows. */
export function toHost(address: INetSocketAddress): string {
  if (address instanceof INet4SocketAddress || address.scope === undefined) return address.address.toString();
  return `${address.address}%${process.platform === 'win32' ? address.scope : interfaceName(address.scope)}`;
}

/** Node reports a scope with one character for each byte of the interface's name. */
function withUtf8Scope(host: string): string {
  if (!/[\x80-\xff]/.test(host)) return host;
  const bytes = Buffer.from(host, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : host;
}

export function fromHost(host: string, port: number, family: IPFamily): INetSocketAddress {
  if (!host.includes(':')) return new INet4SocketAddress(host, port);
  return unmapped(INet6SocketAddress.parse(`[${withUtf8Scope(host)}]:${port}`), family);
}

/** A program's `lookup` may answer with a list, as it is asked to, or with one address. */
function lookUpWith(
  lookup: LookupFunction,
  host: string,
  family: 0 | IPVersion,
): Promise<{ address: string }[]> {
  return new Promise((resolve, reject) => {
    lookup(host, { all: true, family }, (error, found) => {
      const list = typeof found === 'string' ? [{ address: found }] : found;
      const isUsable = (entry: { address?: unknown } | undefined): boolean =>
        typeof entry?.address === 'string' &&
        (family === 0 || entry.address.includes(':') === (family === 6));
      const usable = Array.isArray(list) ? list.filter(isUsable) : [];
      if (error || usable.length === 0) reject(error ?? undefined);
      else resolve(usable);
    });
  });
}

export function resolveName(
  text: string,
  family: IPFamily,
  lookup?: LookupFunction,
): Promise<INetSocketAddress[]> | undefined {
  const name = splitHostName(text);
  if (name === undefined) return undefined;
  const version = family === 'either' ? 0 : family;
  const looking = lookup
    ? lookUpWith(lookup, name.host, version)
    : nodeDns().lookup(name.host, { all: true, family: version });
  return looking.then(
    (found) =>
      [...new Set(found.map(({ address }) => address))].map((host) => fromHost(host, name.port, family)),
    (cause: unknown) => {
      const kind = family === 'either' ? 'address' : `IPv${family} address`;
      throw failure(
        codeOf(cause) ?? 'ENOTFOUND',
        'getaddrinfo',
        { cause },
        `found no ${kind} for ${quote(name.host)}`,
      );
    },
  );
}
