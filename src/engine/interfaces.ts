// Network interfaces for the built-in engines. Node lists only those that are up and have an address.

import { nodeOs } from '../common/builtins.js';
import { quote } from '../common/text.js';
import { optionalBinding } from './binding/binding.js';
import { interfaceIndex, nameOfInterface, unknownInterface } from './binding/interface-request.js';
import { failure } from './socket-error.js';

/** The name of an interface, which is checked to exist. */
export function interfaceName(nameOrIndex: string | number): string {
  if (optionalBinding() !== undefined) return nameOfInterface(interfaceIndex(nameOrIndex));
  for (const [name, addresses] of Object.entries(nodeOs().networkInterfaces())) {
    if (name === nameOrIndex || addresses?.some(({ scopeid }) => scopeid === nameOrIndex)) return name;
  }
  throw unknownInterface(nameOrIndex);
}

/** How `node:dgram` wants an interface: by one of its IPv4 addresses, or as an IPv6 scope. */
export function interfaceAddress(name: string, version: 4 | 6): string {
  const addresses = nodeOs().networkInterfaces()[interfaceName(name)] ?? [];
  if (version === 6) {
    return `::%${process.platform === 'win32' ? addresses.find(({ scopeid }) => scopeid)?.scopeid : name}`;
  }
  const found = addresses.find(({ family }) => family === 'IPv4');
  if (found === undefined)
    throw failure('EADDRNOTAVAIL', 'interface', {}, `${quote(name)} has no IPv4 address`);
  return found.address;
}
