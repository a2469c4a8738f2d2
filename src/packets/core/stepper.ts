import type { Extension, Layer, LayerType } from './layer.js';
import type { Packet } from './packet.js';
import type { PacketType } from './packet-type.js';

/** The two operations that run for every parsed layer. Each much-used type gets its own compiled copy. */
export interface Stepper {
  makeHandle(layer: Layer): Packet;
  /** Creates the layer in the payload, if there is one. It is valid only if the trailer is not pinned. */
  identifyInner(layer: Layer): Layer | undefined;
}

export interface StepperParts {
  readonly prototype: object;
  readonly trailerSize: number;
  headerSize(packet: Packet): number;
  payloadSize(packet: Packet): number | undefined;
  nextType(packet: Packet): PacketType | undefined;
  /** The type itself. Its `extension` is read on every call, because a later import can set it. */
  readonly owner: { readonly extension: Extension | undefined };
  layerTypeOf(type: PacketType | undefined, depth: number): LayerType;
  readonly Layer: typeof Layer;
}

/**
 * Makes the fast path of `Layer.next`. A truncated field throws here, and `Layer.next` then takes its slow
 * path. This function must use nothing but its argument, because `callOwnCopy` recompiles it.
 */
export function makeStepper(parts: StepperParts): Stepper {
  const { headerSize, payloadSize, nextType, owner, layerTypeOf, trailerSize, Layer } = parts;
  function Handle(this: { cursor: Layer }, cursor: Layer): void {
    this.cursor = cursor;
  }
  Handle.prototype = parts.prototype;
  return {
    makeHandle: (layer) => new (Handle as unknown as new (cursor: Layer) => Packet)(layer),
    identifyInner(layer) {
      const packet = layer.handle;
      const size = headerSize(packet);
      if (!(size >= 0 && size <= layer.end - layer.begin)) return undefined;
      const begin = layer.begin + size;
      const announced = payloadSize(packet);
      const end = Math.min(announced === undefined ? layer.end - trailerSize : begin + announced, layer.end);
      if (!(end > begin)) return undefined;
      const usual = nextType(packet);
      const type = owner.extension === undefined ? usual : owner.extension.nextType(packet, usual);
      return new Layer(layerTypeOf(type, layer.depth), layer.store, begin, end, layer);
    },
  };
}
