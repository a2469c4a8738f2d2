import type { Extension, Layer, LayerType } from './layer.js';
import type { Packet } from './packet.js';
import type { PacketType } from './packet-type.js';

/** The two things that are done for every layer that is read. */
export interface Stepper {
  makeHandle(layer: Layer): Packet;
  /** Makes the layer in the payload, if there is one. For a layer that has not been resized. */
  identifyInner(layer: Layer): Layer | undefined;
}

export interface StepperParts {
  readonly prototype: object;
  readonly trailerSize: number;
  headerSize(packet: Packet): number;
  payloadSize(packet: Packet): number | undefined;
  nextType(packet: Packet): PacketType | undefined;
  /** Looked at every time, since a bundle may be imported late. */
  readonly owner: { readonly extension: Extension | undefined };
  layerTypeOf(type: PacketType | undefined, depth: number): LayerType;
  readonly Layer: typeof Layer;
}

/**
 * `Layer.next` in one piece, for whole headers: a truncated field throws. It uses nothing but its argument, for `callOwnCopy`.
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
