// The numbers of draft-ietf-opsawg-pcap and draft-ietf-opsawg-pcapng.

export const NS_PER_SECOND = 1_000_000_000n;

export const PCAP_MICROSECONDS = 0xa1b2c3d4;
export const PCAP_NANOSECONDS = 0xa1b23c4d;
/** From a patched libpcap, whose record headers have 8 more bytes. */
export const PCAP_MODIFIED = 0xa1b2cd34;
export const PCAP_FILE_HEADER_BYTES = 24;
export const PCAP_RECORD_HEADER_BYTES = 16;

export const SECTION_BLOCK = 0x0a0d0d0a;
export const INTERFACE_BLOCK = 1;
export const OBSOLETE_PACKET_BLOCK = 2;
export const SIMPLE_PACKET_BLOCK = 3;
export const ENHANCED_PACKET_BLOCK = 6;
export const BYTE_ORDER_MAGIC = 0x1a2b3c4d;

export const END_OF_OPTIONS = 0;
export const OPT_COMMENT = 1;
export const EPB_FLAGS = 2;
export const IF_NAME = 2;
export const IF_DESCRIPTION = 3;
export const IF_TSRESOL = 9;
export const IF_TSOFFSET = 14;

/** An option's length has 16 bits. */
export const MAX_OPTION_VALUE_BYTES = 0xffff;
export const MAX_INTERFACES = 65_536;
/** The direction for each value of the lowest two bits of a packet's flags. */
export const DIRECTIONS = [undefined, 'inbound', 'outbound', undefined] as const;

/** What the value of `if_tsresol` means: a power of ten, or with the top bit a power of two. */
export const ticksPerSecond = (resolution: number): bigint =>
  (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f);

/** pcapng fills each value up to a multiple of 4 bytes. */
export const padded = (size: number): number => Math.ceil(size / 4) * 4;
