import { TapSocketHandle } from 'polysock';
import { describeWithBinding } from './binding.ts';
import type { AnyHandle } from './cleanup.ts';
import { describeInNamespace, netSysctl } from './namespace.ts';

/** The EtherType that is reserved for local experiments, so the kernel sends no such frames of its own. */
export const ETHER_TYPE = 0x88b5;
export const BROADCAST = 'ff:ff:ff:ff:ff:ff';
export const SOURCE = '02:00:00:aa:bb:cc';

/** `describe` for tests that need both a private network namespace and the binding. */
export function describeLink(name: string, body: () => void): void {
  describeInNamespace(name, () => describeWithBinding('with the binding', body));
}

/** An Ethernet frame. `types` is the rest of its header in hex: any VLAN tags, then the EtherType. */
export function frame(payload: string | Buffer, to = BROADCAST, types = '88b5'): Buffer {
  const header = Buffer.from(`${to}${SOURCE}${types}`.replaceAll(':', ''), 'hex');
  return Buffer.concat([header, Buffer.from(payload)]);
}

/** A TAP or TUN device that is up. IPv6 is off on it, so the kernel sends no frames of its own. */
export async function quietDevice(Handle: AnyHandle = TapSocketHandle, options = {}) {
  const device = await Handle.open(options);
  netSysctl(`ipv6/conf/${device.protocol.interface.name}/disable_ipv6`, 1);
  device.protocol.interface.up = true;
  return device;
}
