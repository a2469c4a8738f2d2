import { checkBoolean, checkInteger, checkString, refuseUnknownOptions } from '../../common/arguments.js';
import { checkBytes } from './check-bytes.js';
import { TruncatedPacketError } from './errors.js';
import type { FinalizeOptions } from './finalize.js';
import { type Extension, Layer, type LayerType } from './layer.js';
import { keyIn, Layout, setKeyIn } from './layout.js';
import { callOwnCopy } from './own-copy.js';
import { layerOf, Packet } from './packet.js';
import { type CreateOptions, LAYER_TYPE, layerTypeOf, type PacketType } from './packet-type.js';
import type { Registry } from './registry.js';
import { makeStepper, type Stepper } from './stepper.js';
import { MAX_PACKET_BYTES, Store } from './store.js';
import type { Fields, FieldValues, View } from './view.js';

/** Whatever lies deeper than this many layers is a `DataPacket`. */
const MAX_DEPTH = 64;
/** Code of its own makes a type faster, but compiling it would slow the import down. */
const USES_BEFORE_SPECIALISING = 64;

/** A layer with the fields `F`. Its name keeps it apart from other types with the same fields. */
export type PacketWith<Name extends string, F, Methods = unknown> = Packet & {
  readonly typeName: Name;
} & View<F> &
  FieldValues<F> &
  Methods;

/** What a packet type can have beyond its layout. A hook may read fields that turn out to be truncated. */
export interface PacketDefinition<P, F, Methods> {
  /** Methods and computed properties. */
  readonly methods?: Methods & ThisType<P & Methods>;
  /** Runs on a new packet, after its fields have their defaults. */
  init?(packet: P): void;
  /** Where the payload starts. By default, after the fields. A negative size marks the header as unusable. */
  headerSize?(packet: P): number;
  /** The payload's size, where the header gives one. What follows is the trailer. */
  payloadSize?(packet: P): number | undefined;
  /** The size of a trailer that every packet has. */
  readonly trailerSize?: number | undefined;
  /** The field that names the next layer's type. Finalizing sets it. */
  readonly nextKey?: { readonly registry: Registry; readonly field: keyof F & string } | undefined;
  /** Chooses the next layer's type, in place of `nextKey`. `undefined` makes it a `DataPacket`. */
  nextType?(packet: P): PacketType | undefined;
  /** Whether the payload is only a part of something, as a fragment's is. The layers within then skip `finalize`. */
  isPayloadPartial?(packet: P): boolean;
  /** Recomputes derived fields. The inner layers and `nextKey` are done by then. */
  finalize?(packet: P, options: FinalizeOptions): void;
  /** The lines of `dump()`, given those that the fields make. */
  dump?(packet: P, lines: string[]): string[];
}

type AnyPacket = Packet & View & Record<string, unknown>;
type Definition = PacketDefinition<AnyPacket, Fields, object>;

function wantsInit(options: CreateOptions | undefined): boolean {
  if (options === undefined) return true;
  const { init = true, ...rest } = options;
  refuseUnknownOptions(rest, 'a new packet');
  return checkBoolean('init', init);
}

class DefinedType implements LayerType {
  readonly name: string;
  readonly facade: PacketType;
  makeHandle: Stepper['makeHandle'];
  identifyInner: Stepper['identifyInner'] | undefined = undefined;
  readonly trailerSize: number;
  readonly opaque: boolean;
  extension: Extension | undefined;
  readonly #layout: Layout;
  readonly #hooks: Definition;

  constructor(name: string, fields: Fields, definition: Definition, opaque = false) {
    const {
      methods,
      init,
      headerSize,
      payloadSize,
      trailerSize = 0,
      nextKey,
      nextType,
      isPayloadPartial,
      finalize,
      dump,
      ...rest
    } = definition;
    refuseUnknownOptions(rest, 'definePacket');
    this.name = checkString('name', name);
    this.opaque = opaque;
    this.#layout = new Layout(fields);
    // One shape for all types keeps the calls below fast.
    this.#hooks = { init, headerSize, payloadSize, nextKey, nextType, isPayloadPartial, finalize, dump };
    this.trailerSize = checkInteger('trailerSize', trailerSize, 0, MAX_PACKET_BYTES);
    const prototype = this.#layout.makePrototype(Packet.prototype, methods);
    let uses = 0;
    this.makeHandle = (cursor) => {
      if (++uses === USES_BEFORE_SPECIALISING) this.#specialise(prototype);
      return Object.assign(Object.create(prototype), { cursor });
    };
    this.facade = this.#makeFacade();
  }

  headerSize(packet: AnyPacket): number {
    const { headerSize } = this.#hooks;
    return headerSize === undefined ? this.#layout.size(packet) : headerSize(packet);
  }

  payloadSize(packet: AnyPacket): number | undefined {
    return this.#hooks.payloadSize?.(packet);
  }

  nextType(packet: AnyPacket, depth: number): LayerType | undefined {
    if (this.opaque) return undefined;
    const { nextType, nextKey } = this.#hooks;
    let type: PacketType | undefined;
    try {
      if (depth + 1 < MAX_DEPTH) {
        type = nextType ? nextType(packet) : nextKey?.registry.lookup(keyIn(packet, nextKey.field));
        if (this.extension !== undefined) type = this.extension.nextType(packet, type);
      }
    } catch (error) {
      if (!(error instanceof TruncatedPacketError)) throw error;
    }
    return layerTypeOf(type ?? DataPacket);
  }

  isPayloadPartial(packet: AnyPacket): boolean {
    return this.#hooks.isPayloadPartial?.(packet) ?? false;
  }

