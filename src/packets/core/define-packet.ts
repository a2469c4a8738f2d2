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
/**
 * After this many layers of a type have been made, the type gets its own compiled copy of the hot functions
 * (see `callOwnCopy`). Doing that for every type at once would slow down the import.
 */
const USES_BEFORE_SPECIALISING = 64;

/** A layer with the fields `F`. `Name` distinguishes it from other types that have the same fields. */
export type PacketWith<Name extends string, F, Methods = unknown> = Packet & {
  readonly typeName: Name;
} & View<F> &
  FieldValues<F> &
  Methods;

/**
 * The third argument of {@link definePacket}: what a packet type has besides its fields. A hook may read
 * fields without checking the packet's length first.
 */
export interface PacketDefinition<P, F, Methods> {
  /** Methods and computed properties. In them, `this.cursor` gives access to the raw bytes. */
  readonly methods?: Methods & ThisType<P & Methods>;
  /** Runs on a new packet, after its fields have their defaults. */
  init?(packet: P): void;
  /**
   * Returns where the payload starts, which by default is after the fields. A negative size marks the header
   * as invalid, so the layer has no next layer.
   */
  headerSize?(packet: P): number;
  /**
   * Returns the payload's size, or `undefined` if the header gives none. The bytes after it are the trailer.
   */
  payloadSize?(packet: P): number | undefined;
  /** The size of a trailer that every packet has. */
  readonly trailerSize?: number | undefined;
  /**
   * The field whose value selects the next layer's type, and the registry to look it up in. Finalizing sets
   * the field, unless the next layer is a `DataPacket` or its type is not in the registry.
   */
  readonly nextKey?: { readonly registry: Registry; readonly field: keyof F & string } | undefined;
  /**
   * Chooses the next layer's type when parsing, instead of `nextKey`. `undefined` makes it a `DataPacket`.
   */
  nextType?(packet: P): PacketType | undefined;
  /**
   * Returns whether the payload is only part of a larger packet, as in an IP fragment. The inner layers then
   * skip their `finalize` hooks, because their lengths and checksums describe the whole.
   */
  isPayloadPartial?(packet: P): boolean;
  /** Recomputes lengths and checksums. It runs after the inner layers are finalized and `nextKey` is set. */
  finalize?(packet: P, options?: FinalizeOptions): void;
  /** Changes what `dump()` shows. It receives one line for each field, and returns the lines to show. */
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

/** The implementation of a packet type. Users see only its `facade`. */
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
    // Every type's hooks object has the same shape, which lets V8 optimise the calls below.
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

  /** Gives this type its own compiled copies of the field getters and of the step to the next layer. */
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
    // The length field is not set yet, so it cannot say where the trailer starts.
    layer.trailer = this.trailerSize;
    if (!init) return packet;
    this.#layout.init(packet);
    if (typeof size === 'number' && packet.size !== size) {
      // A default has selected a variant of another size. Resize the payload to keep the requested total.
      const [begin, end] = layer.payloadRange();
      const wanted = end - begin + size - packet.size;
      if (wanted < 0) throw this.#tooSmall(size - wanted, size);
      layer.splice(begin - layer.begin, end - begin, wanted);
    }
    this.#hooks.init?.(packet);
    return packet;
  }
}

/**
 * Defines a packet type from its header's fields in wire order. Their offsets and TypeScript types are
 * inferred. A field cannot have the name of a member of {@link Packet}, such as `size`, `data` or `next`.
 *
 * To have the type recognised when parsing, add it to a {@link Registry} such as {@link etherTypes}.
 */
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

/** A layer of raw bytes, which stands for any payload of an unknown protocol. */
export type DataPacket = Packet & { readonly typeName: 'DataPacket' };
/** A layer of raw bytes, which stands for any payload of an unknown protocol. It has no next layer. */
export const DataPacket: PacketType<DataPacket> = new DefinedType(
  'DataPacket',
  {},
  { dump: ({ size }) => [`size: ${size}`] },
  true,
).facade as PacketType<DataPacket>;
