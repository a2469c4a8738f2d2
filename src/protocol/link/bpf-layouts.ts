// The kernel runs a filter after it has taken out the VLAN tag, and on a cooked socket the link header too.
// A layout says where a filter can still find each part of the header that it was written for.

/**
 * The offsets from `SKF_AD_OFF` on. Loading from one gives the kernel's metadata about the frame, not its
 * bytes.
 */
export const ANCILLARY = {
  protocol: -0x1000,
  packetType: -0x1000 + 4,
  interfaceIndex: -0x1000 + 8,
  hardwareType: -0x1000 + 28,
  tag: -0x1000 + 44,
  tagPresent: -0x1000 + 48,
  tagType: -0x1000 + 60,
} as const;

/** `SKF_LL_OFF`: offsets from here reach the link header, wherever the data starts. */
const LINK_HEADER = -0x200000;

/**
 * A header field, and where a filter can read it: at `offset` in the kernel's frame, or from the `ancillary`
 * offset. With neither, filters cannot read the field.
 */
export interface Field {
  readonly size: number;
  readonly offset?: number;
  readonly ancillary?: number;
}

export interface Layout {
  readonly header: readonly Field[];
  /** The offset in the kernel's frame of the first byte after the header. */
  readonly rest: number;
}

/** A kind of frame that filters are written for, as one kind of socket sees it. */
export interface Framing {
  /** The offset of the EtherType. */
  readonly typeAt: number;
  /** The layout of an untagged frame. It is omitted if the kernel shows such a frame unchanged. */
  readonly plain?: Layout;
  readonly tagged: Layout;
}

const PROTOCOL: Field = { size: 2, ancillary: ANCILLARY.protocol };
const TAG_TYPE: Field = { size: 2, ancillary: ANCILLARY.tagType };
const TAG: Field = { size: 2, ancillary: ANCILLARY.tag };
const HARDWARE_TYPE: Field = { size: 2, ancillary: ANCILLARY.hardwareType };

function cooked(before: readonly Field[], after: readonly Field[]): Framing {
  return {
    typeAt: before.reduce((sum, { size }) => sum + size, 0),
    plain: { header: [...before, PROTOCOL, ...after], rest: 0 },
    tagged: { header: [...before, TAG_TYPE, ...after, TAG, PROTOCOL], rest: 0 },
  };
}

export const ETHERNET: Framing = {
  typeAt: 12,
  tagged: { header: [{ size: 12, offset: 0 }, TAG_TYPE, TAG], rest: 12 },
};

export const ETHERNET_ON_COOKED = cooked([{ size: 12, offset: LINK_HEADER }], []);

export const SLL_ON_COOKED = cooked(
  [{ size: 2, ancillary: ANCILLARY.packetType }, HARDWARE_TYPE, { size: 10 }],
  [],
);

export const SLL2_ON_COOKED = cooked(
  [],
  [
    { size: 2 },
    { size: 4, ancillary: ANCILLARY.interfaceIndex },
    HARDWARE_TYPE,
    { size: 1, ancillary: ANCILLARY.packetType },
    { size: 9 },
  ],
);
