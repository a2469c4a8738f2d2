/** More than the kernel holds for a peer that does not read. */
export const FLOOD_BYTES = 32 * 1024 * 1024;
