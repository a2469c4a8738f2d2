import { type Condition, equals, load, masked } from './conditions.js';

export const [IPV4, IPV6, ARP, RARP] = [0x0800, 0x86dd, 0x0806, 0x8035];

/** Where a link type keeps what filters ask about. */
export interface LinkLayer {
  /** Where the network layer starts. */
  readonly payload: number;
  /** Whether the frame carries this EtherType. */
  carries(etherType: number): Condition;
  /** Returns the same link layer with one more VLAN tag. Only Ethernet has this. */
  readonly afterVlanTag?: () => LinkLayer;
}

function typed(typeAt: number, payload: number): LinkLayer {
  return { payload, carries: (etherType) => equals(load(2, typeAt), etherType) };
}

function ethernet(typeAt: number): LinkLayer {
  return { ...typed(typeAt, typeAt + 2), afterVlanTag: () => ethernet(typeAt + 4) };
}

/** The BSDs differ in their number for IPv6, and with link type 0 in byte order too. */
const LOOPBACK_FAMILIES: Readonly<Record<number, number[]>> = { [IPV4]: [2], [IPV6]: [24, 28, 30] };

function loopback(eitherOrder: boolean): LinkLayer {
  const spellings = (family: number): number[] => (eitherOrder ? [family << 24, family] : [family]);
  return {
    payload: 4,
    carries: (etherType) => equals(load(4, 0), ...(LOOPBACK_FAMILIES[etherType] ?? []).flatMap(spellings)),
  };
}

const IP_VERSIONS: Readonly<Record<number, number[]>> = { [IPV4]: [0x40], [IPV6]: [0x60] };

/** The supported link layers, by `LINKTYPE_` number. */
export const LINK_LAYERS: ReadonlyMap<number, LinkLayer> = new Map([
  [0, loopback(true)],
  [1, ethernet(12)],
  [
    101,
    {
      payload: 0,
      carries: (etherType) => equals(masked(load(1, 0), 0xf0), ...(IP_VERSIONS[etherType] ?? [])),
    },
  ],
  [108, loopback(false)],
  [113, typed(14, 16)],
  [228, { payload: 0, carries: (etherType) => etherType === IPV4 }],
  [229, { payload: 0, carries: (etherType) => etherType === IPV6 }],
  [276, typed(0, 20)],
]);
