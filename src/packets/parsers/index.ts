export { eui64, inet4Address, inet6Address, macAddress } from './addresses.js';
export { bitSet, bits, flag, signedBits } from './bits.js';
export { bytes, sized } from './bytes.js';
export {
  array,
  type Collection,
  type CollectionParser,
  type FixedCollection,
  type ListOptions,
  list,
  vector,
} from './collection.js';
export { type Composite, type CompositeDefinition, type CompositeParser, composite } from './composite.js';
export { enumeration } from './enumeration.js';
export {
  int8,
  int16,
  int16le,
  int24,
  int24le,
  int32,
  int32le,
  int64,
  int64le,
  uint8,
  uint16,
  uint16le,
  uint24,
  uint24le,
  uint32,
  uint32le,
  uint64,
  uint64le,
} from './integers.js';
export type { OptionalParser } from './optional.js';
export { overlay } from './overlay.js';
export {
  type ByteSizing,
  type FieldMeasureOptions,
  fieldMeasure,
  type Measure,
  type MeasureSource,
  type Sizing,
} from './sizing.js';
export { type StringOptions, string } from './string.js';
export { type ValueCodec, type ValueParser, valueParser } from './value-parser.js';
export { type Variant, type VariantInput, type VariantParser, variant } from './variant.js';
