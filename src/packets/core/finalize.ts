import { checkBoolean, checkOptions, refuseUnknownOptions } from '../../common/arguments.js';
import type { Layer } from './layer.js';

/** The options of `finalizeAll`, `finalizeTo` and `finalizeThis`. */
export interface FinalizeOptions {
  /** Keeps a UDP checksum of 0, which means that there is none. By default a checksum is computed. */
  readonly keepAbsentChecksum?: boolean | undefined;
}

const DEFAULTS: FinalizeOptions = Object.freeze({ keepAbsentChecksum: false });

function checked(options: FinalizeOptions | undefined): FinalizeOptions {
  if (options === undefined) return DEFAULTS;
  checkOptions(options);
  const { keepAbsentChecksum = false, ...rest } = options;
  refuseUnknownOptions(rest, 'finalizing');
  return { keepAbsentChecksum: checkBoolean('keepAbsentChecksum', keepAbsentChecksum) };
}

/** Records the position of every layer, so that a failed finalization can undo any resizing by its hooks. */
function placesOf(member: Layer) {
  let first = member;
  while (first.outer !== undefined) first = first.outer;
  const places = [];
  for (let layer: Layer | undefined = first; layer !== undefined; layer = layer.inner) {
    const { store, begin, end, outer, trailer, depth } = layer;
    const inner: Layer | undefined = layer.inner;
    places.push({ layer, place: { store, begin, end, outer, inner, trailer, depth } });
  }
  return places;
}

/** Finalizes layers of one chain in the given order. If one fails, the packet is put back as it was. */
export function finalizeLayers(layers: readonly Layer[], given: FinalizeOptions | undefined): void {
  const options = checked(given);
  const member = (layers[0] as Layer).live();
  const places = placesOf(member);
  const restoreBytes = member.store.checkpoint();
  try {
    for (const layer of layers) layer.finalize(options);
  } catch (error) {
    restoreBytes();
    for (const { layer, place } of places) Object.assign(layer, place);
    throw error;
  }
}