  finalize(packet: AnyPacket, isPartial: boolean, options: FinalizeOptions): void {
    const { nextKey, finalize } = this.#hooks;
    const next = nextKey && packet.next();
    const key = next && nextKey.registry.keyOf(next.packetType, keyIn(packet, nextKey.field));
    if (nextKey && key !== undefined) setKeyIn(packet, nextKey.field, key);
    const inner = this.extension && packet.next();
    if (inner) this.extension?.setKey(packet, inner.packetType);
    if (!isPartial) finalize?.(packet, options);
  }

  describe(packet: AnyPacket): string[] {
    const lines = this.#layout.describe(packet);
    try {
      return this.#hooks.dump?.(packet, [...lines]) ?? lines;
    } catch (error) {
      if (!(error instanceof TruncatedPacketError)) throw error;
      return [...lines, '(truncated)'];
    }
  }

  #specialise(prototype: object): void {
    const { headerSize, payloadSize = () => undefined, nextType, nextKey } = this.#hooks;
    const { fixedSize } = this.#layout;
    this.#layout.specialise(prototype);
    const parts = {
      prototype,
      trailerSize: this.trailerSize,
      headerSize:
        headerSize ??
        (fixedSize === undefined ? (packet: AnyPacket) => this.#layout.size(packet) : () => fixedSize),
      payloadSize,
      nextType: nextType ?? ((packet: AnyPacket) => nextKey?.registry.lookup(keyIn(packet, nextKey.field))),
      owner: this,
      layerTypeOf: (type: PacketType | undefined, depth: number) =>
        layerTypeOf((depth + 1 < MAX_DEPTH && type) || DataPacket),
      Layer,
    };
    const { makeHandle, identifyInner } = callOwnCopy(makeStepper, parts);
    this.makeHandle = makeHandle;
    if (!this.opaque) this.identifyInner = identifyInner;
  }

  #makeFacade(): PacketType {
    const { fields, fixedSize, initialSize: headerSize } = this.#layout;
    const initialSize = headerSize + this.trailerSize;
    const first = (store: Store): Layer => new Layer(this, store, 0, store.length, undefined);
    const checked = (content: number | Uint8Array = initialSize): number | Uint8Array => {
      if (typeof content !== 'number') return checkBytes('content', content);
      if (checkInteger('size', content, 0, MAX_PACKET_BYTES) >= initialSize) return content;
      throw this.#tooSmall(initialSize, content);
    };
    const insertBefore = (inner: Packet, init: boolean): Packet =>
      this.#initialise(layerOf(inner).wrap(this, headerSize, this.trailerSize), init);
    const facade: PacketType & { [LAYER_TYPE]: LayerType } = {
      [LAYER_TYPE]: this,
      name: this.name,
      fields,
      fixedSize,
      initialSize,
      parse: (bytes) => first(Store.copyOf(checkBytes('bytes', bytes))).handle,
      view: (bytes) => first(new Store(checkBytes('bytes', bytes), true)).handle,
      create: (given, options) => {
        const content = checked(given);
        const init = wantsInit(options);
        if (typeof content !== 'number') return facade.parse(content);
        return this.#initialise(first(new Store(Buffer.allocUnsafe(content).fill(0), false)), init, given);
      },
      createAfter: (outer, given, options) => {
        const content = checked(given);
        const init = wantsInit(options);
        const layer = layerOf(outer).startInner(this, content);
        return typeof content === 'number' ? this.#initialise(layer, init, given) : layer.handle;
      },
      createBefore: (inner, options) => {
        const init = wantsInit(options);
        layerOf(inner).discardOuter();
        return insertBefore(inner, init);
      },
      createInsertBefore: (inner, options) => insertBefore(inner, wantsInit(options)),
    };
    return Object.freeze(facade);
  }

  #tooSmall(needed: number, size: number): TruncatedPacketError {
    return new TruncatedPacketError(
      `${this.name} needs at least ${needed} bytes, but ${size} were asked for`,
    );
  }

  #initialise(layer: Layer, init: boolean, size?: unknown): Packet {
    const packet = layer.handle as AnyPacket;
    // Its length field says nothing yet.
    layer.trailer = this.trailerSize;
    if (!init) return packet;
    this.#layout.init(packet);
    if (typeof size === 'number' && packet.size !== size) {
      // A default has selected a variant of another size, which the payload makes up for.
      const [begin, end] = layer.payloadRange();
      const wanted = end - begin + size - packet.size;
      if (wanted < 0) throw this.#tooSmall(size - wanted, size);
      layer.splice(begin - layer.begin, end - begin, wanted);
    }
    this.#hooks.init?.(packet);
    return packet;
  }
}

/** Defines a packet type from its header's fields in wire order. Their offsets and types are inferred. */
export function definePacket<
  const Name extends string,
  F extends Fields,
  Methods extends object = Record<never, never>,
>(
  name: Name,
  fields: F,
  definition: PacketDefinition<PacketWith<NoInfer<Name>, NoInfer<F>>, NoInfer<F>, Methods> = {},
): PacketType<PacketWith<Name, F, Methods>> {
  return new DefinedType(name, fields, definition as unknown as Definition).facade as PacketType<
    PacketWith<Name, F, Methods>
  >;
}

/** Bytes of no known protocol, which end a chain. */
export type DataPacket = Packet & { readonly typeName: 'DataPacket' };
/** Bytes of no known protocol, which end a chain. */
export const DataPacket: PacketType<DataPacket> = new DefinedType(
  'DataPacket',
  {},
  { dump: ({ size }) => [`size: ${size}`] },
  true,
).facade as PacketType<DataPacket>;
