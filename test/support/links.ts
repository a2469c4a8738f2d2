import { TapSocketHandle } from 'polysock';
import { describeWithBinding } from './binding.ts';
import type { AnyHandle } from './datagram-pairs.ts';
import { describeInNamespace, netSysctl } from './namespace.ts';

/** For local experiments, so the kernel sends none of its own. */
export const ETHER_TYPE = 0x88b5;
export const BROADCAST = 'ff:ff:ff:ff:ff:ff';
export const SOURCE = '02:00:00:aa:bb:cc';

export function describeLink(name: string, body: () => void): void {
  describeInNamespace(name, () => describeWithBinding('with the binding', body));
}

/** An Ethernet frame. `types` is all that follows the addresses, in hex. */
export function frame(payload: string | Buffer, to = BROADCAST, types = '88b5'): Buffer {
  const header = Buffer.from(`${to}${SOURCE}${types}`.replaceAll(':', ''), 'hex');
  return Buffer.concat([header, Buffer.from(payload)]);
}

/** A device that is up, and on which the kernel says nothing unasked. */
export async function quietDevice(Handle: AnyHandle = TapSocketHandle, options = {}) {
  const device = await Handle.open(options);
  netSysctl(`ipv6/conf/${device.protocol.interface.name}/disable_ipv6`, 1);
  device.protocol.interface.up = true;
  return device;
}
